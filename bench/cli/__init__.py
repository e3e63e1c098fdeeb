"""The `bench` command. Each module here is a subcommand, and only parses and prints."""

from datagen.console import Commands


def main() -> None:
    Commands(__name__, name="bench", help="Measure, train and compare recognizers of Arabic script.")()
