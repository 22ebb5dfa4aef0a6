"""Repair from log odds, held to exhaustive searches and to the truth of simulations."""

import pickle
from functools import cache
from itertools import product

import numpy as np
import pytest

import modescrc as mc
from support import ALL_CALL, COMM_B, SQUITTER, flipped, random_rows, remainder, rows_of

BY_CHANCE = 2.0**-24
SIGMA = {0.01: 0.4299, 0.03: 0.5317, 0.06: 0.6432, 0.1: 0.7803}  # for each share of bits wrong
DAMAGED = flipped(SQUITTER, 9, 30, 31, 77, 100)


def doubting(*bits, count=112):
    sure = np.full(count, 9.0)
    sure[np.array(bits, np.intp) - 1] = 1
    return sure


SURE = doubting(9, 30, 31, 50, 77, 100)


def through_noise(sent, share_wrong, seed=0, gain=1):
    """Each bit is +1 or -1, plus Gaussian noise. With no gain, there is only noise."""
    sigma, signs = SIGMA[share_wrong], np.unpackbits(sent, axis=1) * 2.0 - 1
    heard = gain * signs + np.random.default_rng(seed).normal(0, sigma, signs.shape)
    return np.packbits(heard > 0, axis=1), 2 * abs(heard) / sigma**2


@cache
def bit_syndromes(bits):
    return [remainder(f"{1 << bits - 1 - place:0{bits // 4}X}") for place in range(bits)]


def every_error(bits, weights, places, limit=np.inf):
    """The syndrome, cost and bits of each error within `places` that costs under `limit`."""
    syndromes, costs, errors = np.zeros(1, np.uint32), np.zeros(1), np.zeros((1, 14), np.uint8)
    for place in places:
        cheap = costs + weights[place] < limit
        syndromes = np.r_[syndromes, syndromes[cheap] ^ np.uint32(bit_syndromes(bits)[place])]
        costs = np.r_[costs, costs[cheap] + weights[place]]
        errors = np.r_[errors, errors[cheap] ^ np.packbits(np.arange(112) == place)]
    return syndromes, costs, errors


