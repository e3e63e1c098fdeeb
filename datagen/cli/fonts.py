"""Defines the command `datagen fonts`."""

import json
from typing import TYPE_CHECKING

import click

from datagen.core.console import format_table

if TYPE_CHECKING:
    from datagen.fonts.report import FontReport

_EXAMPLES = 10


@click.command(short_help="List the bundled fonts, or yours, with what they draw rightly.")
@click.argument("paths", nargs=-1, metavar="[FONT]...")
@click.option("--fonts", metavar="LIST", help="all, system, ids, font files and folders, comma-separated. [all]")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with hashes, axes and every fault.")
def command(paths: tuple[str, ...], fonts: str | None, as_json: bool) -> None:
    """List fonts with the share that they draw rightly of each set of characters, then their faults.

    `forms` are the presentation forms that --shaper reshaper needs. Each bundled id also has a bold
    face, such as amiri-bold.
    """
    from datagen.fonts.report import describe_fonts

    found = [font for name in (*paths, fonts or ("" if paths else "all")) if name for font in describe_fonts(name)]
    if as_json:
        click.echo(json.dumps(found, indent=2, ensure_ascii=False))
        return
    rows = []
    for font in found:
        axes = " ".join(f"{tag}={low:g}-{high:g}" for tag, (low, high) in font["axes"].items())
        names = [font["id"], f"{font['family']} {axes}".strip(), font["version"][:12], font["licence"][:24]]
        rows.append([*names, *(f"{share:.0%}" for share in font["coverage"].values())])
    click.echo(format_table(["id", "family", "version", "licence", *found[0]["coverage"]], rows, left=4))
    for font in found:
        if font["refused"]:
            click.echo(f"\n{font['id']} is refused: {font['refused']}")
        elif font["faults"]:
            click.echo(f"\n{font['id']} has these in its character map, but they count as missing:")
            _print_faults(font)


def _print_faults(font: "FontReport") -> None:
    by_reason: dict[str, dict[str, list[str]]] = {}
    for fault in font["faults"]:
        codes = "U+" + "+".join(f"{ord(char):04X}" for char in fault["text"])
        by_reason.setdefault(fault["reason"], {}).setdefault(codes, []).append(fault["form"])
    for reason, faults in by_reason.items():
        named = [f"{codes} {'/'.join(forms)}".strip() for codes, forms in faults.items()]
        more = f" and {len(named) - _EXAMPLES} more" if len(named) > _EXAMPLES else ""
        click.echo(f"  {reason}: {', '.join(named[:_EXAMPLES])}{more}")
