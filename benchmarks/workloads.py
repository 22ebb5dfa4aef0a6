"""The frames and the yardsticks that the benchmarks share."""

from functools import cache, partial

import numpy as np

import modescrc as mc
from harness import Prepared
from modescrc._backend.native import codec as native
from modescrc.cli.timing import IN_CACHE

IN_MEMORY = 16_777_216
COMPILED = mc.kernels()[:-1]
DAMAGE = {"bit_error_rate": 0.01, "noise": 0.5}


@cache
def comm_b(count=IN_CACHE):
    """Long replies with Data Parity."""
    return mc.simulate.traffic(count, mix={20: 2, 21: 1}, data_parity=1)


@cache
def mixed(count=IN_CACHE, **settings):
    return mc.simulate.traffic(count, **settings)


def words(count):
    return np.empty(count, np.uint32)


def baseline(rows):
    """A call that gives the syndromes of these (n, 14) rows, a byte a step."""
    out = words(len(rows))

    def call():
        native.baseline(rows, out)
        return out

    return call


def syndromes(frames):
    return partial(mc.syndrome, frames, out=words(len(frames)))


def pymodes(rows):
    from pyModeS.util import crc

    texts = mc.to_hex(rows).tolist()
    return lambda: [crc(text) for text in texts]


def by_the_twin(call):
    with mc.use_kernel("python"):
        return call()


def long_stream(settings, marked=False, **traffic):
    """Eight batches of realistic traffic; a contender that checks them one after another, with a
    receiver that has heard the four before; and a test of the last one's result."""
    heard = mixed(12 * IN_CACHE, realistic=True, **traffic)
    columns = [heard.frames, heard.time] + [heard.uncertain] * marked
    batches = [*zip(*(np.split(column, 12) for column in columns), strict=True)]

    def prepare():
        receiver = mc.Receiver(**settings)
        for batch in batches[:4]:
            receiver.check(*batch)
        return receiver

    def check(receiver):
        for batch in batches[4:-1]:
            receiver.check(*batch)
        return receiver.check(*batches[-1])

    receiver = mc.Receiver(**settings)
    receiver.check(*(column[:-IN_CACHE] for column in columns))
    is_right = opens_as_the_twin(lambda rows: receiver.check(*(c[rows] for c in batches[-1])))
    return heard.frames[4 * IN_CACHE :], Prepared(prepare, check), is_right


def opens_as_the_twin(result_of):
    """A test of whether a result's first rows are those that the twin gives."""
    rows = slice(1000)
    twin = by_the_twin(partial(result_of, rows))
    return lambda found: all(
        np.array_equal(getattr(found, name)[rows], getattr(twin, name)) for name in twin._fields
    )
