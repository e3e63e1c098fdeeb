"""What `datagen` and `bench` share as commands: finding subcommands, messages and exit codes."""

import atexit
import errno
import gc
import io
import logging
import os
import pkgutil
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

import click

from datagen.errors import InputError


class Commands(click.Group):
    """Each module of `package` is a subcommand, which it defines as `command`.

    A module named for a keyword ends in an underscore. Modules import heavy libraries inside their
    functions, so that `--help` answers at once.
    """

    def __init__(self, package: str, **settings: Any) -> None:
        super().__init__(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}, **settings)
        for module in pkgutil.iter_modules(import_module(package).__path__):
            if not module.name.startswith("_"):
                self.add_command(import_module(f"{package}.{module.name}").command, module.name.rstrip("_"))
        click.version_option(package_name="mashq", prog_name="mashq")(self)

    def invoke(self, context: click.Context) -> Any:
        prepare_streams()
        # Imports and caches make many objects and no garbage; searching them cost a tenth of a short run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        try:
            return super().invoke(context)
        except KeyboardInterrupt:
            click.echo("\nstopped; where work was under way, the same command resumes it", err=True)
            sys.exit(130)
        except BrokenPipeError:
            raise  # click ends quietly
        except (InputError, OSError, MemoryError) as error:
            click.echo(f"error: {explain(error)}", err=True)
            sys.exit(2)


def explain(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if not isinstance(error, OSError) or not error.strerror:
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{place}no space is left on the disk. Free some, and run the same command again"
    return place + error.strerror.lower()


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage(), err=True)


def prepare_streams() -> None:
    os.environ.setdefault("OPENCV_LOG_LEVEL", "ERROR")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Arabic must print whatever the locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    for name in ("datagen", "bench", "baselines"):
        logger = logging.getLogger(name)
        logger.handlers = [_ToStandardError()]
        logger.setLevel(logging.INFO)


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """Lay out plain text in columns: the first `left` flush left, the rest flush right."""
    table = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if number < left else cell.rjust(width)
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in table
    )
