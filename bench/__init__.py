"""Measuring Arabic recognizers: how accurate, how fast, and whether they got worse.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bench.comparing import compare
    from bench.entrant import Entrant
    from bench.lineup import run_lineup
    from bench.metrics.profiles import normalise
    from bench.protocols import Protocol
    from bench.reading import read
    from bench.reporting.report import report
    from bench.rescoring import score
    from bench.result_file import read_results
    from bench.runner import run
    from bench.scoring import Scoring
    from bench.session import describe, recognizers
    from bench.sweeping import keep_sweeps, sweep
    from bench.training import train
    from datagen.recognizer import Context, Detection, Input, Line, Published, Recognizer, UsualData

__all__ = [
    "Context",
    "Detection",
    "Entrant",
    "Input",
    "Line",
    "Protocol",
    "Published",
    "Recognizer",
    "Scoring",
    "UsualData",
    "compare",
    "describe",
    "keep_sweeps",
    "normalise",
    "read",
    "read_results",
    "recognizers",
    "report",
    "run",
    "run_lineup",
    "score",
    "sweep",
    "train",
]

# Resolved on first use, so that `bench --help` imports no NumPy. The rest are the recognizer interface.
_HOMES = {
    "Entrant": "bench.entrant",
    "Protocol": "bench.protocols",
    "Scoring": "bench.scoring",
    "compare": "bench.comparing",
    "describe": "bench.session",
    "keep_sweeps": "bench.sweeping",
    "normalise": "bench.metrics.profiles",
    "read": "bench.reading",
    "read_results": "bench.result_file",
    "recognizers": "bench.session",
    "report": "bench.reporting.report",
    "run": "bench.runner",
    "run_lineup": "bench.lineup",
    "score": "bench.rescoring",
    "sweep": "bench.sweeping",
    "train": "bench.training",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'bench' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "datagen.recognizer")), name)
