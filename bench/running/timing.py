"""Sums up what a run cost, and describes the machine that it ran on."""

import os
import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import numpy as np

from bench.results.schema import Machine, Timing
from bench.worker.requests import Call, Cost


@dataclass
class RunCosts:
    """RunCosts as they are gathered over the folds of a run."""

    fits: list[Cost] = field(default_factory=list)
    loads: list[float] = field(default_factory=list)
    singles: list[Call] = field(default_factory=list)
    batches: list[Call] = field(default_factory=list)
    model_sizes: list[int] = field(default_factory=list)
    peak_memory: int = 0

    def add_calls(self, singles: Sequence[Call], batches: Sequence[Call]) -> None:
        self.singles += singles
        self.batches += batches

    def timing(self, threads: int) -> Timing:
        calls = self.batches or self.singles
        count = sum(size for size, _ in calls)
        seconds, cpu_seconds = (sum(cost[which] for _, cost in calls) for which in (0, 1))
        latencies = [cost.seconds for _, cost in self.singles]
        return {
            "train_seconds": sum((cost.seconds for cost in self.fits), 0.0),
            "train_cpu_seconds": sum((cost.cpu_seconds for cost in self.fits), 0.0),
            "load_seconds": float(np.mean(self.loads)) if self.loads else None,
            "samples_per_second": count / seconds if count and seconds else None,
            "samples_per_cpu_second": count / cpu_seconds if cpu_seconds else None,
            "latency_median_seconds": float(np.median(latencies)) if latencies else None,
            "latency_p95_seconds": float(np.percentile(latencies, 95)) if latencies else None,
            "cpu_seconds": sum((cost.cpu_seconds for _, cost in self.batches + self.singles), 0.0),
            "peak_memory_bytes": self.peak_memory or None,
            "model_bytes": max(self.model_sizes, default=None),
            "threads": threads,
        }


def describe_machine() -> Machine:
    """Return the processor, the system and the versions."""
    listing = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", listing.read_text()) if listing.is_file() else []
    return {
        "processor": names[0] if names else platform.machine(),
        "cores": os.cpu_count(),
        "system": platform.system(),
        "python": platform.python_version(),
        "mashq": version("mashq"),
    }
