import random

import numpy as np
import pytest

import modescrc as mc
from support import sealed, uplink_overlay

ADDRESS = 0x5E401A
# The standard's bit numbers, written out apart from the package's table.
SD = {
    0: {"iis": (17, 20), "ovc": (28, 28)},
    1: {"iis": (17, 20), "mbs": (21, 22), "mes": (23, 25), "los": (26, 26)}
    | {"rss": (27, 28), "tms": (29, 32)},
    2: {"tcs": (21, 23), "rcs": (24, 26), "sas": (27, 28)},
    3: {"sis": (17, 22), "lss": (23, 23), "rrs": (24, 27), "ovc": (28, 28)},
    7: {"iis": (17, 20), "rrs": (21, 24), "los": (26, 26), "ovc": (28, 28), "tms": (29, 32)},
}
SD_NAMES = sorted({name for fields in SD.values() for name in fields})


def uplink(data, address=ADDRESS):
    return bytes.fromhex(sealed(data, uplink_overlay(address)))


@pytest.mark.parametrize(("di", "name"), [(di, name) for di in SD for name in SD[di]])
def test_each_subfield_lies_where_the_standard_puts_it(di, name):
    first, last = SD[di][name]
    for value in range(2 << last - first):
        frame = uplink(f"{4 << 27 | di << 16 | value << 32 - last:08X}")
        assert mc.encode_interrogation(ADDRESS, None, di=di, **{name: value}) == frame
        read = mc.decode_interrogation(frame)
        expected = dict.fromkeys(SD_NAMES, -1) | dict.fromkeys(SD[di], 0) | {name: value}
        assert {field: getattr(read, field) for field in SD_NAMES} == expected


@pytest.mark.parametrize(
    ("arguments", "data", "bds", "overlay"),
    [
        ({}, "20A00010", 0x40, True),
        ({"bds": "5,F"}, "20AF0F10", 0x5F, True),
        ({"bds": 0x5F, "di": 3, "uf": 5}, "28AB01F0", 0x5F, True),
        ({"bds": 0x5F, "sis": 1}, "20AB05F0", 0x5F, True),
        ({"bds": 0x10, "overlay": False, "pc": 1}, "21880000", 0x10, False),
        ({"bds": 0x40, "overlay": False, "rss": 1}, "20A10010", 0x40, False),
        ({"bds": None}, "20000000", -1, False),
        ({"rr": 15, "overlay": True}, "20780010", -1, True),
        ({"rr": 31, "di": 5, "sd": 0xBEFF}, "20FDBEFF", 0xF0, False),
        ({"uf": 20, "ma": bytes(range(249, 256))}, "A0A00010F9FAFBFCFDFEFF", 0x40, True),
        ({"uf": 21, "bds": None, "ma": "0102030405060A"}, "A80000000102030405060A", -1, False),
        ({"uf": 11, "code": 22, "pr": 9}, "5CB10000", -1, False),
        ({"uf": 0, "rl": 1, "aq": 1, "ds": 0xFF}, "0087FC00", -1, False),
        ({"uf": 16, "rl": 1, "mu": 5}, "8080000000000000000005", -1, False),
    ],
)
def test_whole_interrogations(kernel, arguments, data, bds, overlay):
    assert mc.encode_interrogation(ADDRESS, **arguments) == uplink(data)
    read = mc.decode_interrogation(uplink(data))
    assert (read.address, read.bds, read.overlay) == (ADDRESS, bds, overlay)
    for name, value in arguments.items():
        assert not isinstance(value, int) or getattr(read, name) == value
    assert read.ma == (int(data[8:], 16) if read.uf in (20, 21) else -1)


def test_a_batch_equals_its_rows_and_survives_the_round_trip(kernel):
    rng = np.random.default_rng(0)
    columns = {
        "address": rng.integers(0, 1 << 24, 70),
        "bds": rng.integers(-1, 256, 70),
        "overlay": rng.random(70) < 0.5,
        "uf": rng.choice([4, 5, 20, 21], 70),
        "iis": rng.integers(0, 16, 70),
    }
    rows = mc.encode_interrogation(**columns)
    for i, row in enumerate(rows):
        one = mc.encode_interrogation(**{name: values[i] for name, values in columns.items()})
        assert one.ljust(14, b"\0") == bytes(row)
    read = mc.decode_interrogation(rows)
    assert all((getattr(read, name) == values).all() for name, values in columns.items())
    assert (mc.encode_interrogation(**read.to_dict()) == rows).all()
    assert mc.encode_interrogation([]).shape == (0, 14)


def test_a_large_batch_of_few_requests():
    bds, di = np.tile([0x40, 0x41, -1, 0x50], 500), np.tile([0, 3, 7, 7], 500)
    four = [bytes(row) for row in mc.encode_interrogation(ADDRESS, bds[:4], di=di[:4])]
    assert [bytes(row) for row in mc.encode_interrogation(ADDRESS, bds, di=di)] == four * 500
    di[1777] = 0
    with pytest.raises(ValueError, match="row 1777: DI 0 cannot carry register 41"):
        mc.encode_interrogation(ADDRESS, bds, di=di)


