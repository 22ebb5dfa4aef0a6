"""One frame a call, against one call of pyModeS's `util.crc`."""

import pytest
from pyModeS.util import crc

import modescrc as mc
from harness import OURS
from workloads import by_the_twin, comm_b, mixed

COUNT, RIVAL = 1024, "pyModeS's `crc`"


def loop(expression, frames, **names):
    """The expression itself in a loop, as a user would write it, with no wrapper to pay for."""
    code = f"def call():\n for frame in frames:\n  last = {expression}\n return last"
    exec(code, scope := {"mc": mc, "frames": frames, **names})
    return scope["call"]


@pytest.mark.parametrize(
    "call",
    [
        "syndrome(frame)",
        "decode_dp(frame, 0x40)",
        "encode_dp(frame, 0x4840D6, 0x40)",
        "verify(frame, 0x4840D6, 0x40)",
        "correct(frame)",
        "decode_interrogation(frame)",
        "encode_interrogation(0x4840D6, 0x50)",
    ],
)
def test_function(race, call):
    texts = mc.to_hex(comm_b(COUNT).frames).tolist()
    calls = {RIVAL: loop("crc(frame)", texts, crc=crc), OURS: loop(f"mc.{call}", texts)}
    expected = repr(by_the_twin(calls[OURS]))
    row = f"`{call.partition('(')[0]}`"
    race("one-frame", row, calls, COUNT, expected=lambda found: repr(found) == expected)


@pytest.mark.parametrize("strict", [False, True])
def test_receiver(race, strict):
    heard = mixed(COUNT, realistic=True)
    timed = [*zip(mc.to_hex(heard.frames).tolist(), heard.time.tolist(), strict=True)]
    receiver = mc.Receiver(strict=strict, addresses=heard.fleet)
    calls = {
        RIVAL: loop("crc(frame)", [text for text, _ in timed], crc=crc),
        OURS: loop("receiver.check(*frame)", timed, receiver=receiver),
    }
    row = "the same, strict" if strict else "`Receiver.check` with a time, mixed"
    race("one-frame", row, calls, COUNT, expected=lambda last: last.address == heard.address[-1])
