"""Dask gives what one process gives."""

import itertools
import os
import signal
import sys
import time
from importlib import import_module

import numpy as np
import pytest

import modescrc as mc
from modescrc import SwapTally
from modescrc.simulate import station_log
from support import run

pytestmark = pytest.mark.heavy
dask, dd, pd = map(pytest.importorskip, ("dask", "dask.dataframe", "pandas"))
lazily = import_module("modescrc.compat.dask")
FLEET = [0x4840D6, 0x3C6674, 0x040621, 0xA0B1C2]
SETTINGS = [{}, {"max_bits": 2, "min_sightings": 2, "ttl": 5}]


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="sync"):
        yield


@pytest.fixture(scope="module")
def heard():
    traffic = mc.simulate.traffic(6000, rate=20, aircraft=40, bit_error_rate=1e-3, noise=0.05)
    table = pd.DataFrame({"rawmsg": mc.to_hex(traffic.frames), "time": traffic.time, "site": 7})
    table.loc[2500, "rawmsg"], table.loc[10, "rawmsg"] = None, "junk"
    return table.set_axis(table.index + 100)


@pytest.fixture(scope="module")
def asked():
    log = station_log(6000, FLEET, swaps={FLEET[2]: (0x40, 0x50, 0.2)}, bit_error_rate=0.002)
    return pd.DataFrame(
        {
            "reply": mc.to_hex(log.frames),
            "icao24": [f"{address:06x}" for address in log.address],
            "bds": log.bds,
            "uplink": mc.to_hex(mc.encode_interrogation(log.address, log.bds)),
        }
    )


def assert_same(found, result, index, **options):
    pd.testing.assert_frame_equal(found, result.to_pandas(**options).set_axis(index))


def report_of(asked):
    tally = SwapTally()
    tally.add(asked.reply, asked.icao24, asked.bds)
    return tally.report()


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_the_receiver_goes_from_partition_to_partition(heard, settings):
    receiver = mc.Receiver(**settings)
    found = lazily.check(dd.from_pandas(heard, 7), "rawmsg", "time", receiver=receiver)
    expected = mc.Receiver(**settings).check(heard.rawmsg, heard.time)
    for _ in range(2):
        assert_same(found.compute(), expected, heard.index)
    assert len(receiver.known()) == 0 and found.known_divisions
    assert found.dtypes.equals(found.compute().dtypes)
    assert found.partitions[5].compute().equals(found.compute().loc[found.divisions[5] :][:857])
    afresh = mc.Receiver(**settings).check(heard.rawmsg[857:], heard.time[857:])
    assert not np.array_equal(afresh.status, np.asarray(expected.status)[857:])  # edges matter


def test_an_archive_with_dates_empty_partitions_and_kept_columns(heard, tmp_path):
    table = heard.assign(time=pd.to_datetime(heard.time + 1.7e9, unit="s", utc=True))
    for number, ends in enumerate(itertools.pairwise([0, 0, *range(500, 6001, 500), 6000])):
        table[slice(*ends)].to_parquet(tmp_path / f"part.{number}.parquet")
    found = lazily.check(dd.read_parquet(tmp_path), "rawmsg", "time", keep=["time"]).compute()
    assert found.pop("time").equals(table.time)
    assert_same(found, mc.Receiver().check(table.rawmsg, table.time), table.index)


def test_nothing_runs_until_it_is_computed(heard, asked):
    def refuse(partition):
        raise RuntimeError("computed")

    frames, log = (dd.from_pandas(t, 3).map_partitions(refuse, meta=t[:0]) for t in (heard, asked))
    for lazy in (
        lazily.check(frames, "rawmsg"),
        lazily.verify(log, "reply", "icao24", "bds"),
        lazily.tally(log, "reply", "icao24", "bds"),
    ):
        with pytest.raises(RuntimeError, match="computed"):
            lazy.compute()


def test_verify_and_the_tally(asked):
    table = dd.from_pandas(asked, 19)
    expected = mc.verify(asked.reply, asked.icao24, asked.bds)
    for request in {"address": "icao24", "bds": "bds"}, {"interrogations": "uplink"}:
        assert_same(lazily.verify(table, "reply", **request).compute(), expected, asked.index)
        report = lazily.tally(table, "reply", **request).compute().report()
        assert report == report_of(asked) and report.swapping == [FLEET[2]]
    found = lazily.verify(table, "reply", "icao24", keep="icao24").compute()
    assert found.pop("icao24").tolist() == asked.icao24.tolist()
    assert_same(found, mc.verify(asked.reply, asked.icao24, None), asked.index)
    found = lazily.verify(table, "reply", FLEET[0], 0x40).compute()
    assert_same(found, mc.verify(asked.reply, FLEET[0], 0x40), asked.index)


