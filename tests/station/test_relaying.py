"""What `check` passes on of a feed: stamps, and the records that are no frames."""

import io
import json
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from loopback import GPS_STATUS, HEARTBEAT, accepted, beast, port_of, received, record, server

from modescrc.capture.transport import network
from modescrc.cli import main
from support import flipped, sealed, squitter

LONG, SHORT = squitter(0x1A1A1A), sealed("5D1A1A1A")
MLAT, MADE_UP = 0xFF004D4C4154, 0xFFFFFFFFFFFF
MODE_AC, RECEIVER_ID = record(0x31, b"\0\0\0\0\x1a\x07\x09\x12\x1a"), record(0xE3, b"receiver")
WALL_CLOCK = b"\x1a\xe8" + (1_700_000_000_026).to_bytes(8, "little")


class Trickle(io.RawIOBase):
    """A pipe that gives its data in pieces."""

    def __init__(self, data, cuts):
        ends = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
        self.pieces = [data[a:b] for a, b in pairwise(ends) if a < b]

    def readable(self):
        return True

    def readinto(self, room):
        piece = self.pieces.pop(0) if self.pieces else b""
        if len(piece) > len(room):
            self.pieces.insert(0, piece[len(room) :])
        room[: len(piece)] = piece[: len(room)]
        return min(len(piece), len(room))


@pytest.fixture
def check(tmp_path, monkeypatch):
    def run(data, *flags, to="beast", cuts=()):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(data, cuts))))
        flags = *flags, "--output-format", to, "--output", str(tmp_path / "out")
        assert main(["check", "-", *flags]) == 0
        return (tmp_path / "out").read_bytes()

    return run


def pushed(path, *flags):
    with server() as decoder, ThreadPoolExecutor() as pool:

        def read():
            with accepted(decoder) as connection:
                return received(connection)

        data = pool.submit(read)
        assert main(["check", str(path), "-o", f"tcp://127.0.0.1:{port_of(decoder)}", *flags]) == 0
        return data.result()


def body(size):
    byte = st.sampled_from([0, 0x1A, 0x33]) | st.integers(0, 255)
    return st.lists(byte, min_size=size, max_size=size).map(bytes)


STAMPS = st.sampled_from([0, MLAT, MADE_UP, 80000 << 30 | 5]) | body(6).map(int.from_bytes)
FRAMES = st.builds(beast, st.sampled_from([LONG, SHORT]), STAMPS, st.integers(0, 255))
SIZES = {0x31: 9, 0x34: 21, 0x35: 21, 0xE3: 8, ord("W"): 1, ord("P"): 3}
OTHERS = st.one_of(
    *(body(size).map(lambda data, kind=kind: record(kind, data)) for kind, size in SIZES.items()),
    body(37).map(lambda data: record(0xEC, b"s" + data)),
    body(8).map(lambda data: b"\x1a\xe8" + data),
    st.sampled_from([GPS_STATUS, HEARTBEAT, WALL_CLOCK, b"\x1a\xeb-00a1;\n", b"\x1a\xe4c0ffee"]),
)


@given(
    st.lists(FRAMES | OTHERS, max_size=30),
    st.integers(0, 30),
    st.lists(st.integers(0, 2000), max_size=12),
    st.sampled_from([(), ("--clock", "gps"), ("--clock", "48e6"), ("--clock", "arrival")]),
)
def test_sound_records_come_out_byte_for_byte(kernel, check, records, at, cuts, clock):
    records.insert(at, beast(LONG, 7))
    stream, flags = b"".join(records), ("--format", "beast", *clock)
    assert check(stream, *flags, "--pass-through", cuts=cuts) == stream
    assert check(stream, *flags, cuts=cuts) == b"".join(r for r in records if r[1] in b"234")


@pytest.mark.parametrize("name", ["adsbmap_2026-07-14.beast", "traffic_dump1090.beast"])
def test_a_real_capture_loses_only_frames_and_changes_nothing(captures, check, name):
    stream = (captures / name).read_bytes()
    out = check(stream, "--pass-through", "--max-bits", "0")
    came, went = (re.findall(rb"\x1a[^\x1a](?:[^\x1a]|\x1a\x1a)*", data) for data in (stream, out))
    rest = iter(came)
    assert len(went) > len(came) / 2 and all(record in rest for record in went)
    assert [r for r in came if r[1] not in b"23"] == [r for r in went if r[1] not in b"23"]


