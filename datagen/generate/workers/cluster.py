"""Renders shards on a Dask cluster whose workers share the output folder."""

import secrets
import shutil
from collections.abc import Generator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from datagen.core.errors import InputError, import_extra
from datagen.dataset.manifest import library_versions
from datagen.generate.workers.job import Job

_CONNECT_SECONDS = 10
_SHARDS_UNDER_WAY = 512


def run_on_cluster(job: Job, shards: Sequence[int], address: str, work: Path) -> Generator[int, None, None]:
    """Yield the number of samples in each shard as it ends. Dask redoes a dead worker's shards."""
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    inputs = work / f"inputs-{secrets.token_hex(4)}"
    with client:
        inputs.mkdir()
        try:
            shared = replace(job, kind=job.kind.copy_to(inputs))
            # A task and not scattered data, so that Dask can make it again when its holder dies.
            held = client.submit(_hold, _Parcel(shared), pure=False)
            waiting = iter(shards)
            futures = distributed.as_completed(loop=client.loop)

            def submit(count: int) -> None:
                for shard in islice(waiting, count):
                    futures.add(client.submit(_run_shard, held, shard, pure=False))

            submit(_SHARDS_UNDER_WAY)
            for future in futures:
                yield future.result()
                submit(1)
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise ChildProcessError(f"the cluster gave up ({error}): run the same command to resume") from None
        finally:
            shutil.rmtree(inputs, ignore_errors=True)


class _Parcel:
    """A job with its maker's library versions. As a plain class, Dask does not search it for tasks."""

    def __init__(self, job: Job) -> None:
        self.job, self.versions = job, library_versions()


def _hold(parcel: _Parcel) -> _Parcel:
    return parcel


def _run_shard(parcel: _Parcel, shard: int) -> int:
    job, versions = parcel.job, parcel.versions
    if not job.writer.receipts.is_dir():
        raise InputError(f"a worker can't see {job.writer.root}: all must share the output folder, at one path")
    own = library_versions()
    if other := [f"{name} {own[name]}, not {versions[name]}" for name in own if own[name] != versions[name]]:
        raise InputError(f"a worker has {'; '.join(other)}, so it might draw other pixels")
    return job.run(shard)
