import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from modescrc import Verdict
from support import COMM_B, altitude_reply, assert_matches_twin, flipped, rows_of, sealed

ADDRESS, DATA = 0x4D010D, COMM_B[:22]
DP_REPLIES = rows_of([sealed(DATA, ADDRESS ^ bds << 16) for bds in range(256)])


def test_every_pair_of_asked_and_sent_register(kernel):
    asked, sent = np.divmod(np.arange(65_536), 256)
    result = mc.verify(DP_REPLIES[sent], ADDRESS, asked)
    # Data Parity for register 00 is plain AP.
    other = np.where(sent == 0, Verdict.NO_OVERLAY, Verdict.SWAPPED)
    expected = np.where(asked == sent, Verdict.OK, other)
    assert result.verdict.dtype == np.uint8 and (result.verdict == expected).all()
    assert (result.bds == np.where(expected == Verdict.NO_OVERLAY, -1, sent)).all()


def test_ap_misses_every_swap():
    asked, sent = np.divmod(np.arange(65_536), 256)
    replies = rows_of([sealed(f"A0000000{bds:02X}{'00' * 6}", ADDRESS) for bds in range(256)])
    assert (mc.verify(replies[sent], ADDRESS, asked, overlay=False).verdict == Verdict.OK).all()


def test_no_single_bit_error_is_ok(kernel):
    for bds in 0x00, 0x40, 0x5F:
        frame = sealed(DATA, ADDRESS ^ bds << 16)
        verdicts = mc.verify([flipped(frame, bit) for bit in range(1, 113)], ADDRESS, bds).verdict
        assert (verdicts != Verdict.OK).all()
    assert (np.flatnonzero(verdicts == Verdict.SWAPPED) + 1).tolist() == list(range(89, 97))


def test_each_verdict(kernel):
    dp = bytes(DP_REPLIES[0x40])
    cases = [
        (dp, 0x40, True, Verdict.OK, 0x40),
        (COMM_B, 0x40, False, Verdict.OK, -1),
        (altitude_reply(ADDRESS), 0x40, True, Verdict.OK, -1),
        (COMM_B, None, True, Verdict.OK, -1),
        (COMM_B, 0x40, True, Verdict.NO_OVERLAY, -1),
        (dp, 0x50, True, Verdict.SWAPPED, 0x40),
        (dp, 0x40, False, Verdict.MISMATCH, -1),
        (altitude_reply(ADDRESS ^ 0x400000), 0x40, True, Verdict.MISMATCH, -1),
        (sealed("80" + "00" * 10, ADDRESS ^ 0x400000), 0x40, True, Verdict.MISMATCH, -1),
        (COMM_B[:14], 0x40, True, Verdict.MALFORMED, -1),
        (None, 0x40, True, Verdict.MALFORMED, -1),
    ]
    for reply, bds, overlay, verdict, pointed_to in cases:
        result = mc.verify(reply, ADDRESS, bds, overlay)
        assert result.verdict is verdict and result.bds == pointed_to


def test_it_takes_decoded_interrogations_as_they_come(kernel):
    asks = [mc.encode_interrogation(ADDRESS, bds) for bds in (0x40, None, 0x50)]
    q = mc.decode_interrogation([*asks, "junk"], errors="mark")
    replies = [DP_REPLIES[0x40], altitude_reply(ADDRESS), DP_REPLIES[0x40], COMM_B]
    verdicts = mc.verify(replies, q.address, q.bds, q.overlay).verdict
    assert verdicts.tolist() == [Verdict.OK, Verdict.OK, Verdict.SWAPPED, Verdict.MALFORMED]
    one = mc.decode_interrogation("junk", errors="mark")
    assert mc.verify(COMM_B, one.address, one.bds, one.overlay).verdict == Verdict.MALFORMED


@given(st.integers(0, 600), st.integers(0, 999), st.sampled_from([np.int16, np.int64]))
def test_kernels_match_the_twin(compiled, count, seed, kind):
    heard = mc.simulate.traffic(count, seed=seed, data_parity=0.7, swaps=0.3, bit_error_rate=2e-3)
    commanded = np.random.default_rng(seed).random(count) < 0.8
    asked = heard.asked.astype(kind)
    assert_matches_twin(lambda: mc.verify(heard.frames, heard.address, asked, commanded))
    unsigned = asked.astype(np.uint8)
    assert_matches_twin(lambda: mc.verify(heard.frames, heard.address, unsigned))


def test_the_capability_report(kernel):
    report = "A0000000" + "10" + "00" * 9
    frames = [report, *(flipped(report, bit) for bit in (47, 66, 67)), flipped(report, 47, 35)]
    frames += [flipped(report, 47, 3), altitude_reply(1)]  # a DF16, and a short frame
    found = mc.capability(frames)
    assert found.is_report.tolist() == [True] * 4 + [False] * 3
    assert [np.flatnonzero(f).tolist() for f in (found.occ, found.scs, found.sic)] == [
        [1],
        [2],
        [3],
    ]
    assert mc.overlay_capable(frames[1]) is True and mc.overlay_capable(report) is False
    assert mc.overlay_capable([frames[1], None], errors="mark").tolist() == [True, False]
