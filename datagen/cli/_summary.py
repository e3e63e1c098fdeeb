"""The closing words of a command that wrote a dataset."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from datagen.dataset.reader import Dataset

_REASONS_SHOWN = 8


def print_summary(dataset: "Dataset", verb: str, seconds: float | None = None) -> None:
    splits = ", ".join(f"{count:,} {split}" for split, count in dataset.counts.items())
    noun = "handwritten letters" if dataset.kind == "hand" else dataset.kind
    noun = noun.removesuffix("s") if len(dataset) == 1 else noun
    took = "" if seconds is None else f" in {seconds:.1f} s"
    click.echo(f"{dataset.path}: {verb} {len(dataset):,} {noun} ({splits}){took}")
    skipped = sorted(dataset.manifest["skipped"].items(), key=lambda item: -item[1])
    for reason, count in skipped[:_REASONS_SHOWN]:
        click.echo(f"  skipped {count:,} {reason}")
    if rest := skipped[_REASONS_SHOWN:]:
        click.echo(f"  skipped {sum(count for _, count in rest):,} more; the manifest gives the reasons")
    notes = sorted(dataset.manifest.get("notes", {}).items(), key=lambda item: -item[1])
    for note, count in notes[:_REASONS_SHOWN]:
        click.echo(f"  {count:,} {note}")
    if rest := notes[_REASONS_SHOWN:]:
        click.echo(f"  {sum(count for _, count in rest):,} more are in the manifest's notes")
    click.echo(f"  digest {dataset.digest}")
