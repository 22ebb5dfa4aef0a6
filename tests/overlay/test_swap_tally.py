"""Telling faulty transponders from bit errors."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import modescrc as mc
from modescrc import SwapTally
from modescrc.overlay.binomial import chance_of_at_least
from modescrc.simulate import station_log
from support import ALL_CALL, altitude_reply, flipped, plain, sealed

A, B = 0x4840D6, 0x3C6674
FLEET = (np.random.default_rng(0).choice(0xFFFFFE, 60, replace=False) + 1).tolist()


def reply(address, register, message="85E42F31300000"):
    return sealed("A0001838" + message, address ^ register << 16)


def tally_of(log, rows=slice(None)):
    tally = SwapTally()
    tally.add(log.frames[rows], log.address[rows], log.bds[rows])
    return tally


def report_of(replies, address=A, bds=0x40, **options):
    tally = SwapTally()
    tally.add(replies, address, bds)
    return tally.report(**options)


def findings(report):
    return [(swap.address, swap.asked, swap.sent) for swap in report.swaps]


@pytest.mark.parametrize(("hits", "misses"), [(1, 0), (7, 0), (3, 9), (40, 300), (130, 1500)])
def test_the_binomial_tail(hits, misses):
    draws = hits + misses
    ways = sum(math.comb(draws, k) * 16 ** (draws - k) for k in range(hits, draws + 1))
    exact = float(Fraction(ways, 17**draws))
    assert chance_of_at_least(hits, misses, 1 / 17) == pytest.approx(exact, rel=1e-9)


def test_the_tail_of_a_billion_draws():
    deviation = math.sqrt(1e9 * 0.25)
    hits = round(5e8 + 5 * deviation)
    normal = math.erfc(5 / math.sqrt(2)) / 2
    assert chance_of_at_least(hits, 10**9 - hits, 0.5) == pytest.approx(normal, rel=0.01)


def test_one_faulty_aircraft_in_sixty_is_named():
    log = station_log(60_000, FLEET, swaps={FLEET[7]: (0x40, 0x50, 0.1)}, bit_error_rate=0.002)
    report = tally_of(log).report()
    assert findings(report) == [(FLEET[7], 0x40, 0x50)] and report.swapping == [FLEET[7]]
    assert report.ignored_overlays == report.lookalikes == []
    assert (report.aircraft, report.tested, sum(report.verdict.values())) == (60, 60, 60_000)
    assert report.verdict["swapped"] > 10 * report.swaps[0].times  # most were bit errors


def test_a_hundred_sound_fleets(extension):
    rates = np.geomspace(0.0001, 0.01, 100)
    logs = (station_log(20_000, FLEET, seed=n, bit_error_rate=r) for n, r in enumerate(rates))
    reports = [tally_of(log).report() for log in logs]
    assert sum(bool(report.swaps or report.ignored_overlays) for report in reports) <= 1


@pytest.mark.parametrize(
    "damage",
    [
        {"bit_error_rate": [0.01, 1e-5, 1e-5]},
        {"bursts": 0.8},
        {"bursts": 0.3, "bit_error_rate": 0.004},
    ],
)
def test_weak_signals_and_bursts_blame_nobody(extension, damage):
    log = station_log(500_000, FLEET[:3], ignoring={FLEET[1]: False}, **damage)
    report = tally_of(log).report()
    assert report.verdict["swapped"] > 3000 and report.swaps == []
    assert [found.address for found in report.ignored_overlays] == [FLEET[1]]


def test_a_register_that_is_asked_for_only_at_long_range(extension):
    near = station_log(100_000, [A], registers=[0x50, 0x60])
    far = station_log(20_000, [A], registers=[0x40], bit_error_rate=0.01)
    report = (tally_of(near) + tally_of(far)).report()
    assert report.verdict["swapped"] > 300 and report.swaps == report.ignored_overlays == []


@pytest.mark.parametrize("bits", [range(89, 113), range(1, 97)])
def test_errors_on_one_side_only_blame_nobody(bits):
    replies = [flipped(reply(A, 0x40), bit) for bit in bits if bit > 5] * 200
    report = report_of(replies)
    assert report.verdict["swapped"] == 1400 and report.swaps == report.ignored_overlays == []


def test_the_stated_limit_is_the_one_applied(kernel):
    # One request, a one-bit swap: the limit is the rate x 0.05, against (1/17) ** swaps.
    swapped = [reply(A, 0x50)]
    assert report_of(swapped * 2).swaps == []
    assert report_of(swapped * 3).swaps == [(A, 0x40, 0x50, 3, 3, 0, None)]
    assert report_of(swapped * 3, false_alarm_rate=20.1 / 17**3).swapping == [A]
    assert report_of(swapped * 3, false_alarm_rate=19.9 / 17**3).swapping == []
    assert report_of(swapped, false_alarm_rate=0.99).swapping == []


@pytest.mark.parametrize(("sent", "offsets"), [(0x50, [0]), (0x20, [0, 1]), (0xC1, [0, 7])])
def test_which_errors_count_as_near_misses(kernel, sent, offsets):
    span = offsets[-1]
    for start in range(6, 113 - span):
        if 89 <= start <= 96 - span:
            continue
        damaged = flipped(reply(A, 0x40), *(start + offset for offset in offsets))
        (swap,) = report_of([reply(A, sent)] * 9 + [damaged]).swaps
        # DP for 40 with bit 88 flipped is also AP with bits 88 and 90 flipped, the shape of 50.
        also_of_ap = (sent, start) == (0x50, 88)
        assert swap.expected == ((start >= 73) + also_of_ap) / 32, start
        assert (swap.sent, swap.times, swap.replies) == (sent, 9, 10)


def test_a_swap_with_bit_errors_is_one_fault(extension):
    swaps = {A: (0x50, 0x40, 1.0)}
    report = tally_of(station_log(200_000, [A], swaps=swaps, bit_error_rate=0.003)).report()
    assert findings(report) == [(A, 0x50, 0x40)] and report.ignored_overlays == []


def test_two_faults_in_one_aircraft():
    replies = [reply(A, 0x50)] * 20 + [reply(A, 0x60)] * 30 + [reply(A, 0x40)] * 50
    assert findings(report_of(replies)) == [(A, 0x40, 0x60), (A, 0x40, 0x50)]


def test_an_aircraft_that_sends_any_register():
    report = report_of([reply(A, sent) for sent in range(0x21, 0x35)] + [reply(A, 0x40)] * 99)
    assert findings(report) == [(A, 0x40, sent) for sent in range(0x21, 0x35)]


def test_aircraft_that_ignore_the_overlay(kernel):
    ignoring = {FLEET[0]: True, FLEET[1]: False}
    log = station_log(900, FLEET[:4], registers=[0x10, 0x40], ignoring=ignoring)
    found = tally_of(log).report().ignored_overlays
    assert {each.address: each.claimed for each in found} == ignoring
    assert all(each.times == each.replies == (log.address == each.address).sum() for each in found)
    unasked = tally_of(log, log.bds != 0x10).report().ignored_overlays
    assert [each.claimed for each in unasked] == [None, None]


def test_only_a_sound_register_10_is_a_claim(kernel):
    claim, tally = "10020000000000", SwapTally()
    tally.add([reply(A, 0, claim)] * 9, A, 0x40)
    tally.add([reply(A, 0x50, claim), flipped(reply(A, 0, claim), 60)], A, 0x10)
    tally.add(reply(A, 0, "20020000000000"), A, 0x10, overlay=False)
    assert tally.report().ignored_overlays[0].claimed is None
    tally.add(reply(A, 0, claim), A, 0x10, overlay=False)
    assert tally.report().ignored_overlays[0].claimed is True


@pytest.mark.parametrize("theirs", [0, 0x40])
def test_replies_of_an_aircraft_with_the_same_low_bits(theirs):
    other, tally = 0x406674, SwapTally()
    tally.add([reply(other, theirs)] * 20 + [reply(B, 0x40)] * 20, B, 0x40)
    assert tally.report().swapping == [B]  # nothing yet says that the other one exists
    tally.add(reply(other, theirs), other, 0x40)
    report = tally.report()
    assert report.swaps == [] and report.lookalikes == [(B, 0x40, 0x7C ^ theirs, 20, 40, 0, other)]
    tally.add([reply(B, 0x50)] * 20, B, 0x40)
    assert findings(tally.report()) == [(B, 0x40, 0x50)]


def test_a_lookalike_does_not_hide_a_likely_swap():
    other, tally = A ^ 0x100000, SwapTally()
    tally.add([reply(A, 0x50)] * 20, A, 0x40)
    tally.add([reply(other, 0x40), reply(other, 0x50)], other, [0x40, 0x50])
    assert tally.report().swaps == [(A, 0x40, 0x50, 20, 20, 0, other)]


def test_rows_that_prove_nothing(kernel):
    tally = SwapTally()
    replies = [altitude_reply(A), ALL_CALL, "junk", None, reply(A, 0x50), reply(A, 0)]
    address = np.array([A, 0xFFFFFF, A, 0xFFFFFF, mc.INVALID, B], np.uint32)
    result = tally.add(replies, address, [0x40, -1, 0x40, -1, 0x40, -1])
    assert plain(result) == plain(mc.verify(replies, address, [0x40, -1, 0x40, -1, 0x40, -1]))
    report = tally.report()
    assert report.verdict == {"ok": 1, "mismatch": 1, "malformed": 2}
    assert (report.broadcasts, report.aircraft, report.tested) == (2, 2, 0)
    assert SwapTally().report().to_dict()["swapping"] == []


def test_text_columns():
    tally = SwapTally()
    tally.add(np.array([reply(A, 0x50)] * 9), np.array(["4840d6"] * 9), ["4,0"] * 9)
    assert tally.report().to_dict()["swaps"] == [
        {
            "address": "4840D6",
            "asked": "40",
            "sent": "50",
            "times": 9,
            "replies": 9,
            "expected": 0,
            "lookalike": None,
        }
    ]


def test_the_counts_equal_the_twin_s(compiled):
    fleet = [*range(1, 3000), 0xFFFFFF, 0]  # enough to fill the first counter
    options = {"registers": [0, 0x10, 0x40, 0x81], "ignoring": {1: True, 2: False}}
    logs = [
        station_log(4001, some, bit_error_rate=0.003, bursts=0.5, **options)
        for some in (fleet, fleet[:3])
    ]

    def state():
        tally = SwapTally()
        for log in logs:
            asked = np.where(np.arange(4001) % 11, log.bds, -1)
            tally.add(log.frames, log.address, asked, np.arange(4001) % 7 > 0)
        return tally.__getstate__()

    found = state()
    with mc.use_kernel("python"):
        assert found == state()


def test_batches_merges_pickles_threads_and_kernels_change_nothing():
    log = station_log(9000, FLEET[:5], swaps={FLEET[2]: (0x60, 0x50, 0.2)}, bit_error_rate=0.003)
    whole = tally_of(log)
    parts = [slice(*ends) for ends in pairwise([0, 0, 1, 700, 701, 5000, 9000])]
    merged, fed, shared = SwapTally(), SwapTally(), SwapTally()
    for number, rows in enumerate(reversed(parts)):
        assert merged.merge(pickle.loads(pickle.dumps(tally_of(log, rows)))) is merged
        with mc.use_kernel(mc.kernels()[-(number % 2)]):
            fed.add(log.frames[rows], log.address[rows], log.bds[rows])
        fed = pickle.loads(pickle.dumps(fed)) if number == 3 else fed
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda r: shared.add(log.frames[r], log.address[r], log.bds[r]), parts))
    assert whole.report().swapping == [FLEET[2]]
    for tally in merged, fed, shared:
        assert tally.report() == whole.report() and pickle.dumps(tally) == pickle.dumps(whole)
    assert repr(whole + whole) == "<SwapTally of 18,000 replies>"
    assert repr(whole) == "<SwapTally of 9,000 replies>"


def test_its_size_follows_the_fleet_and_not_the_replies(extension):
    tally = SwapTally()
    for seed in range(3):
        log = station_log(100_000, [A], seed=seed, registers=[0x40], bit_error_rate=0.02, bursts=1)
        tally.add(log.frames, log.address, log.bds)
    assert len(pickle.dumps(tally)) < 16 * (256 + 1 + 2 * 128) + 200


def test_bad_arguments():
    tally = SwapTally()
    for rate in 0, 1, -0.1, math.nan:
        with pytest.raises(ValueError, match="above 0 and below 1"):
            tally.report(rate)
    with pytest.raises(TypeError, match="must be a number"):
        tally.report("1%")
    with pytest.raises(TypeError, match="only a SwapTally can be merged, not SwapReport"):
        tally.merge(tally.report())
    with pytest.raises(ValueError, match="unequal lengths"):
        tally.add([reply(A, 0x40)], [A, A], 0x40)
    with pytest.raises(ValueError, match="upgrade modescrc"):
        tally.__setstate__({"version": 2})
    assert tally.report().verdict == {}


def test_registers_read_as_decimal_numbers_get_a_warning():
    log, right, wrong = station_log(600, range(1, 7)), SwapTally(), SwapTally()
    right.add(log.frames, log.address, log.bds)
    wrong.add(log.frames, log.address, log.bds // 16 * 10)
    assert right.report().warnings == []
    (warning,) = wrong.report().to_dict()["warnings"]
    assert "register 40 was not read as forty" in warning


def test_a_pickle_names_the_public_class():
    assert pickle.dumps(SwapTally(), 0).count(b"cmodescrc\nSwapTally\n") == 1


@pytest.mark.parametrize("count", [1500, 6000, 60_000])
def test_choosing_suspects_changes_no_report(extension, monkeypatch, count):
    fleet, rng = range(1, 61), np.random.default_rng(count)
    faults = {one: (0x40, int(rng.choice([0, 0x50, 0x17])), 1 / one) for one in fleet[::2]}
    rates = rng.permutation(np.geomspace(1e-5, 1e-2, 60))
    log = station_log(count, fleet, swaps=faults, ignoring={8: True}, bit_error_rate=rates)
    log.frames[log.address == 10, 11] = rng.integers(0, 256, (log.address == 10).sum())
    (tally := SwapTally()).add(log.frames, log.address, log.bds)
    reports = [tally.report(rate) for rate in (0.01, 0.99)]
    assert reports[1].swaps and reports[1].ignored_overlays
    monkeypatch.setattr("modescrc.overlay.swaps._Evidence.suspects", lambda _: list(fleet))
    assert reports == [tally.report(rate) for rate in (0.01, 0.99)]
