"""`datagen fit`: write a recipe whose samples look like the user's scans."""

from pathlib import Path

import click

_PATH = click.Path(path_type=Path)
_LISTED = 5  # fonts


@click.command(short_help="Write a recipe whose samples look like your scans.")
@click.argument("data", type=_PATH)
@click.option("--fonts", metavar="LIST", help="The fonts to choose among. [the bundled ones and the installed sets]")
@click.option("--text", type=_PATH, help="What the recipe is to print. [bundled prose in the scans' language]")
@click.option("--out", type=_PATH, default="recipe.toml", metavar="FILE", help="[recipe.toml]")
@click.option("--force", is_flag=True, help="Replace an existing recipe.")
def command(data: Path, fonts: str | None, text: Path | None, out: Path, force: bool) -> None:
    """Find the nearest fonts, sizes, spacing, ink, paper, blur and noise to those of DATA.

    DATA is lines or pages with their texts, which may be drafts, in any form that `datagen import` takes. A picture of
    real and generated samples is written beside the recipe.
    """
    from datagen import fit

    fitted = fit(data, out, fonts=fonts, text=text, force=force)
    click.echo("the nearest fonts, with their distances:")
    for font in fitted.fonts[:_LISTED]:
        click.echo(f"  {font.distance:.3f}  {font.id}")
    click.echo(f"wrote {fitted.recipe} and {fitted.picture}")
