"""The frames and the yardsticks that the benchmarks share."""

from functools import cache, partial

import numpy as np

import modescrc as mc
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
