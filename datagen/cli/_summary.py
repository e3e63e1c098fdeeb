"""Prints what a command wrote: the dataset's counts, what was skipped, and its digest."""

from typing import TYPE_CHECKING

import click

from datagen.core.wording import counted

if TYPE_CHECKING:
    from datagen.dataset.reader import Dataset

_REASONS_SHOWN = 8


def count_samples(count: int, kind: str) -> str:
    """Return a count with the kind's noun, as in "1 page"."""
    return counted(count, "handwritten letter" if kind == "hand" else kind.removesuffix("s"))


def _with_count(count: int, phrase: str) -> str:
    """Return a count with a phrase that begins with its noun, which is made singular for one."""
    noun = phrase.partition(" ")[0].rstrip(":")
    if not noun.endswith("s"):  # import names one file at a time
        return f"{count:,} {'' if count == 1 else '× '}{phrase}"
    singular = noun[:-2] if noun.endswith(("sses", "xes")) else noun[:-1]
    return counted(count, singular, noun) + phrase.removeprefix(noun)


def print_summary(dataset: "Dataset", verb: str, seconds: float | None = None) -> None:
    """Print a dataset's counts, what was skipped, its notes and its digest."""
    splits = ", ".join(f"{count:,} {split}" for split, count in dataset.counts.items())
    took = "" if seconds is None else f" in {seconds:.1f} s"
    click.echo(f"{dataset.path}: {verb} {count_samples(len(dataset), dataset.kind)} ({splits}){took}")
    skipped = sorted(dataset.manifest["skipped"].items(), key=lambda item: -item[1])
    for reason, count in skipped[:_REASONS_SHOWN]:
        click.echo(f"  skipped {_with_count(count, reason)}")
    if rest := skipped[_REASONS_SHOWN:]:
        click.echo(f"  skipped {sum(count for _, count in rest):,} more; the manifest gives the reasons")
    notes = sorted(dataset.manifest.get("notes", {}).items(), key=lambda item: -item[1])
    for note, count in notes[:_REASONS_SHOWN]:
        click.echo(f"  {_with_count(count, note)}")
    if rest := notes[_REASONS_SHOWN:]:
        click.echo(f"  {sum(count for _, count in rest):,} more in the manifest's notes")
    click.echo(f"  digest {dataset.digest}")
