from collections import defaultdict
from zlib import crc32

import numpy as np
import pytest

import modescrc as mc
from modescrc._backend.twin import fields
from modescrc.simulate import traffic
from support import plain, remainder


def test_a_seed_fixes_the_traffic():
    assert plain(traffic(50, seed=1, noise=0.2)) == plain(traffic(50, seed=1, noise=0.2))
    assert (traffic(50, seed=1).frames != traffic(50, seed=2).frames).any()


@pytest.mark.parametrize("realistic", [False, True])
def test_the_truth_is_true(realistic):
    faults = {"bit_error_rate": 0.004, "bursts": 0.1, "noise": 0.1, "swaps": 0.3}
    t = traffic(600, data_parity=0.5, realistic=realistic, **faults)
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


def test_a_realistic_fleet_has_neighbours():
    def near_pairs(**settings):
        fleet = set(traffic(0, **settings).fleet.tolist())
        assert len(fleet) == 300
        return sum(address ^ 1 << bit in fleet for address in fleet for bit in range(24)) // 2

    assert near_pairs() == 0 and 30 < near_pairs(realistic=True) < 120


def test_realistic_aircraft_fly_and_keep_their_codes():
    t = traffic(6000, aircraft=30, rate=10, realistic=True)
    codes, levels = defaultdict(set), defaultdict(list)
    for text, address, time in zip(mc.to_hex(t.frames), t.address, t.time, strict=True):
        frame = bytes.fromhex(text)
        assert fields.objections(frame) == []
        codes[address].add(fields.identity(frame))
        if level := fields.altitude(frame):
            levels[address].append((time, level.height))
    assert all(len(seen - {None}) == 1 for seen in codes.values())
    steps = np.concatenate([np.diff(track, axis=0) for track in levels.values()])
    assert (abs(steps[:, 1]) <= 100 + 50 * steps[:, 0]).all()
    changes = [track[-1][1] - track[0][1] for track in levels.values()]
    assert min(changes) < -5000 and max(changes) > 5000 and 0 in changes


def test_a_seed_gives_the_frames_that_it_always_has():
    t = traffic(1000, seed=3, bit_error_rate=0.01, bursts=0.1, noise=0.1, data_parity=0.5)
    assert crc32(t.frames.tobytes() + t.address.tobytes()) == 0xC58238C8


@pytest.mark.parametrize("mix", [None, {17: 1}])
def test_some_aircraft_speak_only_when_asked(mix):
    t = traffic(5000, aircraft=20, mix=mix, no_squitter=0.25, realistic=True)
    unasked = np.isin(t.df, (17, 18)) | (t.code == 0)
    quiet = np.setdiff1d(t.fleet, t.address[unasked])
    assert len(quiet) == 5 and set(quiet) <= set(t.address[t.code > 0])
    assert np.array_equal(np.minimum(t.frames[:, 0] >> 3, 24), t.df)
