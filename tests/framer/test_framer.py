"""The framer on bits."""

import pickle
from functools import cache

import numpy as np
import pytest

import modescrc as mc
from streams import PREAMBLE, hard_stream, hex_of, in_pieces, plant, planted, random_bits, rows
from support import altitude_reply, flipped, sealed, squitter

PLANE, OTHER = 0x4840D6, 0xA1B2C3
SQUITTER, REPLY = squitter(PLANE), altitude_reply(PLANE)
ALL_CALL, CODED = sealed(f"5D{PLANE:06X}"), sealed(f"5D{PLANE:06X}", 22)


def knowing(**settings):
    return mc.Receiver(strict=True, addresses=[PLANE], **settings)


def alone(frame, weak=(), preamble=False):
    """Bits and confidence with one frame at offset 50. Its `weak` bits count from 1."""
    bits, confidence = random_bits(200), np.ones(200)
    plant(bits, 50, frame)
    confidence[[49 + bit for bit in weak]] = 0.1
    if preamble:
        bits[42:50], confidence[42:50] = PREAMBLE
    return {"bits": bits, "confidence": confidence}


def test_frames_come_with_their_places(kernel):
    frames = [SQUITTER, REPLY, CODED, flipped(SQUITTER, 70), ALL_CALL]
    found = mc.find_frames(planted(frames, phases=2), phases=2)
    assert isinstance(found, mc.Reception)
    assert hex_of(found) == [SQUITTER, REPLY, CODED, SQUITTER, ALL_CALL]
    assert found.offset.tolist() == [400, 800, 1200, 1600, 2000]
    assert found.time.tolist() == [200e-6, 400e-6, 600e-6, 800e-6, 1000e-6]
    assert found.status.tolist() == [0, 2, 2, 1, 0]
    assert found.corrected.tolist() == [0, 0, 0, 1, 0]
    assert found.code.tolist() == [-1, -1, 22, -1, 0]
    assert found.address.tolist() == [PLANE] * 5
    assert found.accepted.all()
    assert found.to_dict()["offset"].tolist() == found.offset.tolist()


@pytest.mark.parametrize("last", [SQUITTER, REPLY])
def test_frames_end_to_end_fill_the_stream(kernel, last):
    frames = [SQUITTER, ALL_CALL, REPLY, last]
    bits = np.unpackbits(np.frombuffer(bytes.fromhex("".join(frames)), np.uint8))
    assert hex_of(mc.find_frames(bits)) == frames
    assert hex_of(mc.find_frames(bits[:-1])) == frames[:-1]


def test_a_cut_at_any_place_loses_nothing(compiled):
    bits = planted([SQUITTER, ALL_CALL, REPLY], gap=120)
    whole = rows(mc.find_frames(bits))
    assert len(whole) == 3
    assert in_pieces(mc.Framer(), bits, np.arange(len(bits))) == whole
    for cut in range(100, 420, 7):
        assert in_pieces(mc.Framer(), bits, [cut]) == whole


def hard_case(phases, max_bits, soft, cut, strict=True):
    bits, confidence = hard_stream(phases, seed := 10 * phases + max_bits)
    cuts = np.sort(np.random.default_rng(cut).integers(0, len(bits), cut))
    known = mc.simulate.traffic(0, seed=seed, aircraft=6, realistic=True).fleet[:3]
    receiver = mc.Receiver(strict=strict, max_bits=max_bits, addresses=known)
    framer = mc.Framer(phases, receiver, wait=1e-3 * (1 + 9 * strict))
    return in_pieces(framer, bits, cuts, confidence if soft else None)


@cache
def whole_on(kernel, phases, max_bits, soft, strict=True):
    with mc.use_kernel(kernel):
        return hard_case(phases, max_bits, soft, 0, strict)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("max_bits", [0, 1, 2])
@pytest.mark.parametrize("phases", [1, 3, 8])
def test_every_kernel_equals_the_twin_however_cut(kernel, phases, max_bits, strict):
    expected = whole_on("python", phases, max_bits, False, strict)
    assert len(expected) >= 5
    for cut in [9] if kernel == "python" else [0, 1, 200]:
        assert hard_case(phases, max_bits, False, cut, strict) == expected


