"""Strict receivers on whole streams: C against the twin, and both against the truth."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modescrc as mc
from modescrc import Status
from support import plain, random_rows

REPLIES = 0, 4, 5, 16, 20, 21


def with_heads(frames, heads, address):
    """The frames with other first four bytes, sent again by the same aircraft."""
    frames = frames.copy()
    frames[:, :4] = heads.astype(">u4")[:, None].view(np.uint8)
    return mc.encode_ap(frames, address)


@st.composite
def troubled_streams(draw):
    """A few neighbours, whose replies are altered, misaddressed and repeated."""
    seed, count = draw(st.integers(0, 9999)), draw(st.sampled_from([0, 1, 40, 300, 600]))
    rng, rate = np.random.default_rng(seed), draw(st.sampled_from([0.2, 3, 40]))
    damage = draw(st.sampled_from([{}, {"bit_error_rate": 0.004, "bursts": 0.2, "noise": 0.05}]))
    heard = mc.simulate.traffic(count, seed=seed, aircraft=3, rate=rate, realistic=True, **damage)
    replies = np.isin(heard.df, REPLIES) & ~heard.noise
    fleet = np.uint32([0x4840D6, 0x4840D7, 0x4840D4])
    address = fleet[np.searchsorted(heard.fleet, heard.address) % 3]
    stray = replies & (rng.random(count) < draw(st.sampled_from([0, 0.1, 0.5])))
    address[stray] = rng.choice(fleet, stray.sum())

    heads = heard.sent[:, :4].copy().view(">u4")[:, 0].astype(np.uint32)
    heads[~replies] = heads[~replies] & 0xFF000000 | address[~replies]
    for _ in range(2):  # a few patterns, so that alterations recur
        patterns = 1 << rng.integers(0, 27, 3) | 1 << rng.integers(0, 4, 3) << 13 * rng.integers(2)
        altered = replies & (rng.random(count) < draw(st.sampled_from([0, 0.1, 0.6])))
        heads[altered] ^= rng.choice(patterns, altered.sum()).astype(np.uint32)
    heads[heard.df == 18] |= rng.integers(0, 8, (heard.df == 18).sum(), np.uint32) << 24
    overlay = np.where(replies, address, heard.code.clip(0))
    frames = with_heads(heard.sent, heads, overlay) ^ heard.sent ^ heard.frames

    time = heard.time
    odd = rng.random(count) < draw(st.sampled_from([0, 0, 0.02, 0.4]))
    time[odd] += rng.choice([np.nan, np.inf, -3, 8, 500, -500, 5000], odd.sum())
    time[: draw(st.sampled_from([0, 0, 280]))] = np.nan
    rows = np.repeat(np.arange(count), 1 + (rng.random(count) < 0.2))
    options = {
        "strict": draw(st.sampled_from([True, True, True, False])),
        "ttl": draw(st.sampled_from([60, None, 0, 5, 1000])),
        "max_bits": draw(st.sampled_from([1, 2, 0])),
        "min_sightings": draw(st.sampled_from([1, 1, 2])),
        "addresses": fleet[: draw(st.sampled_from([0, 0, 2]))],
    }
    times = draw(st.sampled_from([time[rows], time[rows], None]))
    return frames[rows], times, draw(st.sampled_from([heard.uncertain[rows], None])), options


@given(troubled_streams(), st.lists(st.integers(0, 700), max_size=5), st.booleans())
@settings(max_examples=settings().max_examples * 2 // 3)
def test_any_cutting_of_a_troubled_stream_equals_the_twin(compiled, stream, cuts, pickled):
    frames, time, marks, options = stream
    with mc.use_kernel("python"):
        twin = mc.Receiver(**options)
        expected = twin.check(frames, time, uncertain=marks)
    receiver, parts = mc.Receiver(**options), []
    for rows in map(slice, [0, *sorted(cuts)], [*sorted(cuts), None]):
        some_time, some_marks = (None if c is None else c[rows] for c in (time, marks))
        parts.append(receiver.check(frames[rows], some_time, uncertain=some_marks))
        receiver = pickle.loads(pickle.dumps(receiver)) if pickled else receiver
    for name in (*expected._fields, "icao"):
        joined = np.concatenate([getattr(part, name) for part in parts])
        assert plain(joined) == plain(getattr(expected, name)), name
    assert receiver.__getstate__() == twin.__getstate__()
    assert sum(receiver._reasons().values()) == (expected.status == Status.IMPLAUSIBLE).sum()


@pytest.fixture(scope="module")
def every_code():
    """Each altitude and identity code from an aircraft of its own, then random fields."""
    heads = np.concatenate([df << 27 | np.arange(1 << 13) for df in (4, 5)])
    rng = np.random.default_rng(0)
    heads = np.append(heads, rng.choice(REPLIES, 4000) << 27 | rng.integers(0, 1 << 27, 4000))
    address = 1 + rng.choice(0xFFFFFE, len(heads), replace=False)
    frames = with_heads(random_rows(len(heads)), heads, address)
    with mc.use_kernel("python"):
        twin = mc.Receiver(addresses=address, strict=True)
        return frames, address, twin.check(frames).status, twin.__getstate__()


def test_every_code_is_read_as_the_twin_reads_it(compiled, every_code):
    frames, address, status, state = every_code
    receiver = mc.Receiver(addresses=address, strict=True)
    assert (receiver.check(frames).status == status).all()
    assert receiver.__getstate__() == state


def test_the_past_is_bounded_and_starts_again_when_full(compiled):
    address = np.arange(1, 65_536)
    first = with_heads(random_rows(65_535), np.full(65_535, 0x28001234), address)
    changed = with_heads(first[:1], np.array([0x28000001]), 1)
    receiver = mc.Receiver(addresses=address, strict=True)
    receiver.check(first[:-1])
    assert receiver.check(changed).status[0] == Status.IMPLAUSIBLE
    receiver.check(first[-1:])
    assert receiver.check(with_heads(first[:1], np.array([0x28000002]), 1)).accepted[0]
    assert len(receiver.__getstate__()["past"]["aircraft"]) == 2


@pytest.mark.parametrize("timed", [True, False])
def test_the_rates_on_realistic_traffic(compiled, timed):
    heard = mc.simulate.traffic(200_000, realistic=True, bit_error_rate=0.002, noise=0.2)
    frames, time = heard.frames, heard.time if timed else None
    aimed = np.random.default_rng(0).choice(heard.fleet, heard.noise.sum())
    frames[heard.noise] = mc.encode_ap(frames[heard.noise], aimed)
    default, strict = (mc.Receiver(strict=s).check(frames, time) for s in (False, True))
    differs = default.status != strict.status
    assert default.accepted[differs].all() and set(strict.status[differs]) == {Status.IMPLAUSIBLE}

    def share(rows, at_least):
        assert (rows & default.accepted).sum() > at_least
        return strict.accepted[rows & default.accepted].mean()

    right = default.address == heard.address
    assert share(right, 100_000) >= 0.999
    assert share(heard.noise, 10_000) <= 0.002
    assert share(~right & ~heard.noise, 40) <= 0.05


@pytest.mark.parametrize("timed", [True, False])
def test_real_frames_pass(compiled, captures, timed):
    passed = np.zeros(2)
    for path in captures.iterdir():
        if path.suffix in (".md", ".json"):
            continue
        with warnings.catch_warnings(action="ignore"):
            batches = list(mc.read(path))
        for strict in 0, 1:
            receiver = mc.Receiver(strict=bool(strict))
            for batch in batches:
                time = batch.time if timed else None
                passed[strict] += receiver.check(batch.frames, time).accepted.sum()
    assert passed[0] > 12_000 and passed[1] / passed[0] >= 0.999
