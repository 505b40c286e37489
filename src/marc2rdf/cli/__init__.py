"""The command line: arguments go in, and printed text and an exit code come out.

The commands are in one module for each task. Each only calls the public function of the same name, and prints its
result. Its docstring is its `--help`, and a number that it returns is the exit code. `options` holds the options that
commands share, and `printing` the progress bars and summaries. `main`, below, turns every failure into a message.

All these modules are imported for `--help`, which must stay quick. So a command calls `marc2rdf.NAME`, which is
imported on first use, and imports anything else from other packages inside its function.
"""

import io
import os
import signal
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from itertools import chain

import click

import marc2rdf
from marc2rdf.cli import asking, checking, converting, editing, loading, publishing, reviewing, sending, serving
from marc2rdf.errors import Marc2RdfError

_NOTHING_DONE = 2
_INTERRUPTED = 130  # What shells report for Ctrl-C.
_VISUAL_CPP = "https://aka.ms/vs/17/release/vc_redist.x64.exe"
_INSTALL_AGAIN = "install marc2rdf again: in its folder, run pip install --force-reinstall ."


TASKS = {
    "Convert files": [converting.convert, converting.to_marc, converting.verify],
    "Keep a store": [loading.load, loading.harvest, loading.rebuild, loading.attach, loading.info],
    "Ask": [asking.query, asking.search],
    "Check": [checking.validate, checking.fix, checking.duplicates],
    "Review": [reviewing.propose, reviewing.review],
    "Edit": [editing.update, editing.edit, editing.merge, editing.history, editing.undo],
    "Send to the catalogue": [sending.status, sending.send],
    "Publish": [publishing.export, publishing.publish, serving.serve, publishing.push],
}


class _ByTask(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands under their tasks."""
        for task, commands in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(f"{one.name:10}", one.get_short_help_str(80)) for one in commands])


@click.group(
    cls=_ByTask,
    commands=list(chain(*TASKS.values())),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(marc2rdf.__version__, prog_name="marc2rdf", message="%(prog)s %(version)s")
def cli() -> None:
    """Turn MARC 21 records into RDA linked data, query them, and turn them back.

    \b
    Example:
      marc2rdf load my-store --examples
      marc2rdf query my-store directors

    Exit codes: 0 done; 1 done, but records were rejected or rules broken; 2 nothing done.
    """


def main() -> None:
    """Run the command line and exit. A user sees a message for any failure, never a traceback."""
    _speak_utf8()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that partial files are removed.
    try:
        # Wildcards are left to `files.inputs`, since click would also expand the ? and * of a query.
        exit_code = cli.main(prog_name="marc2rdf", standalone_mode=False, windows_expand_args=False)
        sys.exit(exit_code or 0)
    except click.ClickException as error:
        error.show()
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        sys.exit(_INTERRUPTED)
    except Marc2RdfError as error:
        click.echo(f"Error: {error}", err=True)
    except MemoryError:
        click.echo("Error: there is not enough memory; try --jobs 1", err=True)
    except Exception as error:
        if os.environ.get("MARC2RDF_DEBUG"):
            raise
        click.echo(f"Error: {_unexpected(error)}", err=True)
    sys.exit(_NOTHING_DONE)


def _unexpected(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{error.filename or 'a file'} could not be read or written: {error.strerror or error}"
    if isinstance(error, ImportError) and (advice := _what_to_install(error)):
        return advice
    if "disk is full" in str(error) or "disk I/O" in str(error):
        return "the disk for temporary files is full; set TMPDIR (on Windows TMP) to a folder with more room"
    return f"this is a bug in marc2rdf ({type(error).__name__}: {error}). MARC2RDF_DEBUG=1 shows where."


def _what_to_install(error: ImportError) -> str | None:
    """Return what mends a package that is missing or cannot be loaded, or None if the fault is ours."""
    if error.path and error.path.endswith(tuple(EXTENSION_SUFFIXES)):
        failure = f"{error.path} cannot be loaded ({error})"
        if "DLL load failed" in str(error):  # Windows does not say which DLL it lacks. Nearly always it is this one.
            return (
                f"marc2rdf needs the Microsoft Visual C++ Redistributable. Install it from {_VISUAL_CPP}, "
                f"and run the command again.\n  {failure}"
            )
        return f"{failure}. Install the system library that this names, or else {_INSTALL_AGAIN}"
    package, _, _ = (error.name or "").partition(".")
    if isinstance(error, ModuleNotFoundError) and package not in ("", "marc2rdf"):
        return f"the Python package {package} is missing; {_INSTALL_AGAIN}"
    return None


def _speak_utf8() -> None:
    """Print UTF-8 whatever the locale says, since headings fit no other encoding."""
    for stream, errors in ((sys.stdout, "surrogateescape"), (sys.stderr, "replace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=errors)
