"""`datagen stats`: count letters, forms and sub-words."""

import json

import click

from datagen.core.console import format_table
from datagen.core.wording import counted

_FORM_NAMES = {"isol": "isolated", "init": "initial", "medi": "medial", "fina": "final"}


@click.command(short_help="Count letters, forms and sub-words in a text or dataset.")
@click.argument("path")
@click.option("--column", metavar="NAME", help="The column of a CSV or JSONL file. [text]")
@click.option("--encoding", metavar="NAME", help="The text's encoding. [detected]")
@click.option("--rarest", type=click.IntRange(0), default=10, show_default=True, help="Classes to list.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every class.")
def command(path: str, column: str | None, encoding: str | None, rarest: int, as_json: bool) -> None:
    """Set a dataset, text file, folder or standard input (-) beside Khedher and Abandah's counts."""
    from datagen.dataset.stats import PUBLISHED, measure

    found = measure(path, encoding=encoding, column=column)
    if as_json:
        click.echo(json.dumps(found, indent=2, ensure_ascii=False))
        return

    def row(name: str, style: str, *values: float | None) -> list[str]:
        return [name, *("-" if value is None else format(value, style) for value in values)]

    rows = [
        row("letters a word", ".2f", found["letters_per_word"], PUBLISHED["letters_per_word"]),
        row("sub-words a word", ".2f", found["paws_per_word"], PUBLISHED["paws_per_word"]),
    ]
    for length, share in found["paw_lengths"].items():
        rows.append(row(f"sub-words of length {length}", ".1%", share, PUBLISHED["paw_lengths"][length]))
    for form, name in _FORM_NAMES.items():
        rows.append(row(f"{name} forms", ".1%", found["forms"][form], PUBLISHED["forms"][form]))
    click.echo(f"{counted(found['words'], 'Arabic word')}, {counted(found['letters'], 'letter')}\n")
    click.echo(format_table(["", "here", "Khedher and Abandah"], rows))
    classes = [[entry["label"], f"{entry['count']:,}"] for entry in found["classes"][:rarest]]
    if classes:
        click.echo("\n" + format_table(["rarest classes", "count"], classes))
