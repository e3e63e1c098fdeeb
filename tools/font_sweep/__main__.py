"""Draw test lines in every font, style and shaper. Exit 1 unless each is skipped with a reason or passes."""

import argparse
import json
import logging
import sys
from collections import Counter
from fnmatch import fnmatch
from functools import partial
from itertools import product
from multiprocessing import Pool
from pathlib import Path

from PIL import features

from datagen.core.console import format_table
from tools.font_sweep.cases import SHAPERS, STYLES, TEXTS, Case, arabic_fonts
from tools.font_sweep.judging import judge


def main() -> int:
    """Run the sweep, and return the exit code."""
    parser = argparse.ArgumentParser(prog="python -m tools.font_sweep", description=__doc__)
    parser.add_argument("--fonts", nargs="+", default=["*"], metavar="PATTERN", help="file names, such as 'Kacst*'")
    for name, choices in (("styles", STYLES), ("shapers", SHAPERS), ("texts", tuple(TEXTS))):
        parser.add_argument(f"--{name}", nargs="+", choices=choices, default=choices, metavar="NAME")
    parser.add_argument("--missing", choices=("skip", "fallback"), default="skip")
    parser.add_argument("--out", type=Path, help="a new folder for each verdict, and a picture of each failure")
    parser.add_argument("--jobs", type=int, help="[all cores]")
    options = parser.parse_args()
    if not features.check("raqm"):
        parser.error("Pillow has no Raqm layout here: install libfribidi0")
    fonts = [font for font in arabic_fonts() if any(fnmatch(font.name, pattern) for pattern in options.fonts)]
    if not fonts:
        parser.error("no font has such a name")
    if options.out:
        options.out.mkdir(parents=True)
    cases = [Case(*each) for each in product(fonts, options.styles, options.shapers, options.texts)]
    counts, verdicts = {text: Counter[str]() for text in options.texts}, []
    with Pool(options.jobs, logging.disable, (logging.WARNING,)) as pool:
        work = partial(judge, missing=options.missing, pictures=options.out)
        for case, skipped, faults in pool.imap(work, cases, len(cases) // len(fonts)):
            counts[case.text]["skipped" if skipped else "failed" if faults else "passed"] += 1
            verdicts.append({**case._asdict(), "font": case.font.name, "skipped": skipped, "faults": faults})
            if faults:
                print(f"{case}: {'; '.join(fault for found in faults.values() for fault in found)}", flush=True)
    if options.out:
        lines = (json.dumps(verdict, ensure_ascii=False) + "\n" for verdict in verdicts)
        (options.out / "verdicts.jsonl").write_text("".join(lines), "utf-8")
    total, outcomes = sum(counts.values(), Counter[str]()), ("passed", "skipped", "failed")
    rows = [[name, *(count[each] for each in outcomes)] for name, count in {**counts, "all": total}.items()]
    print(format_table([f"{len(fonts)} fonts", *outcomes], rows))
    return int(bool(total["failed"]) or not total["passed"])


if __name__ == "__main__":
    sys.exit(main())
