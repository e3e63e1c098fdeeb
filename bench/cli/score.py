"""`bench score` scores predictions without running a recognizer."""

from pathlib import Path
from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from bench.cli._summary import check_answered, print_result


@click.command(short_help="Score a predictions file, or a kept run again.")
@click.argument("predictions", type=PATH)
@option("--data", type=PATH, metavar="DIR", help="The dataset that they are of. [the kept run's]")
@option("--task", type=shared.TASKS, help="[by the predictions' fields]")
@option("--recognizer", "name", metavar="NAME", help="What to call the system. [the file's name]")
@option("--column", metavar="NAME", help="The column or field that holds the predictions. [by its name]")
@option("--encoding", metavar="NAME", help="The predictions' encoding. [detected]")
@shared.scoring_options
@shared.limit_option
@option("--seed", type=click.IntRange(0, 2**32 - 1), metavar="N", help="Of --limit. [the kept run's, or 0]")
@shared.output_options
def command(predictions: Path, json_file: Path | None, **flags: Any) -> None:
    """Score PREDICTIONS without running anything.

    They are a run's folder under results/; a JSONL, CSV or TSV file with an `id` and a `text`, `label`,
    `markdown`, `detections` or `lines` for each test sample; or NAME.txt, NAME.md, PAGE, ALTO or hOCR
    for each image NAME, alone or in a folder. The data may be truth without its images.
    """
    from bench import score
    from bench.results.writing import check_output, encode_results, write_output

    if json_file:
        check_output(json_file)
    settings = {
        name: flags[name] for name in ("data", "task", "name", "column", "encoding", "results", "limit", "seed")
    }
    result = score(predictions, **settings, **shared.take_scoring(flags))
    if json_file:
        write_output(json_file, encode_results(result))
    print_result(result)
    check_answered([result])
