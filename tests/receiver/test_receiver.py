import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from modescrc import Status
from support import ALL_CALL, altitude_reply, flipped, plain, rows_of, sealed, squitter

A, B = 0x4840D6, 0x3C6674
HELLO, REPLY = squitter(A), altitude_reply(A)
NAN = float("nan")


def statuses(frames, time=None, **settings):
    found = mc.Receiver(**settings).check(frames, time).status
    return " ".join(Status(status).name.lower() for status in found)


def comm_b(overlay, first_of_mb="85"):
    return sealed(f"A0001838{first_of_mb}E42F31300000", overlay)


def test_every_status_and_column(kernel):
    frames = [REPLY, HELLO, REPLY, sealed("5D4840D6", 22), flipped(HELLO, 60), comm_b(A ^ 0x400000)]
    frames += [flipped(HELLO, 60, 61, 62), sealed("B0" + "11" * 10), "junk"]
    r = mc.Receiver(data_parity=[0x40]).check(frames)
    assert [Status(status).name for status in r.status] == [
        *("UNVERIFIED", "VALID", "KNOWN", "KNOWN", "CORRECTED", "DP_CANDIDATE"),
        *("CORRUPT", "UNSUPPORTED", "MALFORMED"),
    ]
    assert r.df.tolist() == [4, 17, 4, 11, 17, 20, 17, 22, 255]
    assert r.address.tolist() == [A] * 6 + [mc.INVALID] * 3
    assert r.code.tolist() == [-1, -1, -1, 22] + [-1] * 5
    assert r.bds.tolist() == [-1] * 5 + [0x40] + [-1] * 3
    assert r.corrected.tolist() == [0, 0, 0, 0, 1, 0, 0, 0, 0]
    assert r.accepted.tolist() == [False] + [True] * 4 + [False] * 4
    assert mc.to_hex(r.frames[:8]).tolist() == [*frames[:4], HELLO, *frames[5:8]]


def test_the_rule_of_every_first_byte(kernel):
    for first in range(256):
        df, data = min(first >> 3, 24), f"{first:02X}{A:06X}" + "5A" * 7 * (first >> 7)
        self_checking = df in (11, 17, 18) or first == 19 << 3
        if self_checking:
            expected = "valid corrupt"
        else:
            expected = "unverified known" if df in (0, 4, 5, 16, 20, 21, 24) else "unsupported " * 2
        assert statuses([sealed(data), sealed(data, B)], addresses=[B]) == expected.strip()


def test_one_frame_gives_python_values(kernel):
    r = mc.Receiver().check(flipped(HELLO, 60), 1.5)
    assert (r.status, r.df, r.address, r.frames) == (Status.CORRECTED, 17, A, HELLO)
    assert r.status is Status.CORRECTED and r.accepted is True


def test_only_a_valid_df11_or_df17_teaches(kernel):
    assert statuses([sealed("5D4840D6"), REPLY]) == "valid known"
    assert statuses([squitter(A, "90"), squitter(A, "98"), REPLY]) == "valid valid unverified"
    assert statuses([flipped(HELLO, 60), REPLY]) == "corrected unverified"
    assert statuses([ALL_CALL, altitude_reply(0x484FDE)]) == "unverified unverified"
    for address in 0, 0xFFFFFF:
        assert statuses([squitter(address), altitude_reply(address)]) == "valid unverified"


def test_interrogator_codes(kernel):
    frames = [sealed("5D4840D6", code) for code in (1, 16, 79, 80)]
    assert statuses(frames, addresses=[A]) == "known known known corrupt"


def test_a_cut_off_squitter_is_malformed(kernel):
    assert statuses(["8DA993F1588D03"]) == "malformed"
    assert statuses(rows_of([HELLO, REPLY])[:, :7]) == "malformed unverified"


