"""The command line: arguments go in, and printed text and an exit code come out.

Each command only calls the public function of the same name, and prints its result. Read
`commands/convert.py` first. `options` holds the options that commands share, and `printing` the
progress bars and summaries. `main`, below, turns every failure into a message.
"""

import io
import os
import signal
import sys

import click

import marc2rdf
from marc2rdf.cli.commands import COMMANDS
from marc2rdf.errors import Marc2RdfError

_NOTHING_DONE = 2
_INTERRUPTED = 130  # What shells report for Ctrl-C.


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(marc2rdf.__version__, prog_name="marc2rdf", message="%(prog)s %(version)s")
def cli() -> None:
    """Turn MARC 21 records into RDA linked data, query them, and turn them back.

    \b
    Example:
      marc2rdf load my-store --examples
      marc2rdf query my-store directors

    Exit codes: 0 done; 1 done, but records were rejected or rules broken; 2 nothing done.
    """


for command in COMMANDS:
    cli.add_command(command)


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
    if "disk is full" in str(error) or "disk I/O" in str(error):
        return "the disk for temporary files is full; set TMPDIR (on Windows TMP) to a folder with more room"
    return f"this is a bug in marc2rdf ({type(error).__name__}: {error}). MARC2RDF_DEBUG=1 shows where."


def _speak_utf8() -> None:
    """Print UTF-8 whatever the locale says, since headings fit no other encoding."""
    for stream, errors in ((sys.stdout, "surrogateescape"), (sys.stderr, "replace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=errors)
