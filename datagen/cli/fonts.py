"""`datagen fonts`."""

import json

import click

from datagen.console import format_table


@click.command(short_help="List the bundled fonts, or yours, with their coverage.")
@click.argument("paths", nargs=-1, metavar="[FONT]...")
@click.option("--fonts", metavar="LIST", help="all, ids, font files and folders, comma-separated. [all]")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with hashes and axes.")
def command(paths: tuple[str, ...], fonts: str | None, as_json: bool) -> None:
    """List fonts with the share that they have of each set of characters.

    `forms` are the presentation forms that --shaper reshaper needs. Each bundled id also has a bold
    face, such as amiri-bold.
    """
    from datagen.font_report import describe_fonts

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
