"""Whatever takes a list takes an iterator, which can be read only once."""

import numpy as np
import pytest

import modescrc as mc
from modescrc.overlay import conformance
from modescrc.simulate import modulate, station_log
from support import ALL_CALL, COMM_B, SQUITTER, flipped, plain

FRAMES = [SQUITTER, flipped(COMM_B, 40, 41, 42), ALL_CALL]
ADDRESSES, REGISTERS, FLAGS = [0x4840D6, "4D010D", 5], [0x40, "5,0", 0x60], [True, True, False]
MARKS = [bit in (39, 40, 41) for bit in range(112)]
ON_FRAMES = [
    *(mc.syndrome, mc.parity, mc.pack, mc.to_hex, mc.correct, mc.capability, mc.overlay_capable),
    *(mc.decode_ap, mc.decode_pi, mc.decode_uplink, mc.decode_interrogation),
]


def added(*arguments):
    tally = mc.SwapTally()
    return plain(tally.add(*arguments)), tally.__getstate__()


def heard(frames, time, marks, addresses, registers):
    receiver = mc.Receiver(addresses=addresses, data_parity=registers)
    return plain(receiver.check(frames, time, marks)), receiver.__getstate__()


def weighed(frames, log_odds):
    return mc.correct(frames, log_odds=log_odds).odds


def asked(address, bds, overlay, ma):
    return mc.encode_interrogation(address, bds, overlay, uf=20, ma=ma)


def logged(fleet, registers, rates):
    return station_log(50, fleet, registers=registers, bit_error_rate=rates)


def answered(content):
    return mc.Transponder(5, {0x40: content}).reply(mc.encode_interrogation(5))


CALLS = [
    *((call, FRAMES) for call in ON_FRAMES),
    (mc.encode_ap, FRAMES, ADDRESSES),
    (mc.encode_uplink, FRAMES, ADDRESSES),
    (mc.encode_pi, FRAMES, [0, 1, 2]),
    (mc.encode_dp, FRAMES, ADDRESSES, REGISTERS),
    (mc.decode_dp, FRAMES, REGISTERS),
    (mc.correct, FRAMES, 1, ADDRESSES, MARKS),
    (mc.correct, FRAMES, 1, ADDRESSES, [MARKS] * 3),
    (weighed, FRAMES, [[5.0] * 112, [5.0] * 112, [5.0] * 56]),
    (lambda sure: weighed(SQUITTER, sure), [5.0] * 112),
    (mc.verify, FRAMES, ADDRESSES, REGISTERS, FLAGS),
    (added, FRAMES, ADDRESSES, REGISTERS, FLAGS),
    (heard, FRAMES, [1, 2, 3], MARKS, ADDRESSES, REGISTERS),
    (asked, ADDRESSES, REGISTERS, FLAGS, [b"1234567", bytes(7), 5]),
    (logged, [5, 6], REGISTERS, [0, 0.1]),
    (lambda *given: modulate(*given[:2], snr=given[2]), FRAMES, [1e-5, 2e-4, 4e-4], [9, 19, 29]),
    (answered, [1, 2, 3, 4, 5, 6, 7]),
    (conformance.judge, [None] * 28),
]


@pytest.mark.parametrize("case", CALLS, ids=lambda case: case[0].__name__)
def test_an_iterator_gives_what_its_list_gives(kernel, case):
    call, *arguments = case
    expected = plain(call(*arguments))
    for place, value in enumerate(arguments):
        if isinstance(value, list):
            assert plain(call(*arguments[:place], iter(value), *arguments[place + 1 :])) == expected


def test_a_tally_of_iterators_names_the_faulty_aircraft():
    log = station_log(1000, [5, 0x4840D6], swaps={0x4840D6: (0x40, 0x50, 0.3)})
    tally = mc.SwapTally()
    tally.add(
        *(iter(np.asarray(c).tolist()) for c in (mc.to_hex(log.frames), log.address, log.bds))
    )
    assert tally.report().swapping == [0x4840D6]