def test_nulls_and_unreadable_requests(asked):
    spoilt = asked[:40].astype({"bds": float}).assign(dp=pd.array([True] * 39 + [None], "boolean"))
    spoilt.loc[3, "bds"], spoilt.loc[4, "bds"], spoilt.loc[5, "reply"] = None, 300, None
    spoilt.loc[26, "icao24"], spoilt.loc[27, "icao24"] = "4.84E+09", None
    table = dd.from_pandas(spoilt, 2)
    arguments = table, "reply", "icao24", "bds", "dp"
    sound = asked[:40]
    expected = np.array(mc.verify(sound.reply, sound.icao24, sound.bds).verdict)
    expected[[3, 39]], expected[[4, 5, 26, 27]] = mc.Verdict.MISMATCH, mc.Verdict.MALFORMED
    assert lazily.verify(*arguments, errors="mark").compute().verdict.tolist() == [*expected]
    assert lazily.tally(*arguments, errors="mark").compute().report().verdict["malformed"] == 4
    with pytest.raises(ValueError, match=r"column 'icao24', index 26: address '4.84E\+09' is not"):
        lazily.verify(table, "reply", "icao24").compute()
    with pytest.raises(ValueError, match="column 'icao24', index 27: "):
        lazily.verify(table.loc[27:], "reply", "icao24").compute()


def test_bad_arguments_are_reported_at_once(asked):
    table = dd.from_pandas(asked, 2)
    with pytest.raises(ValueError, match="no column is called 'icao'; the columns are 'reply', "):
        lazily.verify(table, "reply", "icao")
    with pytest.raises(TypeError, match="must be a Dask DataFrame, not Series"):
        lazily.check(table.reply, "reply")
    with pytest.raises(TypeError, match="must be a Receiver"):
        lazily.check(table, "reply", receiver=mc.Receiver)
    with pytest.raises(ValueError, match="either the addresses or the interrogations"):
        lazily.tally(table, "reply")
    with pytest.raises(ValueError, match="leave out bds and overlay"):
        lazily.tally(table, "reply", bds="bds", interrogations="uplink")
    with pytest.raises(ValueError, match="out of range"):
        lazily.tally(table, "reply", "icao24", 256)
    with pytest.raises(ValueError, match="cannot keep 'bds'"):
        lazily.verify(table, "reply", "icao24", keep="bds")


def test_without_dask_the_import_says_what_to_install():
    script = "import sys; sys.modules['dask'] = None; import modescrc.compat.dask"
    assert "'dask' extra" in run(sys.executable, "-c", script, status=1)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def test_a_cluster_that_loses_a_worker(heard, asked, tmp_path):
    distributed = pytest.importorskip("distributed")

    def held_back(partition, partition_info=None):
        deadline = time.monotonic() + 120
        if partition_info["number"] >= 6:
            distributed.secede()
            while not (tmp_path / "go").exists() and time.monotonic() < deadline:
                time.sleep(0.01)
        return partition

    frames, log = (
        dd.from_pandas(t, 12).map_partitions(held_back, meta=t[:0]) for t in (heard, asked)
    )
    # With no host, distributed would open a socket towards a public address to learn its own.
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, distributed.Client(cluster) as client:
        receivers = [mc.Receiver(**settings) for settings in SETTINGS]
        jobs = [lazily.check(frames, "rawmsg", "time", receiver=one) for one in receivers]
        jobs += [lazily.verify(log, "reply", "icao24", "bds")]
        jobs += [lazily.tally(log, "reply", "icao24", "bds")]
        futures = [client.compute(job) for job in jobs]

        def holder_of_a_receiver():
            for task in list(cluster.scheduler.tasks.values()):
                if task.prefix.name == "modescrc-receiver" and task.key[1] == 6 and task.who_has:
                    return next(iter(task.who_has))

        # Killed with no warning, so it hands nothing over, and the chain must be run again.
        victim = wait_for(holder_of_a_receiver)
        assert not any(future.done() for future in futures)
        os.kill(cluster.workers[victim.name].pid, signal.SIGKILL)
        wait_for(lambda: victim.address not in cluster.scheduler.workers)
        (tmp_path / "go").touch()
        *receptions, verdicts, tally = (future.result(120) for future in futures)

    for found, receiver in zip(receptions, receivers, strict=True):
        assert_same(found, receiver.check(heard.rawmsg, heard.time), heard.index)
    assert_same(verdicts, mc.verify(asked.reply, asked.icao24, asked.bds), asked.index)
    assert tally.report() == report_of(asked)
