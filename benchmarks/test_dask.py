"""modescrc.compat.dask on one and two workers, over a Parquet archive, beside one process."""

import operator
from functools import partial

import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
import pytest
from distributed import Client, LocalCluster

import modescrc as mc
from modescrc.compat import dask

ROWS, FILES = 1 << 19, 8
FLEET = range(0x400000, 0x400000 + 300)


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    heard = mc.simulate.traffic(ROWS, bit_error_rate=3e-4, bursts=0.01, noise=0.02)
    swaps = {FLEET[0]: (0x40, 0x50, 0.1)}
    log = mc.simulate.station_log(ROWS, FLEET, swaps=swaps, bit_error_rate=0.002)
    columns = {
        "rawmsg": mc.to_hex(heard.frames),
        "reply": mc.to_hex(log.frames),
        "icao24": pd.array([f"{one:06x}" for one in FLEET]).take(log.address - FLEET[0]),
        "bds": log.bds,
    }
    table, folder = pd.DataFrame(columns), tmp_path_factory.mktemp("archive")
    paths = [folder / f"{number}.parquet" for number in range(FILES)]
    for number, path in enumerate(paths):
        table.assign(time=heard.time + number * heard.time[-1]).to_parquet(path)
    threads = pa.cpu_count()
    pa.set_cpu_count(1)
    yield paths
    pa.set_cpu_count(threads)
    for path in paths:
        path.unlink()


@pytest.fixture(scope="module")
def clients():
    # With no host, distributed would open a socket towards a public address.
    cluster = partial(
        LocalCluster,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with (
        cluster(n_workers=1) as small,
        cluster(n_workers=2) as large,
        Client(small, set_as_default=False) as one,
        Client(large, set_as_default=False) as two,
    ):
        yield {"one worker": one, "two workers": two}


def race_workers(race, clients, row, alone, on_dask):
    calls = {"one process": alone} | {n: partial(on_dask, client) for n, client in clients.items()}
    is_right = partial(operator.eq, alone())
    race("dask", row, calls, ROWS * FILES, expected=is_right, unit="row", turns=2)


def test_check(race, paths, clients):
    def alone():
        receiver, accepted = mc.Receiver(), 0
        for table in (pd.read_parquet(path, columns=["rawmsg", "time"]) for path in paths):
            results = receiver.check(table.rawmsg, table.time).to_pandas()
            accepted += (results.status <= mc.Status.KNOWN).sum()
        return accepted

    def on_dask(client):
        results = dask.check(dd.read_parquet(paths[0].parent), "rawmsg", "time")
        return (results.status <= int(mc.Status.KNOWN)).sum().compute(scheduler=client)

    race_workers(race, clients, "`check`", alone, on_dask)


def test_tally(race, paths, clients):
    def alone():
        counted = mc.SwapTally()
        for table in (pd.read_parquet(path, columns=["reply", "icao24", "bds"]) for path in paths):
            counted.add(table.reply, table.icao24, table.bds)
        return counted.report()

    def on_dask(client):
        counted = dask.tally(dd.read_parquet(paths[0].parent), "reply", "icao24", "bds")
        return counted.compute(scheduler=client).report()

    race_workers(race, clients, "`tally`", alone, on_dask)
