"""The `datagen` command. Each module here is a subcommand, and only parses and prints."""

from datagen.console import Commands


def main() -> None:
    Commands(__name__, name="datagen", help="Make, check and exchange datasets for Arabic OCR.")()