def explanations(row, bits, overlay, weights, least_chance=0.0):
    """Every frame that the row may be with more than that chance, likeliest first, and its chance.

    Each error in one half of the bits is matched with every error in the other.
    """
    all_right = np.prod(1 / (1 + np.exp(-weights[:bits])))
    limit = np.log(all_right / least_chance) if least_chance else np.inf
    target = remainder(bytes(row[: bits // 8]).hex()) ^ overlay
    places = [place for place in np.argsort(weights[:bits]) if weights[place] < limit]
    first, second = (every_error(bits, weights, places[i::2], limit) for i in (0, 1))
    found = [
        (all_right * np.exp(-first[1][i] - second[1][j]), bytes(row ^ first[2][i] ^ second[2][j]))
        for i in np.flatnonzero(np.isin(first[0] ^ np.uint32(target), second[0]))
        for j in np.flatnonzero(second[0] == first[0][i] ^ np.uint32(target))
    ]
    return sorted((pair for pair in found if pair[0] > least_chance), reverse=True)


def odds_of(found):
    return found[0][0] / (sum(chance for chance, _ in found[1:]) + BY_CHANCE) if found else 0


def test_small_cases_against_every_error_that_is_possible(kernel):
    """With 30 doubtful bits and the rest certain, about 64 errors fit, and all are listed."""
    rng, outcomes = np.random.default_rng(1), set()
    heard = mc.simulate.traffic(60, mix={4: 1, 11: 1, 17: 1, 20: 1}, data_parity=0.5)
    for sent, overlay in zip(heard.sent, mc.syndrome(heard.sent).tolist(), strict=True):
        bits, weights = 112 if sent[0] > 127 else 56, np.full(112, np.inf)
        doubtful = rng.choice(bits, rng.choice([8, 20, 30]), replace=False)
        weights[doubtful] = rng.uniform(0, rng.choice([1, 3, 6]), len(doubtful))
        row = sent ^ np.packbits(rng.random(112) < 1 / (1 + np.exp(weights)))
        found = explanations(row, bits, overlay, weights)
        likeliest = mc.correct([row], overlay=overlay, log_odds=[weights], min_odds=0, bits=bits)
        assert bytes(likeliest.frames[0]) == found[0][1] or found[1][0] > 0.98 * found[0][0]
        assert likeliest.corrected[0] == np.unpackbits(likeliest.frames[0] ^ row).sum()
        # Faint rivals need not be sought: the chance of one in 2^24 stands for them.
        strong = [found[0], *(pair for pair in found[1:] if pair[0] > 31 * BY_CHANCE)]
        assert 0.95 * odds_of(found) < likeliest.odds[0] < 1.05 * odds_of(strong)
        usual = mc.correct([row], overlay=overlay, log_odds=[weights], bits=bits)
        if not (odds_of(found) < 105 and odds_of(strong) > 95):
            assert (usual.corrected[0] >= 0) == (odds_of(found) > 100)
            outcomes.add(odds_of(found) > 100)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("df", "bits"), [(4, 56), (17, 112), (4, None), (20, None)])
def test_noisy_frames_against_every_error_that_is_likely_enough(kernel, df, bits):
    rows, weights, overlays, every = noisy_cases(df, bits)
    fixed = mc.correct(rows, overlay=overlays, log_odds=weights, bits=bits)
    for i, found in enumerate(every):
        if fixed.corrected[i] >= 0:
            assert bytes(fixed.frames[i]) == found[0][1]
            assert 100 <= fixed.odds[i] < 1.05 * odds_of(found)
        else:
            assert (fixed.frames[i] == rows[i]).all()
    expected = np.array([odds_of(found) for found in every])
    assert (fixed.corrected >= 0)[expected > 150].mean() > 0.95 and fixed.corrected.max() > 3
    assert np.median(fixed.odds[expected > 150] / expected[expected > 150]) == pytest.approx(
        1, 0.03
    )


@cache
def noisy_cases(df, bits):
    sent = mc.simulate.traffic(30, mix={df: 1}, data_parity=0.5).sent
    (rows, weights), overlays = through_noise(sent, 0.03 if df > 15 else 0.06), mc.syndrome(sent)
    rows[::5, 0], weights[::5, 0] = rows[::5, 0] & 0x7F | ~sent[::5, 0] & 0x80, 0.5
    every = []
    for row, overlay, sure in zip(rows, overlays.tolist(), weights, strict=True):
        found = [
            (chance, frame)
            for length in ([bits] if bits else [56, 112])
            for chance, frame in explanations(row, length, overlay, sure, 30 * BY_CHANCE)
            if bits or (frame[0] > 127) == (length == 112)
        ]
        every.append(sorted(found, reverse=True))
    return rows, weights, overlays, every


def wrong(fixed, sent):
    return (fixed.corrected >= 0) & (mc.to_hex(fixed.frames) != mc.to_hex(sent))


@pytest.mark.parametrize(
    ("df", "share_wrong", "share_noise"), [(17, 0.03, 0.5), (20, 0.06, 0.25), (4, 0.1, 0)]
)
def test_the_odds_are_honest(kernel, df, share_wrong, share_noise):
    """Odds of k to 1 are wrong once in k + 1 at most, even among random words."""
    count = 300 if kernel == "python" else 20_000
    sent = mc.simulate.traffic(count, mix={df: 1}, data_parity=0.5).sent
    words = random_rows(int(share_noise * count), seed=5)
    rows, weights = through_noise(np.r_[words, sent[len(words) :]], share_wrong)
    bits = 112 if df > 15 else 56
    fixed = mc.correct(rows, overlay=mc.syndrome(sent), log_odds=weights, min_odds=3, bits=bits)
    is_wrong = (fixed.frames != sent)[:, : bits // 8].any(axis=1)
    for low, high in (3, 10), (10, 100), (100, 300), (100, np.inf):
        chosen = (fixed.odds >= low) & (fixed.odds < high) & (fixed.corrected >= 0)
        expected = (1 / (1 + fixed.odds[chosen])).sum()
        assert is_wrong[chosen].sum() <= expected + 3 * np.sqrt(expected) + 1
    taken = fixed.odds >= 100
    assert taken.sum() > count / 40 and is_wrong[taken].mean() <= 0.01


def test_three_bits_in_a_hundred_wrong(compiled):
    sent = mc.simulate.traffic(20_000, mix={17: 1}).sent
    rows, weights = through_noise(sent, 0.03)
    assert np.unpackbits(rows ^ sent).mean() == pytest.approx(0.03, 0.02)
    fixed = mc.correct(rows, log_odds=weights)
    assert (fixed.corrected >= 0).mean() - wrong(fixed, sent).mean() >= 0.78
    assert wrong(fixed, sent).mean() <= 0.001
    noise, weights = through_noise(sent, 0.03, gain=0)
    assert (mc.correct(noise, log_odds=weights).corrected >= 0).mean() <= 0.003


def test_kernels_agree_exactly_and_the_twin_closely(compiled):
    sent = mc.simulate.traffic(300, data_parity=0.5).sent
    rows, weights = through_noise(sent, 0.03)
    found = {}
    for name in compiled, "table", "python":
        with mc.use_kernel(name):
            found[name] = mc.correct(rows, overlay=mc.syndrome(sent), log_odds=weights)
    ours, table, twin = found[compiled], found["table"], found["python"]
    assert np.array_equal(ours.odds, table.odds) and np.array_equal(ours.frames, table.frames)
    clear = abs(np.maximum(ours.odds, twin.odds) - 100) > 10
    assert np.array_equal(ours.frames[clear], twin.frames[clear]) and clear.mean() > 0.97
    assert np.array_equal(ours.corrected[clear], twin.corrected[clear])
    assert np.quantile(abs(ours.odds - twin.odds) / (twin.odds + 1), 0.97) < 0.05


def test_real_frames(compiled, captures):
    for name in "pymodes_adsb.csv", "pymodes_df20.csv":
        sent = np.concatenate([batch.frames for batch in mc.read(captures / name)])
        rows, weights = through_noise(sent, 0.03)
        fixed = mc.correct(rows, overlay=mc.syndrome(sent), log_odds=weights)
        assert (fixed.corrected >= 0).mean() > 0.76 and wrong(fixed, sent).mean() <= 0.001


def test_one_frame(kernel):
    for given, expected in (DAMAGED.lower(), SQUITTER), map(bytes.fromhex, (DAMAGED, SQUITTER)):
        for sure in SURE, SURE.tolist(), SURE[None], SURE.astype(np.int8):
            fixed = mc.correct(given, max_bits=0, log_odds=sure)
            assert (fixed.frames, fixed.corrected, type(fixed.odds)) == (expected, 5, float)
            chance = np.exp(-5) / (1 + np.exp(-1)) ** 6 / (1 + np.exp(-9)) ** 106
            assert fixed.odds == pytest.approx(chance / BY_CHANCE, 0.03)
    short = mc.correct(flipped(ALL_CALL, 3, 4, 5), overlay=22, log_odds=doubting(3, 4, 5, count=56))
    assert (short.frames, short.corrected) == (ALL_CALL, 3)


def test_every_form_of_frames_and_of_log_odds(kernel):
    pairs = 2 if kernel == "python" else 600  # past every size of block
    texts, sure = [DAMAGED, flipped(COMM_B, 9, 50, 77)] * pairs, np.tile(SURE, (2 * pairs, 1))
    rows, overlays = rows_of(texts), [0, "4D010D"] * pairs
    frames = texts, rows, np.asfortranarray(rows), np.array(texts), np.unpackbits(rows, axis=1)
    unaligned = np.frombuffer(b"\0" + sure.tobytes(), offset=1).reshape(sure.shape)
    log_odds = [
        *(sure.astype(kind) for kind in ("f2", "f4", "f8", ">f4", "u1")),
        *(np.asfortranarray(sure), sure[::-1], np.broadcast_to(SURE.astype("f4"), sure.shape)),
        *(np.tile(sure, 2).astype("f4")[:, :112], unaligned, sure.tolist(), list(sure)),
    ]
    for given, weights in [*product(frames, [sure]), *product([rows], log_odds)]:
        fixed = mc.correct(given, overlay=overlays, log_odds=weights)
        assert mc.to_hex(fixed.frames).tolist() == [SQUITTER, COMM_B] * pairs
        assert fixed.corrected.tolist() == [5, 3] * pairs and fixed.odds.dtype == np.float64
    for nothing in [], np.empty((0, 112)):
        assert mc.correct([], log_odds=nothing).odds.shape == (0,)


def test_columns_of_other_libraries(kernel):
    pa, pd, pl = map(pytest.importorskip, ("pyarrow", "pandas", "polars"))
    for column in pa.array, pd.Series, pl.Series:
        for sure in column([SURE.tolist()] * 2), pd.DataFrame([SURE] * 2):
            assert mc.correct(column([DAMAGED] * 2), log_odds=sure).corrected.tolist() == [5, 5]


def test_short_frames_may_have_56_values(kernel):
    short, sure = flipped(ALL_CALL, 3, 4, 5), doubting(3, 4, 5, count=56)
    mixed = mc.correct([short, DAMAGED], overlay=[22, 0], log_odds=[sure, SURE])
    assert mc.to_hex(mixed.frames).tolist() == [ALL_CALL, SQUITTER]
    for kind in "f4", "f8":
        narrow = mc.correct(rows_of([short] * 2)[:, :7], 1, 22, log_odds=np.array([sure] * 2, kind))
        assert narrow.odds == pytest.approx(mixed.odds[0]) and (narrow.corrected == 3).all()
    first = mc.correct(flipped(ALL_CALL, 1), overlay=22, log_odds=sure, bits=56)
    assert (first.frames, first.corrected) == (ALL_CALL, 1)


def test_a_certain_bit_is_never_flipped(kernel):
    damaged, sure = flipped(SQUITTER, 40), np.full(112, np.inf)
    sound = mc.correct(SQUITTER, log_odds=sure)
    assert (sound.corrected, sound.odds) == (0, pytest.approx(2**24, 0.01))
    for certain in sure, np.full(112, 1e300):
        refused = mc.correct(damaged, log_odds=certain, min_odds=0)
        assert (refused.frames, refused.corrected, refused.odds) == (damaged, -1, 0)
    sure[39] = -0.0
    assert mc.correct(damaged, log_odds=sure).frames == SQUITTER


def test_nothing_is_taken_below_min_odds(kernel):
    odds = mc.correct(DAMAGED, log_odds=SURE).odds
    assert mc.correct(DAMAGED, log_odds=SURE, min_odds=odds * 0.99).corrected == 5
    for least in odds * 1.01, np.inf:
        refused = mc.correct(DAMAGED, log_odds=SURE, min_odds=least)
        assert (refused.frames, refused.corrected, refused.odds) == (DAMAGED, -1, 0)
    assert mc.correct(SQUITTER, log_odds=np.zeros(112)).corrected == -1  # it may be anything


def test_odds_are_no_column_and_are_pickled(kernel):
    fixed = mc.correct([DAMAGED, None], log_odds=[SURE] * 2, errors="mark")
    assert fixed.to_dict()["frames"].tolist() == [SQUITTER, ""]
    assert (list(fixed.to_dict()), fixed.corrected[1]) == (["frames", "corrected"], -1)
    assert pickle.loads(pickle.dumps(fixed)).odds.tolist() == [fixed.odds[0], 0]
    one = mc.correct("8D", log_odds=SURE, errors="mark")
    assert (one.frames, one.corrected, one.odds) == (None, -1, 0)
    assert mc.correct([DAMAGED]).odds is None


@pytest.mark.heavy
def test_threads_change_nothing(extension):
    count, short = 2**20 + 5, flipped(ALL_CALL, 9, 30, 31)
    rows, overlays = np.tile(rows_of([short])[:, :7], (count, 1)), np.full(count, 22, np.uint8)
    rows[::3], overlays[::7] = rows_of([ALL_CALL])[:, :7], 21
    sure = np.broadcast_to(np.where(SURE > 1, np.inf, 1).astype("f4"), (count, 112))
    fixed = mc.correct(rows, 1, overlays, log_odds=sure, bits=56, threads=2)
    expected = np.where(overlays == 21, -1, np.where(np.arange(count) % 3, 3, 0))
    assert (fixed.corrected == expected).all()
    blind = mc.correct(rows, 1, overlays, threads=2)
    assert (blind.corrected == np.where(expected == 0, 0, -1)).all()


def with_value(value, kind):
    sure = np.tile(SURE, (50, 1)).astype(kind)
    sure[37, 5] = sure[41, 0] = value
    return sure


@pytest.mark.parametrize(
    ("log_odds", "message"),
    [
        (with_value(-2, "f4"), "row 37: log_odds is -2 at index 5, not 0 or more: pass the size"),
        (with_value(-np.inf, "f8"), "row 37: log_odds is -inf at index 5"),
        (with_value(np.nan, "f4"), "row 37: log_odds is nan at index 5"),
        (with_value(np.nan, "f8").tolist(), "row 37: log_odds is nan at index 5"),
        (np.ma.masked_equal(with_value(3, "i4"), 3), "row 37: log_odds is nan at index 5"),
        (np.ones((49, 112)), "row 49: unequal lengths: log_odds has 49 rows for 50 frames"),
        (np.ones((50, 100)), "row 0: log_odds has 100 values"),
        (np.ones((50, 56)), "row 1: log_odds has 56 values for a frame of 112 bits"),
        ([SURE] * 49 + [SURE[:56]], "row 49: log_odds has 56 values for a frame of 112 bits"),
        ([SURE] * 49 + [SURE[:111]], "row 49: log_odds has 111 values"),
        (SURE, r"row 0: log_odds has shape \(112,\); it must be \(n, 56\) or \(n, 112\)"),
        (np.ones((50, 112, 1)), r"row 0: log_odds has shape \(50, 112, 1\)"),
        (3.0, r"log_odds has shape \(\)"),
    ],
)
def test_bad_log_odds_name_their_row(kernel, log_odds, message):
    with pytest.raises(ValueError, match=message):
        mc.correct([ALL_CALL] + [SQUITTER] * 49, log_odds=log_odds)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"min_odds": -1}, ValueError, "min_odds must be 0 or more"),
        ({"min_odds": np.nan}, ValueError, "min_odds must be 0 or more"),
        ({"min_odds": "100"}, TypeError, "min_odds must be a number"),
        ({"uncertain": SURE < 2}, ValueError, "either log_odds or uncertain"),
        ({"log_odds": SURE < 2}, TypeError, "flags go in `uncertain`"),
        ({"log_odds": "sure"}, TypeError, "log_odds must be numbers, not str"),
        ({"log_odds": -SURE}, ValueError, "^log_odds is -9 at index 0"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        mc.correct(SQUITTER, **({"log_odds": SURE} | arguments))
