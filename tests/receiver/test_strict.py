"""Each rule of a strict receiver, on frames made for it."""

import pickle

import numpy as np
import pytest
from aircraft import (
    FAR_AWAY,
    NEIGHBOUR,
    A,
    hello,
    identity,
    in_25_feet,
    judged,
    level,
    position,
    reply,
)

import modescrc as mc
from modescrc import Status
from support import flipped, sealed, squitter

both_clocks = pytest.mark.parametrize("time", ["each second", None])
UTILITY, EXTENDED = "000 00000 000110", "000 10000 000000"  # FS, DR and UM


def test_an_implausible_frame_keeps_its_address_and_is_not_accepted(kernel):
    frame = level(A, 30_000, fields="111 00000 000000")
    r = mc.Receiver(addresses=[A], strict=True).check(frame)
    assert (r.status, r.address, r.df, r.frames, r.corrected) == (8, A, 4, frame, 0)
    assert r.status is Status.IMPLAUSIBLE and r.accepted is False
    assert mc.Receiver(addresses=[A]).check(frame).status is Status.KNOWN


def test_spare_bits(kernel):
    for df, spare in (0, {8, 12, 13, 18, 19}), (16, {7, 8, 12, 13, 18, 19}):
        frames = [level(A, 9000, df, fields=f"{1 << 19 - bit:014b}") for bit in range(6, 20)]
        assert judged(frames) == "".join("+?"[bit in spare] for bit in range(6, 20))


def test_unassigned_values(kernel):
    for df in 0, 16:
        frames = [level(A, 9000, df, fields=f"00000000{ri:04b}00") for ri in range(16)]
        assert judged(frames) == "+" * 15 + "?"
    for df in 4, 5, 20, 21:
        code = in_25_feet(9000)
        assert judged([reply(A, df, code, f"{fs:03b}{0:011b}") for fs in range(8)]) == "++++++??"
        requests = [reply(A, df, code, f"000{dr:05b}000000") for dr in range(32)]
        assert judged(requests) == "+" * 8 + "?" * 8 + "+" * 16
    assert judged([reply(A, df, "0000001000000") for df in (5, 21, 5)]) == "???"


def gillham(c_bits, rest="0000000000"):
    """`rest` is A1 A2 A4 M B1 Q B2 D2 B4 D4."""
    return c_bits[0] + rest[0] + c_bits[1] + rest[1] + c_bits[2] + rest[2:]


def test_gillham_codes(kernel):
    codes = [gillham(f"{c:03b}", "0000001000") for c in range(8)]
    assert "".join(judged([reply(A, 4, code)]) for code in codes) == "?++++?+?"
    assert judged([level(A, 30_000), reply(A, 4, "0" * 13), level(A, 30_000)]) == "+++"


@pytest.mark.parametrize(
    ("feet", "c_bits", "rest"),  # from the published table of Mode C codes
    [
        (-1000, "010", "0000000000"),
        (0, "010", "0000001010"),
        (1200, "100", "0000101000"),
        (1300, "100", "0000101010"),
        (10_000, "010", "0110100010"),
        (35_000, "010", "1010100001"),
    ],
)
def test_gillham_altitudes_meet_those_in_25_feet(kernel, feet, c_bits, rest):
    frame = reply(A, 4, gillham(c_bits, rest))
    assert judged([level(A, feet + 300), frame], [0, 0]) == "++"
    assert judged([level(A, feet + 325), frame], [0, 0]) == "+?"


@both_clocks
@pytest.mark.parametrize("fields", [UTILITY, EXTENDED])
def test_unusual_fields_need_the_past_on_their_side(kernel, fields, time):
    odd, odd_code = level(A, 9100, fields=fields), identity(A, "1234", fields=fields)
    assert judged([odd, odd_code], time) == "??"
    assert judged([level(A, 9000), odd, identity(A, "1234"), odd_code], time) == "++++"
    assert judged([position(A, 9000), odd], time) == "++"
    assert judged([odd, level(A, 9200, fields=fields), odd], time) == "?++"


def test_unusual_fields_get_little_room(kernel):
    def after_a_minute(feet, fields):
        return judged([level(A, 9000), level(A, feet, fields=fields)], [0, 59])[1]

    assert after_a_minute(10_000, UTILITY) + after_a_minute(10_025, UTILITY) == "+?"
    both = "000 10000 000110"
    assert after_a_minute(9100, both) + after_a_minute(9125, both) == "+?"


