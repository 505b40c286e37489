"""The commands, one to a module.

To add a command, copy a short module such as `export`, and list it in COMMANDS below. The function's
docstring is the command's `--help`. If it returns a number, that is the exit code.

Every module here is imported for `--help`, which must stay quick. So a command calls `marc2rdf.NAME`,
which is imported on first use, and imports anything else from other packages inside its function.
"""

from marc2rdf.cli.commands import (
    convert,
    export,
    fix,
    harvest,
    info,
    load,
    publish,
    push,
    query,
    rebuild,
    search,
    serve,
    to_marc,
    update,
    validate,
    verify,
)

COMMANDS = [
    convert.convert,
    export.export,
    fix.fix,
    harvest.harvest,
    info.info,
    load.load,
    publish.publish,
    push.push,
    query.query,
    rebuild.rebuild,
    search.search,
    serve.serve,
    to_marc.to_marc,
    update.update,
    validate.validate,
    verify.verify,
]
