"""Time the scoring of the worst answers that are allowed.

Each is a million characters that loop, or that are known to slow parsers down, against a dense page with a table.
"""

import argparse
import itertools
import logging
import time

from bench import Scoring
from bench.tasks import get_task
from datagen.core.limits import MAX_LINE_CHARACTERS
from datagen.core.truth import Truth
from datagen.formats.markdown_text import plain_text

_SENTENCE = "ذهب الولد إلى المدرسة في الصباح الباكر وهو يحمل حقيبته"
_TEXT_LOOPS = {
    "a sentence": f"{_SENTENCE} ",
    "a letter": "ا",
    "marks": "\u0651\u064e",
    "presentation forms": "\ufe90\ufe98\ufedb ",
}
_MARKUP_LOOPS = {
    "short lines": "ا\n",
    "list items": "- ا\n",
    "nested quotes": "> ",
    "pipe rows": "| ا | ب |\n|---|---|\n",
    "HTML rows": "<tr><td>قلم<td>12",
    "HTML cells": "<td>",
    "HTML tables": "<table><tr><td>قلم</table>",
    "unclosed tags": "<a ",
    "unclosed comments": "ا <!--",
    "brackets": "[",
    "links": "[ا](",
    "emphasis": "*ا **",
    "backticks": "` ``",
    "entities": "&",
}


def dense_page() -> Truth:
    """Return the truth of a page with 40 paragraphs and a table of 30 rows."""
    rows = ("".join(f"<td>بند {row * column}</td>" for column in range(8)) for row in range(30))
    paragraphs = (f"{number} {_SENTENCE} {_SENTENCE[::-1]}" for number in range(40))
    markdown = "\n\n".join([*paragraphs, f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"])
    return {"markdown": markdown, "text": plain_text(markdown)}


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.parse_args(arguments)
    logging.disable()
    page = dense_page()
    print(f"CPU seconds for a page of {len(page['text']):,} characters\n{'':20}{'read':>8}{'parse':>8}")
    for name, loop in {"a right answer": "", **_TEXT_LOOPS, **_MARKUP_LOOPS}.items():
        print(f"{name:20}", end="")
        for task, right in (("read", page["text"]), ("parse", page["markdown"])):
            if task == "read" and name in _MARKUP_LOOPS:  # to `read` it is one more text
                print(" " * 8, end="")
                continue
            answer, started = loop * (MAX_LINE_CHARACTERS // len(loop)) if loop else right, time.process_time()
            get_task(task).measure([page], [answer], Scoring("strict"))
            print(f"{time.process_time() - started:8.2f}", end="")
        print(flush=True)
    print("\nparse, with a letter wrong in one cell of four")
    for tables, rows in ((1, 2), (1, 15), (1, 150), (1, 1_500), (3, 3), (30, 3), (300, 3)):  # the first warms up
        truth, answer = (_tables(tables, rows, letter) for letter in "بت")
        started = time.process_time()
        get_task("parse").measure([{"markdown": truth}], [answer], Scoring())
        if rows > 2:
            print(f"{tables:5,} × {rows:5,} rows of 10{time.process_time() - started:8.2f}", flush=True)


def _tables(count: int, rows: int, letter: str) -> str:
    cells = (f"{number % 997}{'ب' if number % 4 else letter}" for number in itertools.count())
    lines = [[f"|{'|'.join(itertools.islice(cells, 10))}|" for _ in range(rows)] for _ in range(count)]
    return "\n\n".join("\n".join([head, "|-" * 10 + "|", *body]) for head, *body in lines)
