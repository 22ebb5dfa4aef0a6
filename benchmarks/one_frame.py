"""One frame a call, against one call of pyModeS's `util.crc`."""

import os
import re
from pathlib import Path

from pyModeS import util

import modescrc as mc
from modescrc.compat import pymodes as compat
from workloads import comm_b, mixed, report

COUNT = 1024


def loop(statement, frames, **names):
    """The statement itself in a loop, as a user would write it, with no wrapper to pay for."""
    code = f"def call(frames, {', '.join(names)}):\n    for frame in frames:\n        {statement}"
    exec(code, scope := {"mc": mc})
    return lambda: scope["call"](frames, *names.values())


def against_crc(label, target, texts, call):
    report(label, target, {"util.crc": loop("crc(frame)", texts, crc=util.crc), "": call}, COUNT)


def codec(texts):
    calls = "syndrome", "parity", "decode_ap", "decode_pi", "decode_uplink", "pack", "to_hex"
    calls = [f"{name}(frame)" for name in (*calls, "encode_pi")]
    calls += [f"encode_{name}(frame, 0x4840D6)" for name in ("ap", "uplink")]
    calls += "decode_dp(frame, 0x40)", "encode_dp(frame, 0x4840D6, 0x40)"
    calls += ["encode_dp(frame, '4840D6', '4,0')"]
    for form, frames in ("str", texts), ("bytes", [*map(bytes.fromhex, texts)]):
        for call in calls:
            target = 20 if (call, form) == ("syndrome(frame)", "str") else 8
            against_crc(f"{call}, {form}", target, texts, loop(f"mc.{call}", frames))


def jobs(texts):
    heard = mixed(COUNT)
    timed = [*zip(mc.to_hex(heard.frames).tolist(), heard.time.tolist(), strict=True)]
    sixteens = [heard.frames[start : start + 16] for start in range(0, COUNT, 16)] * 16
    for label, target, call in (
        ("verify", 4, loop("mc.verify(frame, 0x4840D6, 0x40)", texts)),
        ("correct", 4, loop("mc.correct(frame)", texts)),
        ("Receiver.check, with a time", 4, loop("rx.check(*frame)", timed, rx=mc.Receiver())),
        ("the same, strict", 4, loop("rx.check(*frame)", timed, rx=mc.Receiver(strict=True))),
        ("Receiver.check of 16 rows", 1, loop("rx.check(frame)", sixteens, rx=mc.Receiver())),
        ("encode_interrogation", 1, loop("mc.encode_interrogation(0x4840D6, 0x50)", texts)),
        ("decode_interrogation", None, loop("mc.decode_interrogation(frame).bds", texts)),
        ("capability", None, loop("mc.capability(frame)", texts)),
    ):
        against_crc(label, target, texts, call)


def installed():
    """On a real log if MODESCRC_CAPTURES names its folder."""
    path = Path(os.environ.get("MODESCRC_CAPTURES", "")) / "pymodes_2015_data.txt"
    texts = mc.to_hex(mixed(COUNT).frames).tolist()
    if path.exists():
        texts = re.findall(r"\b(?:[0-9A-Fa-f]{14}){1,2}\b", path.read_text())
    original = util.crc
    compat.install()
    stand_in = util.crc
    compat.uninstall()
    assert [*map(original, texts)] == [*map(stand_in, texts)]
    calls = {"util.crc": original, "": stand_in}
    calls = {name: loop("crc(frame)", texts, crc=crc) for name, crc in calls.items()}
    label = f"util.crc after install(), {path.name if path.exists() else 'mixed'}"
    report(label, 20, calls, len(texts))


if __name__ == "__main__":
    long = mc.to_hex(comm_b(COUNT).frames).tolist()
    assert [*map(mc.syndrome, long)] == [*map(util.crc, long)]
    codec(long)
    jobs(long)
    installed()