@pytest.mark.parametrize(("phases", "max_bits"), [(1, 1), (3, 0), (4, 2)])
def test_with_confidence_neither_cuts_nor_a_compiled_kernel_matter(kernel, phases, max_bits):
    expected = whole_on("python" if kernel == "python" else "table", phases, max_bits, True)
    sent = mc.simulate.traffic(70, seed=10 * phases + max_bits, aircraft=6, realistic=True).frames
    frames = [row[6] for row in expected]
    assert len(frames) >= 10 and sum(frame not in sent.tolist() for frame in frames) <= 1
    for cut in [9] if kernel == "python" else [0, 1, 200]:
        assert hard_case(phases, max_bits, True, cut) == expected


@pytest.mark.parametrize("phases", [1, 5, 64])
def test_long_streams_lose_nothing_between_tiles(compiled, phases):
    frames = [SQUITTER, ALL_CALL, REPLY] * (200 // phases)
    found = mc.find_frames(planted(frames, 131, phases), phases)
    assert found.offset.tolist() == [131 * phases * (k + 1) for k in range(len(frames))]


def test_a_transmission_comes_once_from_its_best_phase(kernel):
    bits = planted([SQUITTER, REPLY], phases=8, copies=5)
    assert mc.find_frames(bits, 8, receiver=knowing()).offset.tolist() == [1602, 3202]
    confidence = np.where(np.arange(len(bits)) % 8 == 3, 2, 1)
    found = mc.find_frames(bits, 8, receiver=knowing(), confidence=confidence)
    assert found.offset.tolist() == [1603, 3203]


def test_a_frame_that_is_whole_at_one_phase_is_not_counted_as_repaired(kernel):
    bits = planted([flipped(SQUITTER, 60)], phases=4, copies=3)
    plant(bits, 802, SQUITTER, 4)
    assert mc.find_frames(bits, 4, receiver=knowing()).corrected.tolist() == [0]


def test_the_surer_phase_decides_an_interrogator_code(kernel):
    bits = planted([ALL_CALL], phases=2)
    plant(bits, 401, CODED, 2)
    for surer, frame in enumerate([ALL_CALL, CODED]):
        confidence = 1 + (np.arange(len(bits)) % 2 == surer)
        assert hex_of(mc.find_frames(bits, 2, receiver=knowing(), confidence=confidence)) == [frame]


@pytest.mark.parametrize("filler", [0, 1])
def test_a_frame_in_a_constant_run_is_found_once(kernel, filler):
    bits = np.full(1200, filler, np.uint8)
    assert len(mc.find_frames(bits, receiver=knowing())) == 0
    for offset, frame in (200, SQUITTER), (500, ALL_CALL), (800, REPLY):
        plant(bits, offset, frame)
    assert mc.find_frames(bits).offset.tolist() == [200, 500, 800]


def test_one_frame_does_not_make_an_aircraft(kernel):
    framer = mc.Framer(8)
    assert in_pieces(framer, planted([SQUITTER, REPLY], phases=8, copies=8), []) == []
    assert framer.receiver.known().tolist() == []


def test_a_first_frame_waits_for_the_second_and_order_is_kept(kernel):
    frames = [squitter(OTHER), SQUITTER, altitude_reply(OTHER), squitter(OTHER)]
    bits, framer = planted(frames), mc.Framer(receiver=knowing())
    assert len(framer.feed(bits[:790])) == 0
    assert hex_of(framer.feed(bits[790:])) == frames
    hasty = mc.Framer(receiver=knowing(), wait=300e-6)
    assert hex_of(hasty.feed(bits[:790])) == [SQUITTER]
    assert hex_of(hasty.feed(bits[790:])) == [squitter(OTHER)]


def test_a_sighting_is_forgotten_after_a_minute(compiled):
    second = np.zeros(10**6, np.uint8)
    for seconds, expected in (59, 1), (61, 0):
        framer = mc.Framer()
        pieces = [planted([SQUITTER]), *[second] * seconds, planted([SQUITTER])]
        assert sum(len(framer.feed(bits)) for bits in pieces) + len(framer.finish()) == expected


def test_a_full_queue_and_a_full_roster_lose_no_known_frame(compiled):
    strangers = mc.to_hex(mc.encode_pi([f"5D{k:06X}000000" for k in range(1, 4200)])).tolist()
    frames = [*strangers, *[ALL_CALL] * 17_000, REPLY]
    bits = np.unpackbits(np.frombuffer(bytes.fromhex("".join(frames)), np.uint8))
    assert hex_of(mc.find_frames(bits, wait=np.inf)) == frames[len(strangers) :]


@pytest.mark.parametrize("frame", [SQUITTER, ALL_CALL, CODED])
def test_a_good_preamble_vouches_for_a_new_address(kernel, frame):
    assert hex_of(mc.find_frames(**alone(frame, preamble=True))) == [frame]
    assert len(mc.find_frames(**alone(frame))) == 0


def test_a_stranger_is_repaired_only_where_its_bits_are_in_doubt(kernel):
    for wrong in [20], [20, 90]:
        assert hex_of(mc.find_frames(**alone(flipped(SQUITTER, *wrong), wrong, True))) == [SQUITTER]
    assert len(mc.find_frames(**alone(flipped(SQUITTER, 20, 90), [], True))) == 0
    assert len(mc.find_frames(**alone(SQUITTER, range(1, 112, 2), True))) == 0  # as uneven as noise


@pytest.mark.parametrize(
    ("preamble", "believed"),
    [
        ([0.7, -0.4, -0.3, -0.9, -1.1, 0.1, 0.3, -0.3], True),  # a real one, with a pulse swamped
        ([0.3, 0.3, 0.1, -0.3, -0.3, 0.1, 0.1, 0.1], False),  # too faint for its frame
        ([1, -1, 1, -1, 1, 0.9, -0.9, 0.9], False),  # the bits of another frame
        ([0.5, 0.5, 0.6, -0.5, -0.5, 0.6, 0.6, 0.6], False),  # no louder than its gaps
        ([-1, -1, 0.1, 1, 1, 0.1, 0.1, 0.1], False),  # pulses in the wrong halves
    ],
)
def test_a_preamble_is_judged_as_a_whole(kernel, preamble, believed):
    stream = alone(SQUITTER)
    stream["bits"][42:50], stream["confidence"][42:50] = np.array(preamble) > 0, np.abs(preamble)
    assert len(mc.find_frames(**stream)) == believed


def test_a_coded_all_call_is_half_of_the_proof_of_an_aircraft(kernel):
    assert len(mc.find_frames(planted([CODED, REPLY]))) == 0
    assert hex_of(mc.find_frames(planted([CODED, REPLY, CODED]))) == [CODED, REPLY, CODED]


def test_a_doubtful_frame_counts_as_a_first_sighting(kernel):
    pieces = alone(flipped(SQUITTER, 20), preamble=True), alone(SQUITTER)
    both = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    assert mc.find_frames(**both).offset.tolist()[-1:] == [250]


def test_a_gap_in_bits_moves_later_frames_and_is_never_read_across(kernel):
    bits, framer = planted([SQUITTER, REPLY, SQUITTER]), mc.Framer(receiver=knowing())
    before = framer.feed(bits[:430])
    framer.skip(1000)
    offsets = [*before.offset, *framer.feed(bits[430:]).offset, *framer.finish().offset]
    assert offsets == [200, 1600] and framer.noise == 0


def test_an_address_is_watched_from_the_very_next_offset(kernel):
    frames = [ALL_CALL, REPLY, ALL_CALL]
    bits = np.unpackbits(np.frombuffer(bytes.fromhex("".join(frames)), np.uint8))
    assert hex_of(mc.find_frames(np.pad(bits, (0, 200)))) == frames


def test_any_one_wrong_bit_of_a_known_squitter_is_repaired(kernel):
    wrong = [*range(1, 9), *range(9, 113, 8), 112]
    found = mc.find_frames(planted([flipped(SQUITTER, k) for k in wrong], 120), receiver=knowing())
    assert hex_of(found) == [SQUITTER] * len(wrong)
    assert set(found.status.tolist()) == {mc.Status.CORRECTED}


@pytest.mark.parametrize(
    ("frame", "wrong", "preamble"),
    [
        (SQUITTER, (40, 41, 112), False),
        (SQUITTER, (12, 30, 77), True),
        (REPLY, (25, 50), True),
        (CODED, (35, 40), False),
    ],
)
def test_confidence_guides_repair(kernel, frame, wrong, preamble):
    stream = alone(flipped(frame, *wrong), (*wrong, 33), preamble)
    found = mc.find_frames(**stream, receiver=knowing())
    assert (hex_of(found), found.corrected.tolist()) == ([frame], [len(wrong)])
    assert len(mc.find_frames(stream["bits"], receiver=knowing())) == 0
    assert len(mc.find_frames(**stream, receiver=knowing(max_bits=0))) == 0


@pytest.mark.parametrize("frame", [SQUITTER, REPLY])
def test_the_odds_limit_a_repair_and_not_the_number_of_flips(kernel, frame):
    wrong = 36, 38, 40, 42, 43
    stream = alone(flipped(frame, *wrong), wrong, preamble=True)
    assert hex_of(mc.find_frames(**stream, receiver=knowing())) == [frame]
    firm = alone(flipped(frame, *wrong), preamble=True)
    vague = alone(flipped(frame, *wrong), range(33, 57), preamble=True)  # these fit any syndrome
    assert [len(mc.find_frames(**s, receiver=knowing())) for s in (firm, vague)] == [0, 0]


def test_two_bits_are_repaired_blindly_only_on_request(kernel):
    bits = planted([flipped(SQUITTER, 50, 90)])
    assert len(mc.find_frames(bits, receiver=knowing())) == 0
    assert mc.find_frames(bits, receiver=knowing(max_bits=2)).corrected.tolist() == [2]


def test_a_code_that_parity_cannot_check_must_be_sure(kernel):
    assert len(mc.find_frames(**alone(CODED, [49], True), receiver=knowing())) == 1
    for bit in range(51, 57):
        assert len(mc.find_frames(**alone(CODED, [bit], True), receiver=knowing())) == 0


def test_an_icao_address_does_not_vouch_for_another_kind(kernel):
    assert len(mc.find_frames(planted([squitter(PLANE, "90")]), receiver=knowing())) == 1
    assert len(mc.find_frames(planted([squitter(PLANE, "91")]), receiver=knowing())) == 0
    assert len(mc.find_frames(planted([squitter(PLANE, "91")] * 2))) == 2


def test_the_default_receiver_is_strict(kernel):
    bits = planted([SQUITTER, SQUITTER, sealed("27001838", PLANE)])  # flight status 7
    assert len(mc.find_frames(bits)) == 2
    assert len(mc.find_frames(bits, receiver=mc.Receiver())) == 3


def test_what_the_receiver_learns_elsewhere_is_used(kernel):
    framer = mc.Framer()
    assert len(framer.feed(planted([REPLY]))) == 0
    framer.receiver.check(SQUITTER)
    assert len(framer.feed(planted([REPLY]))) == 1
    with mc.use_kernel("table" if kernel == "python" and len(mc.kernels()) > 1 else "python"):
        framer.receiver.check(squitter(OTHER))
        assert hex_of(framer.feed(planted([altitude_reply(OTHER)]))) == [altitude_reply(OTHER)]


def test_noise_makes_no_aircraft_and_real_frames_are_found(compiled, captures):
    batches = list(mc.read(captures / "adsbmap_2026-07-14.beast", warn=False))
    frames = np.concatenate([batch.frames for batch in batches])
    heard = mc.Receiver().check(frames)
    sent = mc.to_hex(frames[heard.accepted]).tolist()
    found = mc.find_frames(planted(sent, 1000))
    assert all(sent[o // 1000 - 1] == f for o, f in zip(found.offset, hex_of(found), strict=True))
    assert len(found) > 0.99 * len(sent)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: mc.Framer(0), ValueError, "phases must be from 1 to 64, not 0"),
        (lambda: mc.Framer(65), ValueError, "not 65"),
        (lambda: mc.Framer(2.0), TypeError, "whole number"),
        (lambda: mc.Framer(receiver="strict"), TypeError, "must be a Receiver"),
        (lambda: mc.Framer(wait=np.nan), ValueError, "wait must be 0 or more"),
        (lambda: mc.Framer().feed([0, 1], [1]), ValueError, "1 values, but there are 2 bits"),
        (lambda: mc.Framer().feed([0, 1], [1, -2]), ValueError, r"confidence\[1\] is -2"),
        (lambda: mc.Framer().feed([0, 1], [np.nan, 1]), ValueError, r"confidence\[0\] is nan"),
        (lambda: mc.Framer().feed([0, 1], [1, 1e300]), ValueError, r"confidence\[1\] is 1e\+300"),
        (lambda: pickle.dumps(mc.Framer()), TypeError, "its .receiver can"),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_refused_piece_changes_nothing_and_a_finished_stream_takes_no_more(kernel):
    bits, framer = planted([SQUITTER]), mc.Framer(receiver=knowing())
    framer.feed(bits[:250])
    with pytest.raises(ValueError, match="is 7"):
        framer.feed([0, 1, 7])
    assert framer.feed(bits[250:]).offset.tolist() == [200]
    assert len(framer.finish()) == len(framer.finish()) == 0
    with pytest.raises(ValueError, match="has finished"):
        framer.feed(bits)
