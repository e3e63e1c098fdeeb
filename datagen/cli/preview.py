"""`datagen preview`: draw some samples with their truth, or a template with its boxes."""

from pathlib import Path

import click


@click.command(short_help="Write a contact sheet with boxes and labels drawn.")
@click.argument("folder", metavar="DIR|TEMPLATE", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), help="The PNG file to write. [DIR-preview.png]")
@click.option("--count", type=click.IntRange(1, 200), help="Samples to show.")
def command(folder: Path, out: Path | None, count: int | None) -> None:
    """Draw a few of a dataset's samples with their truth. For a folder of datasets, do so for each.

    For a template, draw its blank with the boxes and names of its fields.
    """
    if folder.suffix.lower() == ".toml" or (folder.is_file() and folder.suffix.lower() != ".json"):
        from datagen.generate.template.preview import write_template_preview

        click.echo(f"wrote {write_template_preview(folder, out)}")
        return
    from datagen.dataset.file_names import datasets_in
    from datagen.dataset.preview import write_preview

    for dataset in [folder] if out else datasets_in(folder):
        click.echo(f"wrote {write_preview(dataset, out, count)}")