def test_metres_and_great_heights_must_be_said_twice(kernel):
    for code in "0101011000101", gillham("010", "0000000100"):
        assert judged([level(A, 9000), *[reply(A, 4, code)] * 3], "each second") == "+?++"
        assert judged([reply(A, 4, code)]) == "?"


def test_a_climb_in_metres(kernel):
    heights = [f"{metres:012b}" for metres in range(1000, 4000, 50)]  # 10 m a second
    frames = [reply(A, 4, f"{bits[:6]}1{bits[6:]}") for bits in heights]
    assert judged(frames, range(0, 300, 5)) == "?" + "+" * 59


def test_three_unusual_fields_need_the_same_value_twice(kernel):
    low, high = (
        reply(A, 4, code, "000 10000 000110") for code in ("0101011000000", "0101011001000")
    )
    assert judged([low, high, high], "each second") == "??+"


def test_format_24_is_never_believed(kernel):
    assert judged([level(A, 9000), *[sealed("C0" + "12" * 10, A)] * 4], "each second") == "+????"


@both_clocks
def test_a_real_climb_and_descent(kernel, time):
    heights = [*range(2000, 12_000, 100), *range(12_000, 2000, -100)]
    frames = [level(A, feet, (0, 4, 16, 20)[i % 4]) for i, feet in enumerate(heights)]
    assert set(judged(frames, time)) == {"+"}


def test_how_far_an_aircraft_can_go(kernel):
    for seconds, feet in (0, 300), (2, 500), (-2, -500), (50, 5300):
        step = 25 if feet > 0 else -25
        assert judged([level(A, 9000), level(A, 9000 + feet)], [100, 100 + seconds]) == "++"
        assert judged([level(A, 9000), level(A, 9000 + feet + step)], [100, 100 + seconds]) == "+?"
    assert judged([level(A, 9000), level(A, 10_000), level(A, 11_100)]) == "++?"
    long_wait = [hello(FAR_AWAY)] * 1000
    assert judged([level(A, 9000), *long_wait, level(A, 12_025), level(A, 12_000)])[-2:] == "?+"


@both_clocks
def test_a_jump_teaches_nothing_until_another_frame_agrees(kernel, time):
    low, high = level(A, 9000), level(A, 30_000)
    assert judged([low, high, low, high, low], time) == "+?+?+"
    assert judged([low, high, level(A, 30_100), high, low], time) == "+?++?"
    assert judged([low, high, level(A, 20_000), low], time) == "+??+"


def test_a_squitter_is_never_doubted_and_gives_the_altitude(kernel):
    frames = [position(A, 9000), position(A, 30_000), level(A, 9000), level(A, 30_000)]
    assert judged(frames, "each second") == "++?+"
    types = [judged([position(A, 9000, code), level(A, 30_000)])[1] for code in range(32)]
    assert "".join(types) == "+" * 9 + "?" * 10 + "+" * 13


def test_squitters_and_replies_may_disagree_for_good(kernel):
    assert judged([position(A, 9000), level(A, 9800)] * 4, "each second") == "+?++++++"


@both_clocks
def test_a_changed_code_costs_one_frame(kernel, time):
    old, new = identity(A, "1234"), identity(A, "1235")
    assert judged([old, old, new, new, identity(A, "1235", 21), old], time) == "++?++?"


@pytest.mark.parametrize("code", ["7500", "7600", "7700"])
def test_an_emergency_is_believed_at_once(kernel, code):
    assert judged([identity(A, "1234"), identity(A, code)]) == "++"
    assert judged([identity(A, "1234"), identity(A, code, fields=UTILITY)]) == "++"
    assert judged([identity(A, "1234"), identity(A, code[:3] + "1")]) == "+?"


@both_clocks
@pytest.mark.parametrize("bit", [33, 44, 56])
def test_a_neighbours_reply(kernel, time, bit):
    other = A ^ 1 << 56 - bit
    for theirs in level(other, 30_000), identity(other, "4321"):
        stray = flipped(theirs, bit)
        assert judged([theirs, stray, stray, theirs], time, addresses=[A, other]) == "+??+"
    # Within the aircraft's own reach, but nearer to its neighbour.
    frames = [position(A, 9000), position(other, 9250), flipped(level(other, 9250), bit)]
    assert judged(frames, time) == "++?" and judged(frames[::2], time) == "++"


