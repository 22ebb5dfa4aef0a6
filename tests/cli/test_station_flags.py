"""`check --listen`, `--output tcp://`, `--pass-through` and `--stats`, and advice on the gain."""

import json
import os
import socket
import threading
import tracemalloc
from collections import Counter
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
from processes import PATIENCE, eventually, interrupt, next_line, started, url

import modescrc as mc
from modescrc.cli import main
from modescrc.cli.check.stats import Lag
from modescrc.cli.check.totals import Totals
from support import MODESCRC, SQUITTER, altitude_reply, flipped, rows_of, sealed, squitter

pytestmark = pytest.mark.heavy
MODE_AC = bytes.fromhex("1A31 000000000002 20 1234")


def record(frame, stamp=1):
    return bytes.fromhex(f"1A33 {stamp:012X} 20 {frame}")


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(content, flags, status=0):
        (tmp_path / "in").write_bytes(content)
        assert main(["check", "in", *flags.split()]) == status
        said = capsys.readouterr()
        return [*map(json.loads, said.out.splitlines())] if "--json" in flags else "".join(said)

    return call


def test_a_feed_is_pushed_served_and_counted_at_once(server):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]

    def connected():
        with suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port), PATIENCE)

    def periods():
        return iter(lambda: json.loads(next_line(process.stdout)), None)

    decoder = socket.create_server(("127.0.0.1", 0))
    decoder.settimeout(PATIENCE)
    flags = "-o", url(decoder), "--listen", port, "--stats", "0.05", "--json"
    with decoder, started(*MODESCRC, "check", url(server), *flags) as process:
        feed, push, pull = server.accept()[0], decoder.accept()[0], eventually(connected)
        with feed, push, pull:
            silent = next(period for period in periods() if period["readers"] == 2)
            assert (silent["frames"], silent["status"], silent["dropped"]) == (0, {}, 0)
            feed.sendall(record(flipped(SQUITTER, 50)) + MODE_AC + record(SQUITTER, 3))
            expected = record(SQUITTER) + MODE_AC + record(SQUITTER, 3)
            for reader in push, pull:
                with reader.makefile("rb") as stream:
                    assert stream.read(len(expected)) == expected
            interrupt(process)
            *rest, summary = map(json.loads, process.communicate(timeout=PATIENCE)[0].splitlines())
    assert process.returncode == 0
    assert sum((Counter(period["status"]) for period in rest), Counter()) == summary["status"]
    assert [summary[key] for key in ("frames", "readers", "connections", "dropped")] == [2, 2, 2, 0]


@pytest.mark.skipif(os.name == "nt", reason="needs a pipe that can be filled without blocking")
def test_ctrl_c_ends_a_run_whose_statistics_nobody_reads(server):
    outlet, inlet = os.pipe()
    os.set_blocking(inlet, False)
    with suppress(BlockingIOError):
        while True:
            os.write(inlet, bytes(4096))
    os.set_blocking(inlet, True)
    command = *MODESCRC, "check", url(server), "--stats", "0.001"
    with open(outlet), open(inlet, "w"), started(*command, stdout=inlet) as process:
        server.accept()[0].close()
        assert b"trying again" in next_line(process.stderr)
        interrupt(process)
        assert process.wait(PATIENCE) == 0


def test_a_file_is_played_to_a_decoder_in_the_format_asked_for(check, server):
    def receive():
        with server.accept()[0] as connection, connection.makefile("rb") as stream:
            received.append(stream.read())

    received = []
    (thread := threading.Thread(target=receive)).start()
    said = check(record(SQUITTER) * 3, f"-o {url(server)} --output-format plain")
    thread.join(PATIENCE)
    assert received == [f"*{SQUITTER};\n".encode() * 3]
    assert "1 connection in all" in said and "0 records" in said


def test_other_records_reach_a_file_only_on_request(check, tmp_path):
    content = record(SQUITTER) + MODE_AC + record(SQUITTER, 3)
    check(content, "-o out.beast")
    assert (tmp_path / "out.beast").read_bytes() == content.replace(MODE_AC, b"")
    check(content, "-o out.beast --pass-through")
    assert (tmp_path / "out.beast").read_bytes() == content


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--pass-through", "needs --output or --listen"),
        ("--pass-through -o out.csv", "csv holds only frames"),
        ("--output-format avr", "needs --output or --listen"),
        ("--listen nonsense", "nonsense"),
        ("-o tcp://127.0.0.1", "tcp://127.0.0.1"),
        ("-o {url} --output-format parquet", "arquet"),
        ("--listen {port}", "{port}"),
    ],
)
def test_a_slip_takes_one_line(check, server, flags, cause):
    names = {"url": url(server), "port": server.getsockname()[1]}
    said = check(record(SQUITTER), flags.format(**names), status=2)
    assert cause.format(**names) in said and said.count("\n") == 1


