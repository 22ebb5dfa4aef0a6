"""`modescrc explain`: one frame's fields and parity in plain words."""

import argparse
import io
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress

from .._backend.interface import INVALID, Verdict
from .._backend.interface.receiver import Status
from .._backend.interface.subfields import (
    ALL_CALL_ADDRESS,
    FORMATS_WITH_DI,
    MESSAGE_FORMATS,
    SUBFIELDS,
)
from .._backend.twin.fields import has_icao_address, objections
from ..capture import CaptureError, read
from ..codec import decode_pi, pack, parity, syndrome, to_hex
from ..correction import correct
from ..frames import FrameError
from ..frames.arguments import ADDRESS, REGISTER
from ..overlay.capability import capability
from ..overlay.interrogation import decode_interrogation
from ..overlay.verification import verify
from ..receiver import Receiver
from .terminal import table

Row = tuple[str, str]
Explanation = tuple[str, str, Iterable[str]]  # the format, the fields, and what they mean

# Each format's name, and its fields after the first five bits, with their widths. "-" is spare.
_REPLIES = {
    0: ("short air-air surveillance", "VS:1 CC:1 -:1 SL:3 -:2 RI:4 -:2 AC:13"),
    4: ("surveillance, altitude", "FS:3 DR:5 UM:6 AC:13"),
    5: ("surveillance, identity", "FS:3 DR:5 UM:6 ID:13"),
    11: ("all-call reply", "CA:3 AA:24"),
    16: ("long air-air surveillance", "VS:1 -:2 SL:3 -:2 RI:4 -:2 AC:13 MV:56"),
    17: ("extended squitter", "CA:3 AA:24 ME:56"),
    18: ("extended squitter, not from a transponder", "CF:3 AA:24 ME:56"),
    19: ("military extended squitter", "AF:3"),
    20: ("Comm-B, altitude", "FS:3 DR:5 UM:6 AC:13 MB:56"),
    21: ("Comm-B, identity", "FS:3 DR:5 UM:6 ID:13 MB:56"),
    24: ("Comm-D", "-:3 MD:80"),
}
_INTERROGATIONS = {
    0: "short air-air surveillance",
    4: "surveillance, altitude request",
    5: "surveillance, identity request",
    11: "all-call",
    16: "long air-air surveillance",
    20: "Comm-A, altitude request",
    21: "Comm-A, identity request",
    24: "Comm-C",
}
_NOT_MODE_S = {
    "mode_ac": "A frame of 4 digits is a Mode A or C reply, which has no parity.",
    "keep_alive": "0000 is a keep-alive: the receiver is there, and has heard nothing.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("frame", help="14 or 28 hex digits, or an AVR line in quotes")
    parser.add_argument("--uplink", action="store_true", help="the frame is an interrogation")
    parser.add_argument("--address", metavar="A", help="the aircraft that it should belong to")
    parser.add_argument("--bds", metavar="R", help="the register that was asked for, with DP")


def _fields(frame: str, layout: str) -> Iterator[str]:
    value, left = int(frame, 16), 4 * len(frame) - 5
    for name, _, size in (field.partition(":") for field in layout.split()):
        left -= (width := int(size))
        field = value >> left & (1 << width) - 1
        if name != "-":
            yield f"{name}={field:0{width // 4}X}" if width >= 24 else f"{name}={field}"


def _interrogator(code: int) -> str:
    name = f"II {code}" if code < 16 else f"SI {code - 16}" if 16 < code < 80 else "unassigned"
    return f"interrogator code {code} ({name})"


def _strict_on_repair(repaired: str) -> str:
    if has_icao_address(bytes.fromhex(repaired)):
        return f"A strict receiver calls that IMPLAUSIBLE, unless it already knows {repaired[2:8]}."
    return "A strict receiver calls that IMPLAUSIBLE: the address is not an ICAO one."


def _self_checking(frame: str, df: int, address: int | None) -> Iterator[str]:
    code = decode_pi(frame) if df == 11 else INVALID
    if syndrome(frame) == 0:
        yield f"The parity checks: the frame is sound, and comes from {frame[2:8]}."
        if df == 18 and not has_icao_address(bytes.fromhex(frame)):
            yield "That is not an ICAO address, so it names no aircraft."
    elif code != INVALID:
        yield f"{frame[2:8]} answers {_interrogator(code)}."
        yield "Damage to the last 7 bits would look the same."
    else:
        yield "The parity fails: the frame is damaged."
        repair = correct(frame, 2, bits=4 * len(frame))
        if repair.corrected > 0:
            error = f"{int(frame, 16) ^ int(repair.frames, 16):0{4 * len(frame)}b}"
            places = " and ".join(str(bit) for bit, flip in enumerate(error, 1) if flip == "1")
            yield f"Flipping bit {places} would repair it: {repair.frames}."
            yield _strict_on_repair(str(repair.frames))
        elif frame.endswith("000000"):
            yield "It ends in 000000: the receiver may have stored the syndrome over the parity."
        return
    if address is not None and f"{address:06X}" != frame[2:8]:
        yield f"It is not from {address:06X}."


def _against_request(frame: str, address: int, bds: int | None) -> Iterator[str]:
    result = verify(frame, address, bds)
    difference = syndrome(frame) ^ address
    if result.verdict == Verdict.OK:
        kind = f"Data Parity for register {bds:02X}" if result.bds >= 0 else "AP"
        yield f"OK: the frame is sound, and carries {kind} from {address:06X}."
    elif result.verdict == Verdict.NO_OVERLAY:
        yield f"NO_OVERLAY: plain AP from {address:06X}, so the register is not confirmed."
    elif result.verdict == Verdict.SWAPPED:
        yield f"SWAPPED: the parity points to register {result.bds:02X}, not {bds:02X}."
        yield "An error in bits 89-96 looks the same. Either way, do not use the data."
    else:
        yield f"MISMATCH: the frame is damaged, or is not from {address:06X}."
        if verify(frame, address, difference >> 16).verdict == Verdict.OK:
            yield f"It fits Data Parity for register {difference >> 16:02X}, if that was asked."


def _overlaid(frame: str, df: int, address: int | None, bds: int | None) -> Iterator[str]:
    overlay = syndrome(frame)
    if bds is not None and df not in (20, 21):
        yield f"DF{df} never carries Data Parity, so the register plays no part."
    if address is not None:
        yield from _against_request(frame, address, bds)
    else:
        yield f"If it is undamaged and carries AP, it comes from {overlay:06X}."
        if df in (20, 21) and bds is None:
            yield f"With Data Parity the address is ??{overlay & 0xFFFF:04X}; no bit says which."
        elif bds is not None and df in (20, 21):
            yield f"With Data Parity for register {bds:02X}, it is from {overlay ^ bds << 16:06X}."
        yield "The parity cannot be checked without knowing the address (--address)."
    for objection in objections(bytes.fromhex(frame)):
        is_final = objection.never or df == 24  # which has nothing to compare with a past
        unless = "" if is_final else ", unless it agrees with the aircraft's past"
        yield f"A strict receiver calls it IMPLAUSIBLE{unless}: {objection.text}."
    if (report := capability(frame)).is_report:
        flags = f"OCC={report.occ:d} SCS={report.scs:d} SIC={report.sic:d}"
        able = "can" if report.occ else "cannot"
        yield f"Read as register 10 ({flags}), it says that the aircraft {able} send Data Parity."


def _reply(frame: str, address: int | None, bds: int | None) -> Explanation:
    heard = Receiver(max_bits=0).check(frame)
    name, layout = _REPLIES.get(heard.df, ("unassigned", ""))
    if heard.status == Status.UNSUPPORTED:
        said: Iterable[str] = ["This format has no known parity rule."]
    elif heard.df in (11, 17, 18, 19):
        said = _self_checking(frame, heard.df, address)
    else:
        said = _overlaid(frame, heard.df, address, bds)
    return f"DF{heard.df}, {name}", " ".join(_fields(frame, layout)), said


def _request(frame: str, address: int | None, bds: int | None) -> Explanation:
    asked = decode_interrogation(frame)
    values = {name: getattr(asked, name) for name in (*SUBFIELDS, *MESSAGE_FORMATS)}
    styles = {"sd": "04X", "ma": "014X", "mu": "014X"}
    fields = [f"{k.upper()}={v:{styles.get(k, 'd')}}" for k, v in values.items() if v >= 0]
    everyone = " (every aircraft)" if asked.address == ALL_CALL_ADDRESS else ""
    said = [f"If it is undamaged, it is addressed to {asked.address:06X}{everyone}."]
    if address is not None:
        said.append(f"That is {'' if address == asked.address else 'not '}the address given.")
    if asked.uf == 11:
        said.append(f"Replies will carry {_interrogator(asked.code)}.")
    elif asked.uf in (20, 21) and everyone:
        said.append("It is a Comm-A broadcast: it asks for no register, and gets no reply.")
    elif asked.bds >= 0:
        kind = "Data Parity, if the aircraft is capable" if asked.overlay else "AP"
        said.append(f"It asks for register {asked.bds:02X}, in a DF{asked.uf | 16} with {kind}.")
    elif asked.uf in FORMATS_WITH_DI:
        said.append(f"It asks for no register: the reply is a DF{asked.uf & 15} with AP.")
    if bds is not None and bds != asked.bds:
        said.append(f"It does not ask for register {bds:02X}.")
    return f"UF{asked.uf}, {_INTERROGATIONS.get(asked.uf, 'unassigned')}", " ".join(fields), said


def _explained(frame: str, beside: list[Row], options: argparse.Namespace) -> str:
    address = None if options.address is None else ADDRESS.one(options.address)
    bds = None if options.bds is None else REGISTER.one(options.bds)
    format, fields, conclusions = (_request if options.uplink else _reply)(frame, address, bds)
    rows = [
        ("Frame", f"{frame}, {4 * len(frame)} bits"),
        *beside,
        ("Format", format),
        ("Fields", fields or "-"),
        ("Parity", f"{parity(frame):06X}, computed from the data"),
        ("Last 24 bits", frame[-6:]),
        ("Overlay", f"{syndrome(frame):06X}, the XOR of the two (the syndrome)"),
    ]
    return "\n".join([table(rows, "<<"), "", *conclusions])


def _explained_line(options: argparse.Namespace) -> Iterator[str]:
    """The frames in a receiver's line, each with what came beside it; and its other records."""
    line = io.BytesIO(os.fsencode(options.frame.strip()) + b"\n")
    with suppress(CaptureError), read(line, "avr", warn=False) as capture:
        for batch in capture:
            for row, time, signal in zip(batch.frames, batch.time, batch.signal, strict=True):
                beside = [("Signal", f"{signal} of 255")] * bool(signal)
                if math.isfinite(time):
                    beside.insert(0, ("Time", f"{time:.6f} s, read as {capture.reading.times}"))
                yield _explained(to_hex(bytes(row)), beside, options)
        yield from (words for kind, words in _NOT_MODE_S.items() if kind in capture.other)


def run(options: argparse.Namespace) -> int:
    try:
        frame = to_hex(options.frame)
    except FrameError:
        if not (said := [*_explained_line(options)]):
            raise
        print(*said, sep="\n\n")
        return 0
    print(_explained(frame, [], options))
    if pack(options.frame)[0, len(frame) // 2 :].any():
        print("Its first bit marks a short frame, so the last 14 digits given were ignored.")
    return 0
