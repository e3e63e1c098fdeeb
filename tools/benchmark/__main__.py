"""Run one study and print its table. `STUDY --help` says what it measures."""

import argparse
from importlib import import_module

# Each module has `main(parser, arguments)`. Only the chosen one is imported.
STUDIES = {
    "speeds": "the whole table: `revision`, `peers` and `reading` in one",
    "revision": "this checkout against a git revision",
    "templates": "filling an A4 form, against drawing an invoice",
    "scaling": "workers, memory and the built-in recipes",
    "effects": "the cost of each preset and effect",
    "peers": "the generator against trdg, text2image and a plain Pillow loop",
    "reading": "crnn against Tesseract",
    "augraphy_effects": "our effects against Augraphy's",
    "cascade": "the cascade's scan against OpenCV 4's",
    "harness": "what `bench run` adds to a recognizer's time",
    "shelf": "the memory of `bench read`, and two cores against one",
    "scoring": "the cost of scoring the worst answers",
}


def main() -> None:
    """Run the study that the command line names."""
    listing = "\n".join(f"  {name:18}{summary}" for name, summary in STUDIES.items())
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "python -m tools.benchmark", description=__doc__, epilog=f"studies:\n{listing}", formatter_class=layout
    )
    parser.add_argument("study", choices=STUDIES, metavar="STUDY")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="the study's own")
    chosen = parser.parse_args()
    study = import_module(f"tools.benchmark.{chosen.study}")
    own = argparse.ArgumentParser(f"{parser.prog} {chosen.study}", description=study.__doc__, formatter_class=layout)
    study.main(own, chosen.arguments)


if __name__ == "__main__":
    main()
