"""Runs `datagen` and `bench` as commands: finds subcommands, prints messages and sets exit codes."""

import atexit
import errno
import gc
import io
import logging
import os
import pkgutil
import re
import signal
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from datagen.core.errors import InputError

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


class _Terminated(KeyboardInterrupt):
    """A signal to stop. It unwinds as Ctrl-C does, so that temporary copies of the user's files are deleted."""


class Commands(click.Group):
    """A command whose subcommands are the modules of `package`, each of which defines `command`.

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
        _unwind_on_signals()
        # Imports and caches make many objects and no garbage; searching them cost a tenth of a short run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        try:
            return super().invoke(context)
        except KeyboardInterrupt as stop:
            with suppress(OSError):  # after a hang-up there is no terminal
                click.echo("\nstopped; where work was under way, the same command resumes it", err=True)
            sys.exit(128 + (stop.args[0] if isinstance(stop, _Terminated) else signal.SIGINT))
        except BrokenPipeError:
            raise  # click ends quietly
        except (InputError, OSError, MemoryError) as error:
            click.echo(f"error: {show_controls(explain(error))}", err=True)
            sys.exit(2)


def _unwind_on_signals() -> None:
    # One that is ignored, as under nohup, stays ignored.
    caught = [number for number in _STOP_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]

    def handle_with(handler: Any) -> None:
        for number in caught:
            signal.signal(number, handler)

    def stop(number: int, _frame: object) -> None:
        handle_with(signal.SIG_IGN)  # `timeout` sends two, and the second would cut the tidying short
        raise _Terminated(number)

    if threading.current_thread() is threading.main_thread():
        handle_with(stop)
        if hasattr(os, "register_at_fork"):  # a pool stops its workers with SIGTERM
            os.register_at_fork(after_in_child=lambda: handle_with(signal.SIG_DFL))


def show_controls(text: str) -> str:
    """Replace control characters, other than tab and line feed, by their pictures, such as ␀ and ␛."""
    return _CONTROLS.sub(lambda match: chr(0x2400 + ord(match[0])) if match[0] < " " else "\ufffd", text)


def explain(error: BaseException) -> str:
    """Return the message for an error that ends a command."""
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
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        click.echo(prefix + show_controls(record.getMessage()), err=True)


def prepare_streams() -> None:
    """Make standard output UTF-8, and send our log messages to standard error."""
    os.environ.setdefault("OPENCV_LOG_LEVEL", "ERROR")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Arabic must print whatever the locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    for name in ("datagen", "bench", "baselines"):
        logger = logging.getLogger(name)
        logger.handlers = [_ToStandardError()]
        logger.setLevel(logging.INFO)


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """Return plain text in columns: the first `left` flush left, the rest flush right."""
    from tabulate import tabulate

    table = [[show_controls(str(cell)) for cell in row] for row in (header, *rows)]
    alignments = ["left" if column < left else "right" for column in range(len(header))]
    return tabulate(table, tablefmt="plain", colalign=alignments, disable_numparse=True)