def test_formats_mix_in_a_batch():
    read = mc.decode_interrogation(mc.encode_interrogation(ADDRESS, uf=[0, 4, 11, 16, 21]))
    assert read.bds.tolist() == [-1, 0x40, -1, -1, 0x40]
    assert read.code.tolist() == [-1, -1, 0, -1, -1]
    assert mc.decode_interrogation(uplink("F0" + "00" * 10)).uf == 24


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"bds": 0x5F, "di": 0}, "DI 0 cannot carry register 5F .*RRS"),
        ({"overlay": True, "di": 1}, "DI 1 cannot carry the overlay"),
        ({"bds": [0x40, 0x41], "di": 0}, "row 1: DI 0 cannot carry register 41"),
        ({"iis": 1, "sis": 2}, "no DI can carry"),
        ({"mbs": 1}, "no DI can carry .*mbs=1.*the overlay"),
        ({"uf": 11, "bds": 0x40}, "UF11 cannot carry register 40"),
        ({"uf": 11, "di": 3}, "UF11 cannot carry di=3"),
        ({"ma": 1}, "UF4 cannot carry ma"),
        ({"uf": 7}, "UF7 is not supported"),
        ({"bds": 0x40, "rr": 17}, "contradicts rr=17"),
        ({"sd": 1}, "give di"),
        ({"sd": 0x1000, "di": 0, "iis": 2}, "contradicts sd"),
        ({"iis": 16}, "iis 16 is out of range"),
        ({"bds": [1, 2], "iis": [1, 2, 3]}, "unequal lengths"),
        ({"isi": 1}, "no subfield 'isi'"),
    ],
)
def test_a_request_that_cannot_be_carried_says_why(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        mc.encode_interrogation(ADDRESS, **arguments)


@pytest.mark.parametrize("uf", [20, 21])
@pytest.mark.parametrize("request_bits", [0xA00010, 0xAF0F10, 0xAB01F0, 0x000000])
def test_a_comm_a_broadcast_asks_for_nothing_and_gets_no_reply(kernel, uf, request_bits):
    data = f"{uf << 27 | request_bits:08X}00000000000001"
    to_all, to_one = uplink(data, 0xFFFFFF), uplink(data)
    read = mc.decode_interrogation(to_all).to_dict()
    held = {name: value for name, value in read.items() if value != -1}
    assert held == {"uf": uf, "address": 0xFFFFFF, "overlay": False, "ma": 1}
    rows = mc.decode_interrogation([to_all, to_one] * 35)
    addressed = mc.decode_interrogation(to_one)
    assert (addressed.bds >= 0) == addressed.overlay == bool(request_bits)
    assert rows.bds.tolist() == [-1, addressed.bds] * 35
    assert rows.overlay.tolist() == [False, addressed.overlay] * 35
    assert mc.Transponder(ADDRESS).reply(to_all) is None
    assert mc.Transponder(ADDRESS).reply(to_one) is not None


def test_no_transponder_has_the_broadcast_address():
    with pytest.raises(ValueError, match="FFFFFF"):
        mc.Transponder(0xFFFFFF)


def outcome(call, *arguments, **options):
    try:
        result = call(*arguments, **options)
    except ValueError as error:
        return str(error)
    if hasattr(result, "to_dict"):
        return {name: np.asarray(value).tolist() for name, value in result.to_dict().items()}
    return result.tolist() if isinstance(result, np.ndarray) else result


def as_the_twin(call, *arguments, **options):
    found = outcome(call, *arguments, **options)
    with mc.use_kernel("python"):
        assert found == outcome(call, *arguments, **options), (arguments, options)
    return found


HIGHEST = {
    name: (2 << last - first) - 1 for sd in SD.values() for name, (first, last) in sd.items()
}
HIGHEST |= {"pc": 7, "rr": 31, "di": 7, "sd": 0xFFFF, "bds": 255, "overlay": 1, "code": 79}
HIGHEST |= {"pr": 15, "ic": 15, "cl": 7, "rl": 1, "aq": 1, "ds": 255}
HIGHEST |= dict.fromkeys(["ma", "mu"], (1 << 56) - 1)


def test_requests_are_written_or_refused_as_in_the_twin(compiled):
    rng, written, refused = random.Random(1), 0, 0
    for _ in range(250):
        names = rng.sample(sorted(HIGHEST), rng.randint(0, 3))
        names += ["bds"] * ("bds" not in names and rng.random() < 0.3)
        rows = [
            {name: rng.choice([0, rng.randint(0, HIGHEST[name])]) for name in names}
            | {"address": rng.getrandbits(24), "uf": rng.choice([0, 4, 4, 5, 11, 16, 20, 21, 24])}
            for _ in range(9)
        ]
        frames = [as_the_twin(mc.encode_interrogation, **row) for row in rows]
        sound = [row for row, frame in zip(rows, frames, strict=True) if isinstance(frame, bytes)]
        written, refused = written + len(sound), refused + len(rows) - len(sound)
        for batch in sound * rng.randint(1, 5), sound + rows:
            columns = {name: [row[name] for row in batch] for name in rows[0]}
            as_the_twin(mc.encode_interrogation, **columns)
    assert min(written, refused) > 500


@pytest.mark.parametrize("count", [1, 31, 333])
def test_any_bits_are_read_as_in_the_twin(compiled, count):
    rng, frames = random.Random(count), []
    for _ in range(count):
        uf = rng.choice([4, 5, 11, 20, 20, 21, 21, rng.randrange(32)])
        data = bytearray([uf << 3 | rng.randrange(8), *rng.randbytes(10 if uf >= 16 else 3)])
        if uf >= 16 and rng.random() < 0.5:  # as register 10 starts
            data[4] = 0x10
        frame = uplink(data.hex(), rng.choice([0xFFFFFF, rng.getrandbits(24)])).hex()
        frames.append(frame[:-2] if rng.random() < 0.05 else frame)
    rows = mc.pack(frames, errors="mark")
    for call in mc.decode_interrogation, mc.overlay_capable, mc.capability:
        for given in rows, frames, *frames[:20]:
            as_the_twin(call, given)
            as_the_twin(call, given, errors="mark")