@both_clocks
def test_neighbours_that_truly_share_a_code_and_a_level(kernel, time):
    turn = [
        make(who, value)
        for make, value in [(level, 35_000), (identity, "1000")]
        for who in (A, NEIGHBOUR)
    ]
    assert judged(turn * 20, time) == "+?+?" * 2 + "++++" * 18


def test_stray_replies_of_a_busy_neighbour_never_add_up(kernel):
    theirs = identity(NEIGHBOUR, "4321")
    assert judged(([theirs] * 6 + [flipped(theirs, 56)]) * 20, "each second") == "++++++?" * 20


@both_clocks
def test_a_stray_reply_that_came_first_is_unlearnt(kernel, time):
    for theirs in level(NEIGHBOUR, 30_000), identity(NEIGHBOUR, "4321"):
        stray = flipped(theirs, 56)
        assert judged([stray, *[theirs] * 3, stray, theirs], time) == "+??+?+"
        assert judged([*[stray] * 3, *[theirs] * 3, stray], time) == "+++??++"


@both_clocks
def test_a_quiet_aircraft_may_share_a_busy_neighbours_code(kernel, time):
    turn = [*[identity(NEIGHBOUR, "1000")] * 12, *[level(A, 9000)] * 3, identity(A, "1000")]
    assert judged(turn * 15, time)[15::16] == "??" + "+" * 13


def test_an_aircraft_that_returns_after_a_gap(kernel):
    before = [hello(A), level(A, 2000), identity(A, "1234")]
    after = [hello(A), level(A, 36_000), identity(A, "4321")]
    assert judged(before + after, [0, 1, 2, 100, 101, 102], addresses=()) == "++++++"
    busy = [*before, hello(FAR_AWAY), *after], [0, 1, 2, 50, 100, 101, 102]
    assert judged(*busy, addresses=()) == "+++++++"
    assert judged(before[1:] + after[1:], [0, 1, 100, 101]) == "++++"
    assert judged(before[1:] + after[1:], [0, 1, 100, 101], ttl=None) == "++++"
    assert judged(before[1:] + after[1:], [0, 1, 700, 701], ttl=1000) == "++++"
    assert judged(before[1:] + after[1:], [0, 1, 100, 101], ttl=1000) == "++??"
    assert judged([*before, *after, *after[1:]], addresses=()) == "++++??++"


@pytest.mark.parametrize("odd", [float("nan"), float("inf"), 0, -5e9, 5e9])
@pytest.mark.parametrize("ttl", [60, None])
def test_an_odd_time_does_not_wipe_the_past(kernel, odd, ttl):
    frames = [level(A, 9000), hello(FAR_AWAY), level(A, 30_000), level(A, 9100)]
    assert judged(frames, [1000, odd, 1001, 1002], ttl=ttl) == "++?+"


def test_a_copy_from_a_second_receiver_confirms_nothing(kernel):
    low, high = level(A, 9000), level(A, 30_000)
    assert judged([low, low, high, high, high, low], [0, 0, 1, 1, 1.02, 2]) == "++???+"
    two_clocks = [0, 5e8, 1, 5e8 + 1, 2, 5e8 + 2, 3]
    assert judged([low] * 4 + [high] * 3, two_clocks) == "++++??+"
    assert judged([level(A, 9000, fields=UTILITY)] * 3) == "??+"
    assert judged([low] + [high] * 6, [0] * 7) == "+????++"  # a clock that is stuck


def test_a_repair_needs_a_known_aircraft(kernel):
    damaged = flipped(squitter(A), 60)
    receiver = mc.Receiver(strict=True)
    r = receiver.check([damaged, damaged, level(A, 9000), hello(A), damaged])
    assert r.status.tolist() == [8, 8, Status.UNVERIFIED, Status.VALID, Status.CORRECTED]
    assert r.address.tolist() == [A] * 5 and r.corrected.tolist() == [0, 0, 0, 0, 1]
    assert mc.to_hex(r.frames[[0, 4]]).tolist() == [damaged, squitter(A)]


FLAG_BITS = {0: 40, 5: 53, 8: 53, 9: 40, 18: 40, 19: 41, 20: 40, 22: 40, 28: 88, 29: 83, 31: 88}


def non_transponder(control, type_code=11, bit=None):
    return sealed(f"9{control}{A:06X}{type_code << 51 | (1 << 88 - bit if bit else 0):014X}")


