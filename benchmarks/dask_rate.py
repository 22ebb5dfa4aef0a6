"""modescrc.compat.dask on one and two workers, over a Parquet archive, beside one process."""

import pickle
import tempfile
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
from distributed import Client, LocalCluster

import modescrc as mc
from modescrc import SwapTally
from modescrc.cli.timing import race
from modescrc.compat import dask
from modescrc.simulate import station_log

ROWS, FILES = 1 << 19, 12
FLEET = range(0x400000, 0x400000 + 300)


def write(folder):
    heard = mc.simulate.traffic(ROWS, bit_error_rate=3e-4, bursts=0.01, noise=0.02)
    rawmsg, names = pd.array(mc.to_hex(heard.frames)), pd.array([f"{one:06x}" for one in FLEET])
    paths = [folder / f"{number:02}.parquet" for number in range(FILES)]
    for number, path in enumerate(paths):
        swaps = {FLEET[0]: (0x40, 0x50, 0.1)}
        log = station_log(ROWS, FLEET, seed=number, swaps=swaps, bit_error_rate=0.002)
        columns = {
            "rawmsg": rawmsg,
            "time": heard.time + number * heard.time[-1],
            "reply": mc.to_hex(log.frames),
            "icao24": names.take(log.address - FLEET[0]),
            "bds": log.bds,
        }
        pd.DataFrame(columns).to_parquet(path)
    return paths


def in_one_process(paths):
    def check():
        receiver, accepted = mc.Receiver(), 0
        for table in (pd.read_parquet(path, columns=["rawmsg", "time"]) for path in paths):
            results = receiver.check(table.rawmsg, table.time).to_pandas()
            accepted += (results.status <= mc.Status.KNOWN).sum()
        return accepted

    def tally():
        counted = SwapTally()
        for table in (pd.read_parquet(path, columns=["reply", "icao24", "bds"]) for path in paths):
            counted.add(table.reply, table.icao24, table.bds)
        return counted.report()

    return {"check": check, "tally": tally}


def on_dask(folder):
    def check():
        results = dask.check(dd.read_parquet(folder), "rawmsg", "time")
        return (results.status <= int(mc.Status.KNOWN)).sum().compute()

    def tally():
        return dask.tally(dd.read_parquet(folder), "reply", "icao24", "bds").compute().report()

    return {"check": check, "tally": tally}


def show(name, calls, expected):
    found = {}
    timed = {job: lambda job=job: found.update({job: calls[job]()}) for job in calls}
    rates = (f"{job} {ROWS * FILES / best / 1e6:5.1f}" for job, best in race(timed, 0).items())
    print(f"{name:12} {', '.join(rates)} million rows/s", flush=True)
    assert expected in (None, found)
    return found


def ceiling(path):
    """One link of the chain, with its partition already in memory."""
    table, receiver = pd.read_parquet(path), mc.Receiver()
    receiver.check(table.rawmsg, table.time)
    before, later = pickle.dumps(receiver), table.time + np.ptp(table.time)

    def link():
        receiver = pickle.loads(before)
        return receiver.check(table.rawmsg, later), pickle.dumps(receiver)

    rate = ROWS / race({"link": link}, 1)["link"] / 1e6
    print(f"{'ceiling':12} check {rate:5.1f} million rows/s, on any number of workers")


if __name__ == "__main__":
    pa.set_cpu_count(1)
    with tempfile.TemporaryDirectory() as name:
        paths = write(Path(name))
        print(f"{ROWS * FILES:,} rows in {FILES} Parquet files")
        expected = show("one process", in_one_process(paths), None)
        assert expected["tally"].swapping == [FLEET[0]]
        for workers in 1, 2:
            # With no host, distributed would open a socket towards a public address.
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
            with cluster, Client(cluster):
                show(f"{workers} worker{'s' * (workers > 1)}", on_dask(name), expected)
        ceiling(paths[0])
