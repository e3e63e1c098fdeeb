"""`bench list` shows the installed recognizers."""

import click

from datagen import InputError
from datagen.core.console import format_table


@click.command(short_help="Show the installed recognizers.")
@click.argument("names", nargs=-1, metavar="[NAME]...")
def command(names: tuple[str, ...]) -> None:
    """Show each installed recognizer's tasks and variants, or each NAME with its options too."""
    from bench import describe, recognizers

    rows, options = [], []
    for name in names or recognizers():
        try:
            about = describe(name)
        except InputError as error:
            if names:
                raise
            rows.append([name, "", "", f"cannot be used: {error}"])
            continue
        rows.append([name, ", ".join(about.tasks), ", ".join(about.variants), about.summary])
        options += [[name, option, default] for option, default in about.options.items()]
    click.echo(format_table(["recognizer", "tasks", "variants", "method"], rows, left=4))
    if names and options:
        click.echo("\n" + format_table(["recognizer", "option", "default"], options, left=3))
