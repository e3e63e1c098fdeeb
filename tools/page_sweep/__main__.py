"""Check many pages: python -m tools.page_sweep [KEY=VALUE]...

The keys are settings of `pages`, such as layout=form hand=everyday count=20. Faults are printed, and give exit 1.
"""

import sys
import tempfile
import traceback
from pathlib import Path

from tools.page_sweep.markdown import check_markdown, check_typeset_again
from tools.page_sweep.pixels import check_apart, check_pixels, draw_pages

_TILTING = {"camera", "curl", "perspective", "shear"}  # under these, neighbours' boxes overlap at any angle


def main() -> int:
    """Run the sweep, and return the exit code."""
    given = dict(argument.split("=", 1) for argument in sys.argv[1:])
    settings = {"layout": "mixed", "count": 350, "degrade": "none", "rotate": 5, **given}
    if "markup" in given:
        settings |= {"layout": "plain", "count": given.get("count")}
    pages = faults = 0
    with tempfile.TemporaryDirectory() as folder:
        for page in draw_pages(**settings):
            pages += 1
            try:
                check_pixels(page)
                if not page.truth["angle"] and _TILTING.isdisjoint(page.truth.get("effects", ())):
                    check_apart(page.truth)
                check_markdown(page.truth)
                check_typeset_again(page.truth, Path(folder))
            except AssertionError as fault:
                faults += 1
                print(
                    page.truth["id"],
                    page.truth["layout"],
                    page.truth["font"],
                    str(fault)[:300] or traceback.format_exc(-1),
                )
    print(f"{faults} of {pages} pages have a fault")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
