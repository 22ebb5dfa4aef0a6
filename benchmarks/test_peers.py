"""Every kernel and peer on the same long frames, with their outputs compared."""

import pytest

import modescrc as mc
from workloads import PEERS, comm_b, syndromes

EXPECTED = (comm_b().address ^ comm_b().bds.astype("u4") << 16).tolist()


@pytest.mark.parametrize("name", mc.kernels())
def test_kernel(benchmark, name):
    with mc.use_kernel(name):
        assert list(benchmark(syndromes(comm_b().frames))) == EXPECTED


@pytest.mark.parametrize("name", PEERS)
def test_peer(benchmark, name):
    assert list(benchmark(PEERS[name](comm_b().frames))) == EXPECTED
