"""The `bench` command. Each module here is a subcommand, and only parses and prints."""

import atexit
import gc

from datagen.console import Commands


def main() -> None:
    gc.set_threshold(100_000)  # records hold no cycles, and searching them for some is slow
    atexit.register(gc.freeze)
    Commands(__name__, name="bench", help="Measure, train and compare recognizers of Arabic script.")()