def test_what_a_repair_needs(kernel):
    every_bit = [flipped(HELLO, bit) for bit in range(1, 113)]
    stranger = mc.Receiver().check(every_bit).status
    assert (np.flatnonzero(stranger != Status.CORRECTED) + 1).tolist() == list(range(9, 33))
    assert set(mc.to_hex(mc.Receiver(addresses=[A]).check(every_bit).frames)) == {HELLO}
    two_bits, all_call = flipped(HELLO, 2, 70), flipped(sealed("5D4840D6"), 20)
    assert statuses([two_bits, all_call], max_bits=2) == "unverified corrupt"
    assert statuses([HELLO, two_bits, all_call], max_bits=2) == "valid corrected corrected"
    assert statuses([HELLO, two_bits, all_call]) == "valid unverified corrected"
    assert statuses([HELLO, every_bit[59], all_call], max_bits=0) == "valid corrupt corrupt"


def test_an_ap_frame_is_never_repaired(kernel):
    damaged = [flipped(REPLY, bit) for bit in range(6, 57)]
    assert set(statuses(damaged, addresses=[A], max_bits=2).split()) == {"unverified"}


def test_dp_candidates(kernel):
    look_alike = "A800052EC84800305400001C48F9"  # 45AC33, with one bit wrong
    assert statuses([look_alike], addresses=[0x45AC33]) == "unverified"
    r = mc.Receiver(addresses=[0x45AC33], data_parity=["40"]).check([look_alike] * 2)
    assert set(r.status) == {Status.DP_CANDIDATE} and not r.accepted.any()
    twins = {"addresses": [0x3C6674, 0x406674]}
    assert statuses([comm_b(0x7C6674)], data_parity=[0x40], **twins) == "dp_candidate"
    assert statuses([comm_b(0x7C6674)], data_parity=[0x40, 0x3C], **twins) == "unverified"
    named = [comm_b(A ^ 0x200000, first) for first in ("20", "21")]
    assert statuses(named, addresses=[A], data_parity=[0x20]) == "dp_candidate unverified"


def test_sightings_and_expiry(kernel):
    assert statuses([HELLO, REPLY] * 2, min_sightings=2) == "valid unverified valid known"
    stream, times = [HELLO, REPLY, REPLY, REPLY], [0, 30, 60, 60.5]
    assert statuses(stream, times) == "valid known known unverified"
    assert statuses(stream, times, ttl=None) == statuses(stream) == "valid known known known"
    assert statuses(stream, times, addresses=[A]) == "valid known known known"
    assert statuses([HELLO, REPLY], [0, 1000]) == "valid unverified"
    assert statuses([HELLO, HELLO, REPLY], [0, 99, 99], min_sightings=2) == "valid valid unverified"
    dates = np.array(["2024-01-01T00:00", "2024-01-01T00:01", "2024-01-01T00:02"], "M8[ns]")
    assert statuses(stream[:3], dates) == "valid known unverified"


@pytest.mark.parametrize("odd", [NAN, float("inf"), 0, -5e9, 5e9, 999])
def test_an_odd_time_does_not_empty_the_table(kernel, odd):
    found = statuses([HELLO, squitter(B), REPLY, altitude_reply(B)], [1000, odd, 1001, 1002])
    assert found == "valid valid known known"


def test_a_counter_that_restarts(kernel):
    assert (
        statuses([HELLO, REPLY, REPLY, REPLY], [5000, 1, 40, 70]) == "valid known known unverified"
    )


def test_known_lists_the_aircraft(kernel):
    receiver = mc.Receiver(addresses="000005")
    receiver.check([HELLO, squitter(B)], [0, 50])
    assert receiver.known().tolist() == [5, B, A]
    receiver.check([REPLY], [100])
    assert receiver.known().tolist() == [5, B]


@pytest.mark.parametrize(
    "settings",
    [
        *({"ttl": -1}, {"ttl": NAN}, {"ttl": "60"}, {"max_bits": 3}, {"min_sightings": 0}),
        *({"addresses": [0]}, {"addresses": [1 << 24]}, {"data_parity": [256]}),
    ],
)
def test_bad_settings(settings):
    with pytest.raises((ValueError, TypeError), match=r"ttl|max_bits|sightings|address|register"):
        mc.Receiver(**settings)


