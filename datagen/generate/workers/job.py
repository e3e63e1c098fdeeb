"""Cuts one dataset's work into shards that can be done anywhere and in any order."""

from collections import Counter
from dataclasses import dataclass

import cv2

from datagen.core.batches import collector_paused
from datagen.dataset.shard import ShardWriter
from datagen.generate.kinds.kind import Kind


@dataclass(frozen=True)
class Job:
    """What a worker needs to render any shard: how to draw the samples, and where to write them."""

    kind: Kind
    writer: ShardWriter

    def indexes(self, shard: int) -> range:
        """Return the indexes of a shard's samples."""
        size = self.kind.shard_size
        return range(shard * size, min((shard + 1) * size, self.kind.count))

    def run(self, shard: int) -> int:
        """Draw and write a shard, and return how many samples it has."""
        threads = cv2.getNumThreads()
        cv2.setNumThreads(1)  # workers are the parallelism
        try:
            skipped: Counter[str] = Counter()
            with collector_paused():
                return self.writer.write(shard, self.kind.draw_all(self.indexes(shard), skipped), skipped)
        finally:
            cv2.setNumThreads(threads)
