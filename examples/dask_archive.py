"""Check a partitioned Parquet archive on Dask, with the result that one process would give.

    python dask_archive.py ARCHIVE RESULTS [SCHEDULER]

ARCHIVE holds Parquet files with `rawmsg` and `time` columns, whose names sort in time order.
Reading, parsing and writing take most of the time, and run in parallel. The check itself is
a chain, in which each partition hands its Receiver on to the next: that is how an address
heard in one partition is known in the one after it.
"""

import copy
import sys
from pathlib import Path

import pyarrow.parquet as pq
from dask import delayed
from dask.distributed import Client, LocalCluster

import modescrc as mc


def load(path: Path) -> tuple:
    table = pq.read_table(path, columns=["rawmsg", "time"], partitioning=None)
    texts, time = table["rawmsg"], table["time"].to_numpy()
    sound = mc.syndrome(texts, errors="mark") != mc.INVALID
    # Packed rows are the cheapest to send and to check, but only text can be malformed.
    return (mc.pack(texts) if sound.all() else texts), time


def check(receiver: mc.Receiver, partition: tuple) -> tuple:
    receiver = copy.deepcopy(receiver)  # Dask may run a task again, so its inputs must not change
    return receiver, receiver.check(*partition)


def save(result: mc.Reception, path: Path) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(result.to_arrow(), path)
    return int(result.accepted.sum())


def check_archive(client: Client, archive: Path, results: Path, receiver: mc.Receiver) -> int:
    """Writes a file of results for each partition, and gives the number of frames accepted."""
    if results.resolve().is_relative_to(archive.resolve()):
        raise ValueError("the results must go outside the archive")
    saved = []
    for path in sorted(archive.rglob("*.parquet")):
        receiver, result = delayed(check, nout=2)(receiver, delayed(load)(path))
        saved.append(delayed(save)(result, results / path.relative_to(archive)))
    if not saved:
        raise FileNotFoundError(f"no .parquet files under {archive}")
    return sum(client.gather(client.compute(saved)))


def local_cluster() -> LocalCluster:
    quiet = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    with Client(sys.argv[3] if len(sys.argv) == 4 else local_cluster()) as client:
        accepted = check_archive(client, Path(sys.argv[1]), Path(sys.argv[2]), mc.Receiver())
    print(f"{accepted:,} frames accepted")
