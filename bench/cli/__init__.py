"""The `bench` command. Each module here is a subcommand, and only parses and prints."""

import os

from datagen.core.console import Commands


def main() -> None:
    """Run the subcommand that the command line names."""
    # The harness needs none of its threads, which spin as they start. The recognizer's process sets its own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    Commands(__name__, name="bench", help="Measure, train and compare recognizers of Arabic script.")()
