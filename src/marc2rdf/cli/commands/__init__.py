"""The commands, one to a module.

To add a command, copy a short module such as `export`, and list it in COMMANDS below. The function's
docstring is the command's `--help`. If it returns a number, that is the exit code.

Every module here is imported for `--help`, which must stay quick. So a command calls `marc2rdf.NAME`,
which is imported on first use, and imports anything else from other packages inside its function.
"""

from marc2rdf.cli.commands import (
    convert,
    duplicates,
    export,
    fix,
    harvest,
    history,
    info,
    load,
    merge,
    publish,
    push,
    query,
    rebuild,
    search,
    serve,
    to_marc,
    undo,
    update,
    validate,
    verify,
)

COMMANDS = [
    convert.convert,
    duplicates.duplicates,
    export.export,
    fix.fix,
    harvest.harvest,
    history.history,
    info.info,
    load.load,
    merge.merge,
    publish.publish,
    push.push,
    query.query,
    rebuild.rebuild,
    search.search,
    serve.serve,
    to_marc.to_marc,
    undo.undo,
    update.update,
    validate.validate,
    verify.verify,
]