def test_which_df18_addresses_are_icao(kernel):
    cases = {non_transponder(control): control in (0, 2, 3, 6) for control in range(8)}
    cases |= {non_transponder(3, 11, 33): False, non_transponder(3, 11, 40): True}
    cases |= {non_transponder(0, 11, 40): True, non_transponder(2, 4, 40): True}
    for control in 2, 6:
        for type_code, flag in FLAG_BITS.items():
            for bit in {*FLAG_BITS.values()}:
                cases[non_transponder(control, type_code, bit)] = bit != flag
    assert mc.Receiver().check([*cases]).icao.tolist() == [*cases.values()]
    damaged = [flipped(frame, 100) for frame in cases]
    assert judged(damaged) == "".join("?+"[icao] for icao in cases.values())
    assert mc.Receiver().check(damaged).accepted.all()


def test_icao_is_not_a_column(kernel):
    r = mc.Receiver().check([squitter(A), level(A, 9000), "junk", non_transponder(1)])
    assert r.icao.dtype == np.bool_ and r.icao.tolist() == [True, True, True, False]
    assert "icao" not in r.to_dict()
    assert mc.Receiver().check(non_transponder(1)).icao is False
    assert mc.Receiver().check(bytes.fromhex(non_transponder(0))).icao is True
    assert mc.Receiver().check("junk").icao is True


def test_the_reasons_are_counted_and_pickled(kernel):
    receiver = mc.Receiver(addresses=[A, NEIGHBOUR], strict=True)
    receiver.check([level(A, 9000), identity(A, "1234"), level(A, 30_000), identity(A, "4321")])
    receiver = pickle.loads(pickle.dumps(receiver))
    impossible = level(A, 9000, fields="1" * 14)
    strangers = [flipped(squitter(FAR_AWAY), 60), level(NEIGHBOUR, 100, fields=UTILITY)]
    receiver.check([impossible, impossible, level(NEIGHBOUR, 9000), *strangers])
    assert receiver._reasons() == {
        "impossible fields": 2,
        "unusual fields": 1,
        "altitude jump": 1,
        "changed identity": 1,
        "neighbour's reply": 1,
        "unsupported repair": 1,
    }
    assert mc.Receiver()._reasons() == {}


# Format 2, as stored. It must open in every later release. At 104 s, the aircraft has said
# 9,000 ft and 1234, and 4321 is in doubt.
STORED = (
    b"ccopy_reg\n_reconstructor\n(cmodescrc\nReceiver\nc__builtin__\nobject\nNtR(dVversion\nI2\n"
    b"sVsettings\n(dVttl\nF60.0\nsVmax_bits\nI1\nsVmin_sightings\nI1\nsVaddresses\n(l"
    b"sVdata_parity\n(lsVstrict\nI01\nssVmemory\n(dVframes_seen\nI5\nsVgap_frame\nI0\n"
    b"sVtimelines\n(l(F104.0\nF100.0\nF0.0\ntasVheard\n(l(I4735190\nI1\nI1\nF1.0\ntas"
    b"sVpast\n(dVsilences\nI0\nsVuntimed\nF0.0\nsVreasons\n(lI0\naI0\naI0\naI1\naI0\naI0\na"
    b"sVaircraft\n(l(I4735190\n(I9000\nF2.0\nI1\nNt(I668\nF3.0\nI1\n"
    b"(I2257\nF4.0\nI5659100\nI0\nI4\ntt(I9000\nF1.0\nI1\nNttassb."
)


def test_a_stored_strict_receiver_carries_on(kernel):
    receiver = pickle.loads(STORED)
    frames = [level(A, 30_000), level(A, 9100), identity(A, "4321"), identity(A, "1234")]
    assert receiver.check(frames, 105).accepted.tolist() == [False, True, True, False]
    assert receiver._reasons() == {"altitude jump": 1, "changed identity": 2}


def test_only_a_strict_receiver_needs_the_new_format(kernel):
    assert mc.Receiver().__getstate__()["version"] == 1
    assert mc.Receiver(strict=True).__getstate__()["version"] == 2
    assert repr(mc.Receiver(strict=True)).endswith(", strict=True)")


@pytest.mark.parametrize("strict", ["no", None, 2])
def test_strict_is_a_flag(strict):
    with pytest.raises(TypeError, match="strict must be True or False"):
        mc.Receiver(strict=strict)