@pytest.mark.parametrize("clock", [(), ("--clock", "gps"), ("--clock", "arrival")])
def test_stamps_are_the_same_in_avr(check, clock):
    stamps = [80000 << 30 | 5, MLAT, MADE_UP]
    lines = "".join(f"@{stamp:012X}{LONG};\n" for stamp in stamps) + f"*{SHORT};\n"
    frames = b"".join(beast(LONG, stamp) for stamp in stamps) + beast(SHORT)
    assert check(GPS_STATUS + WALL_CLOCK + frames, *clock, to="avr") == lines.encode()
    assert check(lines.encode(), *clock, to="avr") == lines.encode()
    assert check(lines.encode(), *clock) == frames


def test_a_table_gets_stamps_made_from_its_times(check):
    table = f"time,frame\n1.5,{LONG}\n2.25,{SHORT}\n".encode()
    assert check(table) == beast(LONG, 18_000_000) + beast(SHORT, 27_000_000)


def test_mode_ac_passes_between_beast_and_avr(kernel, check):
    lines = f"*0000;\n*{LONG};\n<000000001A0709121A;\n@0000000000057700;\n*{SHORT};\n*1200;\n"
    records = [HEARTBEAT, beast(LONG), MODE_AC, record(0x31, b"\0\0\0\0\0\5\0\x77\0"), beast(SHORT)]
    stream = b"".join(records) + record(0x31, bytes(7) + b"\x12\0")
    assert check(lines.encode(), "--pass-through") == stream
    assert check(RECEIVER_ID + stream, "--pass-through", to="avr") == lines.encode()
    plain = f"*0000;\n*{LONG};\n*121A;\n*7700;\n*{SHORT};\n*1200;\n"
    assert check(stream, "--pass-through", to="plain") == plain.encode()
    assert check(stream, to="avr") == f"*{LONG};\n*{SHORT};\n".encode()


def test_the_network_gets_the_others_in_place_among_filtered_frames(compiled, tmp_path):
    bad, mended = beast(flipped(LONG, 20, 40, 60, 80), 3), beast(flipped(LONG, 50), 4)
    stream, expected = [GPS_STATUS], [GPS_STATUS]
    for i in range(20_000):
        other = [MODE_AC, RECEIVER_ID, b""][i % 3] * (i % 2048 in (0, 1, 2047) or i % 7 == 0)
        stream += [other, [beast(LONG, i), bad, mended, beast(SHORT, i)][i % 4]]
        expected += [other, [beast(LONG, i), b"", beast(LONG, 4), beast(SHORT, i)][i % 4]]
    (tmp_path / "in").write_bytes(b"".join(stream) + MODE_AC)
    assert pushed(tmp_path / "in") == b"".join(expected) + MODE_AC


@pytest.mark.parametrize("format", ["avr", "plain", "hex", "time-hex", "csv", "jsonl"])
def test_the_network_takes_other_formats(tmp_path, check, format):
    stream = b"".join(beast([LONG, SHORT][i % 2], 12_000 * i + 1, 9) for i in range(3000))
    (tmp_path / "in").write_bytes(stream)
    assert pushed(tmp_path / "in", "--output-format", format) == check(stream, to=format)


def test_a_feed_is_relayed_before_its_stamps_are_judged(monkeypatch, capsys):
    monkeypatch.setattr("modescrc.capture.formats.stamps._LIVE_HOLD", 1e6)
    noon_ahead = (int(time.time()) + 43200) % 86400 << 30  # so not plainly the time of day
    first, later = beast(LONG, noon_ahead), GPS_STATUS + beast(SHORT, noon_ahead + 1000)
    with server() as feed, server() as decoder, ThreadPoolExecutor() as pool:
        source, target = (f"tcp://127.0.0.1:{port_of(each)}" for each in (feed, decoder))
        status = pool.submit(main, ["check", source, "-o", target, "--no-reconnect", "--json"])
        with accepted(decoder) as outlet, accepted(feed) as inlet:
            for records in first, later:
                inlet.sendall(records)
                assert received(outlet, len(records)) == records
    assert status.result() == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["accepted"] == 2 and summary["span"]["clock"] == "gps"
    assert summary["span"]["end"] - summary["span"]["start"] < 1


def test_a_replay_that_reaches_nobody_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(network, "PATIENCE_SECONDS", 0.01)
    (tmp_path / "in").write_bytes(beast(LONG, 1) + MODE_AC)
    assert main(["check", str(tmp_path / "in"), "--listen", "0", "--json"]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["dropped"] == 2 and "2 records were dropped" in printed.err
