import numpy as np
import pytest

import modescrc as mc
from modescrc.simulate import traffic
from support import plain, remainder


def test_a_seed_fixes_the_traffic():
    assert plain(traffic(50, seed=1, noise=0.2)) == plain(traffic(50, seed=1, noise=0.2))
    assert (traffic(50, seed=1).frames != traffic(50, seed=2).frames).any()


def test_the_truth_is_true():
    t = traffic(600, bit_error_rate=0.004, bursts=0.1, noise=0.1, data_parity=0.5, swaps=0.3)
    for i in np.flatnonzero(~t.noise):
        sent, address = mc.to_hex(t.sent[i]), int(t.address[i])
        assert int(sent[:2], 16) >> 3 == t.df[i] and address in t.fleet
        if t.df[i] in (11, 17, 18):
            assert (int(sent[2:8], 16), remainder(sent)) == (address, max(t.code[i], 0))
        else:
            assert remainder(sent) == address ^ (int(t.bds[i]) << 16 if t.overlay[i] else 0)
        assert t.errors[i] == int.from_bytes(bytes(t.sent[i] ^ t.frames[i])).bit_count()
    assert set(t.address[t.noise]) == {mc.INVALID} and (np.diff(t.time) > 0).all()


def test_the_shares_are_those_asked_for():
    t = traffic(40_000, aircraft=50, mix={20: 3, 4: 1}, rate=100, bit_error_rate=0.01, swaps=0.2)
    long = t.df == 20
    assert len(set(t.address)) == 50
    found = long.mean(), t.errors[long].mean(), t.errors[~long].mean(), t.time[-1]
    assert found == pytest.approx((0.75, 1.12, 0.56, 400), rel=0.05)
    assert (t.asked != t.bds)[long].mean() == pytest.approx(0.2, rel=0.05)


def test_bursts_lie_under_their_marks():
    t = traffic(500, bursts=1)
    assert t.errors.max() > 5 and not ((t.frames ^ t.sent) & ~t.uncertain).any()


@pytest.mark.parametrize("bad", [{"noise": 2}, {"mix": {3: 1}}, {"aircraft": 0}, {"rate": 0}])
def test_bad_settings(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        traffic(10, **bad)
