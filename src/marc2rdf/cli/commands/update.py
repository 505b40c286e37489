"""The command `marc2rdf update`."""

import click

import marc2rdf
from marc2rdf.cli import options
from marc2rdf.cli.printing import counted, print_problems, say


@click.command()
@click.argument("store")
@click.argument("text", metavar="UPDATE", type=options.TEXT)
@click.option("--dry-run", is_flag=True, help="Show how the MARC records would change, and change nothing.")
def update(store: str, text: str, dry_run: bool) -> None:
    """Edit a store with SPARQL Update, all or nothing.

    UPDATE is a file, or the text. The edits go into the MARC records.

    \b
    Example:
      marc2rdf update my-store add-director.ru --dry-run
    """
    done = marc2rdf.update(store, options.text_or_stdin(text), dry_run=dry_run)
    if dry_run:
        for iri, diff in done.diffs.items():
            click.echo(f"{iri}\n{diff}\n")
    print_problems(done.problems)
    verb = "would change; nothing was written" if dry_run else "changed"
    say(
        f"{counted(done.inserted, 'triple')} inserted, {done.deleted:,} deleted: "
        f"{counted(len(done.diffs), 'record')} {verb}"
    )
