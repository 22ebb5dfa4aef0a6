"""Streams long and dense enough for the C receiver to answer from its memos."""

import numpy as np
import pytest

import modescrc as mc
from support import altitude_reply, plain, squitter

COUNT = 4000
CLOCKS = {
    "steady": lambda time: time,
    "silences": lambda time: time + 1000 * (np.arange(COUNT) // 512),
    "back and forth": lambda time: abs(time % 60 - 30),
    "backwards": lambda time: -time,
    "two receivers": lambda time: time + 1e6 * (np.arange(COUNT) // 100 % 2),
}


@pytest.fixture(scope="module", params=CLOCKS)
def stream(request):
    """Each aircraft falls silent for a while but for its replies."""
    heard = mc.simulate.traffic(COUNT, aircraft=12, rate=40, realistic=True, bit_error_rate=0.003)
    rng, frames = np.random.default_rng(0), heard.frames
    silent = rng.random((12, 10)) < 0.5
    who = np.searchsorted(heard.fleet, heard.address)
    frames[silent[who, np.arange(COUNT) // 400] & (mc.syndrome(frames) == 0), 6] ^= 0x80
    options = {"ttl": 12, "strict": request.param != "backwards"}
    time = CLOCKS[request.param](heard.time)
    with mc.use_kernel("python"):
        twin = mc.Receiver(**options)
        return frames, time, options, twin.check(frames, time), twin.__getstate__()


@pytest.mark.parametrize("size", [COUNT, 64, 19])
def test_addresses_expire_as_in_the_twin(compiled, stream, size):
    frames, time, options, expected, state = stream
    receiver = mc.Receiver(**options)
    parts = [
        receiver.check(frames[i : i + size], time[i : i + size]) for i in range(0, COUNT, size)
    ]
    for name in expected._fields:
        joined = np.concatenate([getattr(part, name) for part in parts])
        assert plain(joined) == plain(getattr(expected, name)), name
    assert receiver.__getstate__() == state


def test_an_address_expires_between_two_close_frames(kernel):
    receiver, time = mc.Receiver(ttl=60), np.linspace(59, 61, 200)
    receiver.check(squitter(0x4840D6), 0)
    result = receiver.check([altitude_reply(0x4840D6)] * len(time), time)
    assert result.accepted.tolist() == (time <= 60).tolist()


def test_no_address_passes_for_another(compiled):
    """Every one of the 2^24, against a fleet large enough to share slots."""
    fleet = mc.simulate.traffic(0, aircraft=400, realistic=True).fleet
    hellos = np.zeros((len(fleet), 14), np.uint8)
    hellos[:, :4] = (0x5D000000 | fleet).astype(">u4")[:, None].view(np.uint8)
    receiver, replies = mc.Receiver(max_bits=0), np.zeros((1 << 18, 14), np.uint8)
    receiver.check(np.tile(mc.encode_ap(hellos, 0), (9, 1)))
    known = []
    for start in range(0, 1 << 24, len(replies)):
        result = receiver.check(mc.encode_ap(replies, start + np.arange(len(replies))))
        known += result.address[result.accepted].tolist()
    assert known == fleet.tolist()
