"""Frames with chosen fields, written out bit by bit."""

import modescrc as mc
from support import sealed

A, NEIGHBOUR, FAR_AWAY = 0x4840D6, 0x4840D7, 0x3C6674


def _hex(bits):
    bits = bits.replace(" ", "")
    return f"{int(bits, 2):0{len(bits) // 4}X}"


def in_25_feet(feet):
    steps = f"{(feet + 1000) // 25:011b}"
    return f"{steps[:6]}0{steps[6]}1{steps[7:]}"


def squawk(digits):
    (a4, a2, a1), (b4, b2, b1), (c4, c2, c1), (d4, d2, d1) = (f"{int(d):03b}" for d in digits)
    return c1 + a1 + c2 + a2 + c4 + a4 + "0" + b1 + d1 + b2 + d2 + b4 + d4


def reply(address, df, code, fields="0" * 14, message="00" * 7):
    """`fields` are bits 6-19, and `code` bits 20-32."""
    return sealed(_hex(f"{df:05b}{fields}{code}") + (message if df >= 16 else ""), address)


def level(address, feet, df=4, **more):
    return reply(address, df, in_25_feet(feet), **more)


def identity(address, digits, df=5, **more):
    return reply(address, df, squawk(digits), **more)


def hello(address):
    return sealed(f"5D{address:06X}")


def position(address, feet, type_code=11):
    code = in_25_feet(feet)
    message = _hex(f"{type_code:05b}000{code[:6]}{code[7:]}" + "0" * 36)
    return sealed(f"8D{address:06X}{message}")


def judged(frames, time=None, **settings):
    """A sign for each frame: + accepted, ? implausible, - anything else."""
    settings.setdefault("addresses", [A, NEIGHBOUR, FAR_AWAY])
    if time == "each second":
        time = range(len(frames))
    result = mc.Receiver(strict=True, **settings).check(frames, time and list(time))
    signs = {mc.Status.IMPLAUSIBLE: "?"} | dict.fromkeys(range(mc.Status.KNOWN + 1), "+")
    return "".join(signs.get(status, "-") for status in result.status.tolist())
