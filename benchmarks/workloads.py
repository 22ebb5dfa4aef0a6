"""The frames and the peers that the benchmarks share."""

from functools import cache, partial

import numpy as np

import modescrc as mc
from modescrc._backend.native import codec as native
from modescrc.cli.timing import IN_CACHE, race

IN_MEMORY = 16_777_216
COMPILED = mc.kernels()[:-1]


@cache
def comm_b(count=IN_CACHE):
    return mc.simulate.traffic(count, mix={20: 2, 21: 1}, data_parity=1)


@cache
def mixed(count=IN_CACHE, **settings):
    return mc.simulate.traffic(count, **settings)


def report(label, target, calls, count=IN_CACHE, seconds=0.2):
    """The second call's speed against the first's: the median of five races."""
    races = [[*race(calls, seconds).values()] for _ in range(5)]
    theirs, ours = sorted(races, key=lambda times: times[0] / times[1])[2]
    verdict = "" if target is None else f"target {target}x" + " MISSED" * (theirs / ours < target)
    print(f"{label:48} {ours / count * 1e9:8.2f} ns {theirs / ours:7.2f}x  {verdict}", flush=True)


def words(count):
    return np.empty(count, np.uint32)


def baseline(rows):
    out = words(len(rows))

    def call():
        native.baseline(rows, out)
        return out

    return call


def numpy_tables(rows):
    """One 256-entry table for each byte position of a long frame."""
    probes = np.zeros((14, 256, 14), np.uint8)
    probes[np.arange(14), :, np.arange(14)] = np.arange(256)
    with mc.use_kernel("python"):
        tables = mc.syndrome(probes.reshape(-1, 14), bits=112).reshape(14, 256)

    def call():
        out = tables[0].take(rows[:, 0])
        for place in range(1, 14):
            out ^= tables[place].take(rows[:, place])
        return out

    return call


def pymodes(rows):
    from pyModeS.util import crc

    texts = mc.to_hex(rows).tolist()
    return lambda: [crc(text) for text in texts]


def _per_frame(crc, rows):
    """General CRC libraries give the parity of the data, so the field is split off beforehand."""
    pairs = [(bytes(row[:11]), int.from_bytes(row[11:].tobytes())) for row in rows]
    return lambda: [crc(data) ^ field for data, field in pairs]


def crcmod_plus(rows):
    import crcmod

    return _per_frame(crcmod.mkCrcFun(0x1FFF409, initCrc=0, rev=False, xorOut=0), rows)


def any_crc(rows):
    import anycrc

    model = anycrc.CRC(width=24, poly=0xFFF409, init=0, refin=False, refout=False, xorout=0)
    return _per_frame(model.calc, rows)


def syndromes(frames):
    return partial(mc.syndrome, frames, out=words(len(frames)))


PEERS = {
    "baseline": baseline,
    "numpy": numpy_tables,
    "pyModeS 3": pymodes,
    "crcmod-plus": crcmod_plus,
    "anycrc": any_crc,
}
