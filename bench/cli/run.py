"""`bench run` measures recognizers on a dataset."""

import sys
from pathlib import Path
from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from bench.cli._summary import check_answered, print_result, print_table


@click.command(short_help="Measure recognizers: accuracy, with intervals, and speed.")
@shared.entrant_options(several=True)
@option("--data", type=PATH, metavar="DIR", help="A dataset, or what `datagen import` reads. [the usual one in data/]")
@option("--train", type=PATH, metavar="DIR", help="Train on this instead.")
@shared.task_option
@option(
    "--protocol",
    metavar="NAME",
    help="per-font, pooled, unseen-font, unseen-size, unseen-writer, unseen-group or random. "
    "[per-font for rendered glyphs, else pooled]",
)
@option("--test-share", type=float, metavar="P", help="Of writers or groups [0.25], or of samples [0.5].")
@option("--known-form", is_flag=True, help="Tell the recognizer each glyph's form.")
@shared.scoring_options
@shared.limit_option
@shared.seed_option
@option("--fresh", is_flag=True, help="Ask again for the answers of a run that was stopped.")
@shared.threads_option(1)
@shared.timeout_option
@shared.output_options
def command(recognizer: tuple[str, ...], json_file: Path | None, **flags: Any) -> None:
    """Score each recognizer on the test split, after training it if it has no model.

    Several recognizers give one table. With `all`, each installed one does every task that it can.
    The same command resumes a run that was stopped.
    """
    from bench import Protocol, Scoring, run, run_lineup
    from bench.reporting.tables import leaderboard
    from bench.results.writing import check_output, encode_results, write_output

    names = shared.split_names(recognizer)
    passed_on = ("data", "train", "task", "threads", "timeout", "results", "limit", "fresh")
    settings = {name: flags[name] for name in passed_on}
    settings["protocol"] = Protocol(flags["protocol"], flags["test_share"], flags["known_form"], flags["seed"])
    settings["scoring"] = Scoring(**shared.take_scoring(flags))
    entrants = [shared.take_entrant(flags, name) for name in names]
    if json_file:
        check_output(json_file)
    if len(names) == 1 and names != ["all"]:
        result = run(entrants[0], **settings)
        if json_file:
            write_output(json_file, encode_results(result))
        print_result(result)
        check_answered([result])
        return
    results, refusals = run_lineup(entrants, **settings)
    if json_file:
        write_output(json_file, encode_results(results))
    print_table(leaderboard(results))
    if "all" not in names or all(result["failures"] == result["samples"] for result in results):
        check_answered(results)
    if refusals and "all" not in names:
        sys.exit(2)