def air(amplitude, noise, count=120):
    """Pulses of this height, as a share of full scale, in Gaussian noise of this RMS: as cf32."""
    frames = [squitter(0xABC000 + number % 3) for number in range(count)]
    pulses = np.zeros((count, 600))
    pulses[:, [100, 102, 107, 109]] = 1
    bits = np.unpackbits(rows_of(frames), axis=1)
    pulses[:, 116:340] = np.stack([bits, 1 - bits], axis=2).reshape(count, -1)
    hiss = np.random.default_rng(0).normal(0, noise / 2**0.5, (pulses.size, 2))
    return (
        (hiss + np.outer(pulses.ravel(), [amplitude, amplitude]) / 2**0.5).astype("<f4").tobytes()
    )


@pytest.mark.parametrize(
    ("amplitude", "noise", "strong", "advice"),
    [(1.2, 0.03, 1, ["high"]), (0.85, 0.03, 0, []), (0.05, 0.003, 0, ["low"])],
)
def test_levels_and_advice_on_the_gain(check, extension, amplitude, noise, strong, advice):
    flags = "--format cf32 --rate 2e6 --stats 999"
    period, summary = check(air(amplitude, noise), f"{flags} --json")
    for found in period, summary:
        assert (found["frames"], found["aircraft"], found["strong_share"]) == (120, 3, strong)
        assert found["noise_dbfs"] == pytest.approx(20 * np.log10(noise), abs=3)
    assert [warning.split(":")[0] for warning in summary["warnings"]] == [
        f"The gain looks too {way}" for way in advice
    ]
    assert summary["strict"] and period["behind_seconds"] >= 0
    line = check(air(amplitude, noise), flags).splitlines()[0]
    assert f"dBFS, {strong:.1%} of frames above -3 dBFS" in line and line.endswith("s behind")


@pytest.mark.parametrize("effort", ["low", "high"])
def test_effort_reaches_the_search(check, extension, effort):
    samples = air(0.1, 0.04, 300)
    (summary,) = check(samples, f"--format cf32 --rate 2e6 --effort {effort} --json")
    assert summary["frames"] == sum(map(len, mc.read("in", "cf32", rate=2e6, effort=effort)))


def test_repairs_and_data_parity_are_counted_in_frames_that_come_judged():
    result = mc.Receiver().check([SQUITTER, *[altitude_reply(0x4840D6)] * 3])
    result.corrected[1:], result.bds[3] = (1, 3, 0), 0x40  # as the search of samples may give them
    result.address[1] = 0xABCDEF
    totals = Totals()
    totals.add(SimpleNamespace(_reception=result, _rms=np.array([180, 181, 9, 9], "u1")), result)
    assert totals.as_dict()["repairs"] == {"1": 1, "2": 0, "3": 1} and totals.accepted == 4
    assert totals.as_dict()["aircraft"] == 2
    assert totals.registers.sum() == totals.registers[0x40] == 1 and totals.strong_share == 0.25


def test_data_parity_in_samples_reaches_the_summary(check, extension):
    frames = [SQUITTER] * 5 + [sealed("A000183885E42F31300000", 0x4840D6 ^ 0x400000)] * 3
    samples = mc.simulate.modulate(frames, np.arange(1, 9) * 1e-3).tobytes()
    (summary,) = check(samples, "--format cu8 --rate 2.4e6 --data-parity 40 --json")
    assert (summary["accepted"], summary["aircraft"], summary["data_parity"]) == (8, 1, {"40": 3})


def test_lag_leaves_out_the_start_and_the_drift_of_a_radio():
    lag, source = Lag(), SimpleNamespace(seconds=0.0, input=SimpleNamespace(connected=True))

    def at(now, searched):
        source.seconds = searched
        lag.look(source, now)
        return lag.seconds

    assert [at(0, 0), at(2, 0), at(3, 0.1), at(4, 1.1)] == pytest.approx([0] * 4)
    assert at(14, 6.1) == pytest.approx(5, abs=0.01) and at(20, 17.1) == pytest.approx(0)
    week = 7 * 86_400
    assert at(20 + week, 17.1 + week * (1 - 1e-4)) == 0
    assert at(21 + week, 0.1) == 0  # a new connection


def test_memory_is_flat_over_a_week(check, extension, tmp_path):
    from modescrc.capture.writing.frame_writers import as_beast, counters

    def peak(days):
        count = 150_000 * days
        frames = mc.simulate.traffic(count, aircraft=2000 * days).frames
        stamps = counters(np.linspace(1, 86_400 * days, count))
        (tmp_path / "week").write_bytes(as_beast(frames, stamps, np.ones(count, "u1")))
        tracemalloc.start()
        assert main(["check", "week", "--stats", "0.01", "--json"]) == 0
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(7) < peak(2) + 12e6  # the five days' frames and times alone are 16 MB
