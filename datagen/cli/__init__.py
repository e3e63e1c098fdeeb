"""The `datagen` command. Each module here is a subcommand, and only parses and prints."""

import os

from datagen.core.console import Commands


def main() -> None:
    """Run the subcommand that the command line names."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here needs its threads, which spin as they start
    Commands(__name__, name="datagen", help="Make, check and exchange datasets for Arabic OCR.")()