@st.composite
def streams(draw):
    seed, count = draw(st.integers(0, 9999)), draw(st.integers(0, 700))
    rng = np.random.default_rng(seed)
    faults = {"bit_error_rate": draw(st.sampled_from([0, 0.002, 0.01])), "noise": 0.05}
    heard = mc.simulate.traffic(count, seed=seed, aircraft=12, rate=4, data_parity=0.5, **faults)
    time = heard.time
    odd = rng.random(count) < draw(st.sampled_from([0, 0.02, 0.4]))
    time[odd] += rng.choice([NAN, np.inf, -3, 8, 500, -500, *range(999, 9999, 999)], odd.sum())
    time[: draw(st.sampled_from([0, 0, 300]))] = NAN
    settings = {
        "ttl": draw(st.sampled_from([None, 0, 5, 60])),
        "max_bits": draw(st.integers(0, 2)),
        "min_sightings": draw(st.sampled_from([1, 1, 3])),
        "addresses": heard.fleet[: draw(st.sampled_from([0, 0, 3]))],
        "data_parity": draw(st.sampled_from([(), (), mc.simulate.REGISTERS])),
    }
    return heard.frames, draw(st.sampled_from([time, time, None])), settings


@given(streams(), st.lists(st.integers(0, 700), max_size=6), st.booleans())
def test_any_cutting_on_any_kernel_equals_the_twin(compiled, stream, cuts, pickled):
    frames, time, settings = stream
    with mc.use_kernel("python"):
        twin = mc.Receiver(**settings)
        expected = twin.check(frames, time)
    receiver, parts = mc.Receiver(**settings), []
    for start, stop in zip([0, *sorted(cuts)], [*sorted(cuts), None], strict=True):
        parts.append(receiver.check(frames[start:stop], None if time is None else time[start:stop]))
        receiver = pickle.loads(pickle.dumps(receiver)) if pickled else receiver
    for name in expected._fields:
        joined = np.concatenate([getattr(part, name) for part in parts])
        assert plain(joined) == plain(getattr(expected, name)), name
    assert receiver.__getstate__() == twin.__getstate__()
    assert plain(receiver.known()) == plain(twin.known())


@pytest.fixture(scope="module")
def crowd():
    heard = mc.simulate.traffic(90_000, aircraft=300_000, mix={11: 1, 17: 30, 4: 2}, rate=1e5)
    with mc.use_kernel("python"):
        twin = mc.Receiver()
        return heard, twin.check(heard.frames, heard.time).status, twin.known()


def test_a_full_table_forgets_as_the_twin_does(compiled, crowd):
    heard, status, known = crowd
    receiver = mc.Receiver()
    assert (receiver.check(heard.frames, heard.time).status == status).all()
    assert (receiver.known() == known).all() and 32_767 < len(known) < 50_000


# Format 1, as stored. It must open in every later release.
STORED = (
    b"ccopy_reg\n_reconstructor\n(cmodescrc\nReceiver\nc__builtin__\nobject\nNtR(dVversion\nI1\n"
    b"sVsettings\n(dVttl\nF60.0\nsVmax_bits\nI1\nsVmin_sightings\nI1\nsVaddresses\n(lI5\na"
    b"sVdata_parity\n(lI64\nassVmemory\n(dVframes_seen\nI1\nsVgap_frame\nI0\nsVtimelines\n"
    b"(l(F100.0\nF100.0\nF0.0\ntasVheard\n(l(I4735190\nI1\nI0\nF0.0\ntassb."
)


def test_a_stored_receiver_carries_on(kernel):
    receiver = pickle.loads(STORED)
    found = receiver.check([REPLY, comm_b(0x400005), REPLY], [150, 151, 161]).status
    assert found.tolist() == [Status.KNOWN, Status.DP_CANDIDATE, Status.UNVERIFIED]
    with pytest.raises(ValueError, match="format 9"):
        pickle.loads(STORED.replace(b"version\nI1", b"version\nI9"))


def test_threads_can_share_a_receiver(compiled):
    fleets = [mc.simulate.traffic(20_000, seed=seed, aircraft=3000) for seed in range(8)]
    alone = [mc.Receiver() for _ in fleets]
    for receiver, heard in zip(alone, fleets, strict=True):
        receiver.check(heard.frames)
    shared = mc.Receiver()
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda heard: shared.check(heard.frames), fleets))
    assert set(shared.known()) == {address for receiver in alone for address in receiver.known()}
