"""One dataset's work, cut into shards that can be done anywhere and in any order."""

import gc
from collections import Counter
from dataclasses import dataclass

import cv2

from datagen.dataset.shard import ShardWriter
from datagen.generate.kinds.kind import Kind


@dataclass(frozen=True)
class Job:
    kind: Kind
    writer: ShardWriter

    def indexes(self, shard: int) -> range:
        size = self.kind.shard_size
        return range(shard * size, min((shard + 1) * size, self.kind.count))

    def run(self, shard: int) -> int:
        """Draw and write a shard, and return how many samples it has."""
        threads, collecting = cv2.getNumThreads(), gc.isenabled()
        # Workers are the parallelism. Records hold no cycles, and searching the caches for some is slow.
        cv2.setNumThreads(1)
        gc.disable()
        try:
            skipped: Counter[str] = Counter()
            return self.writer.write(shard, self.kind.draw_all(self.indexes(shard), skipped), skipped)
        finally:
            cv2.setNumThreads(threads)
            if collecting:
                gc.enable()
