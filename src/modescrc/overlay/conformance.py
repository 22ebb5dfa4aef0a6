"""Running the Data Parity test procedure against a device."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, Protocol

from ..codec import encode_ap, syndrome, to_hex
from ..frames.forms import Raw
from .capability import capability
from .procedure import ERRATA, SET_UP, Step, steps

__all__ = ["ERRATA", "Device", "Finding", "Report", "judge", "run", "script"]

Reply = Raw | str | None


class Device(Protocol):
    """A transponder under test: any object with these two methods. `Transponder` is one.

    Examples
    --------
    >>> from modescrc.overlay import conformance
    >>> class Silent:
    ...     def configure(self, address, ca): ...
    ...     def reply(self, interrogation): ...
    >>> conformance.run(Silent()).failures[0].remark
    'no reply'
    """

    def configure(self, address: int, ca: int, /) -> None:
        """Take this address, and this CA if it can be set.

        Zero FS, DR, UM, AC and ID, and registers 40, 50 and 5F.
        """

    def reply(self, interrogation: bytes, /) -> Reply:
        """The answer, or None for silence."""


class Finding(NamedTuple):
    """The outcome of one step of the procedure.

    Attributes
    ----------
    step : str
        ``"PI"``, ``"uplink"``, ``"AP"``, ``"capability"``, or a letter from ``"e"`` to ``"j"``.
    case : str
        What was sent, in words.
    address : int
        The device's address in this step.
    expected, observed : int or None
        The last 24 bits of the right frame, and of the one that came.
    outcome : {"pass", "fail", "not applicable"}
        The result.
    remark : str
        Why it did not pass.

    Examples
    --------
    >>> from modescrc.overlay import conformance
    >>> finding = conformance.run(mc.Transponder(1, swap={0x40: 0x50})).failures[0]
    >>> finding.step, hex(finding.expected), hex(finding.observed)
    ('g', '0xd6c28e', '0xc6c28e')
    """

    step: str
    case: str
    address: int
    expected: int | None
    observed: int | None
    outcome: Literal["pass", "fail", "not applicable"]
    remark: str = ""


class Report(NamedTuple):
    """The outcome of the whole procedure.

    Attributes
    ----------
    findings : list of Finding
        One for each step, in order.
    overlay_capable : bool or None
        Whether the device says that it can send Data Parity; None if its report was unreadable.

    Examples
    --------
    >>> from modescrc.overlay import conformance
    >>> report = conformance.run(mc.Transponder(1, overlay_capable=False))
    >>> report.passed, report.overlay_capable
    (True, False)
    """

    findings: list[Finding]
    overlay_capable: bool | None

    @property
    def failures(self) -> list[Finding]:
        """The findings whose outcome is "fail"."""
        return [finding for finding in self.findings if finding.outcome == "fail"]

    @property
    def passed(self) -> bool:
        """Whether no step failed."""
        return not self.failures


def _parity(frame: bytes | None) -> int | None:
    return int.from_bytes(frame[-3:]) if frame else None


def _fault(step: Step, expected: bytes, reply: bytes | None) -> str:
    if reply is None:
        return "no reply"
    if step.name == "capability" and not (reply[0] >> 3 == 20 and capability(reply).is_report):
        return f"{reply.hex().upper()} is not a DF20 with register 10"
    if reply[:-3] != expected[:-3]:
        return f"the data differs from the set-up: {reply.hex().upper()}"
    return "" if reply == expected else "wrong parity"


def _compare(step: Step, reply: bytes | None) -> Finding:
    expected = step.expected or (encode_ap(reply, step.address) if reply else b"")
    fault = _fault(step, expected, reply)
    parities = _parity(expected), _parity(reply)
    return Finding(
        step.name, step.case, step.address, *parities, "fail" if fault else "pass", fault
    )


def _skip(step: Step, why: str) -> Finding:
    expected = _parity(step.expected)
    return Finding(step.name, step.case, step.address, expected, None, "not applicable", why)


def _has_other_ca(step: Step, reply: bytes | None) -> bool:
    if reply is None:
        return True
    sound = reply[0] >> 3 == 11 and reply[1:4] == step.expected[1:4] and syndrome(reply) == 0
    return sound and reply[0] != step.expected[0]


def _follow(ask: Callable[[Step], Reply]) -> Report:
    def answer(step: Step) -> bytes | None:
        reply = ask(step) if step.asks_device else step.interrogation
        return None if reply is None else bytes.fromhex(to_hex(reply))

    # A real transponder has one CA, so one of the PI patterns is enough.
    all_calls = {step: answer(step) for step in steps() if step.name == "PI"}
    one_applies = not all(_has_other_ca(*pair) for pair in all_calls.items())
    findings = [
        _skip(step, "not this device's CA")
        if one_applies and _has_other_ca(step, reply)
        else _compare(step, reply)
        for step, reply in all_calls.items()
    ]
    capable = None
    for step in steps()[len(all_calls) :]:
        if step.needs_capability and capable is False:
            findings.append(_skip(step, "OCC is 0"))
            continue
        reply = answer(step)
        findings.append(_compare(step, reply))
        if step.name == "capability" and reply and capability(reply).is_report:
            capable = capability(reply).occ
    return Report(findings, capable)


def run(device: Device) -> Report:
    """Take a device through the Data Parity test procedure.

    Parameters
    ----------
    device : Device
        The transponder under test. It is left with the last step's settings.

    Returns
    -------
    Report
        A finding for each step.

    Raises
    ------
    FrameError
        If the device answers with something that is not a frame.

    Examples
    --------
    >>> from modescrc.overlay import conformance
    >>> conformance.run(mc.Transponder("4840D6")).passed
    True
    """
    settings = None

    def ask(step: Step) -> Reply:
        nonlocal settings
        if settings != (step.address, step.ca):
            settings = step.address, step.ca
            device.configure(*settings)
        return device.reply(step.interrogation)

    return _follow(ask)


def script() -> str:
    """Write out the procedure's interrogations, for a bench test set to send.

    Returns
    -------
    str
        One interrogation a line, in hex, among ``#`` comments that say how to set the device up.

    Examples
    --------
    >>> from modescrc.overlay import conformance
    >>> sum(not line.startswith("#") for line in conformance.script().splitlines())
    28
    """
    lines = [
        "# Send each interrogation. Write down each reply in hex, one a line, or - for none.",
        "# Only the all-call for the transponder's own CA is needed. Write - for the other four.",
        f"# Throughout: {SET_UP}.",
    ]
    address = None
    for step in steps():
        if not step.asks_device:
            sent = step.expected.hex().upper()
            lines.append(f"# The test set must encode {step.case} to {step.address:06X} as {sent}.")
            continue
        if step.address != address:
            address = step.address
            lines.append(f"# Set the address to {address:06X}.")
        lines += [f"# {step.name}: {step.case}", step.interrogation.hex().upper()]
    return "\n".join(lines) + "\n"


def judge(replies: Iterable[Reply]) -> Report:
    """Judge the answers that a device gave to `script`.

    Parameters
    ----------
    replies : iterable of str, bytes or None
        A reply for each interrogation, in order, with None for silence. A device that cannot send
        Data Parity may stop after the capability check.

    Returns
    -------
    Report
        A finding for each step.

    Raises
    ------
    ValueError
        If there are too many or too few replies.
    FrameError
        If a reply is malformed.

    Examples
    --------
    >>> from modescrc.overlay import conformance
    >>> conformance.judge([None] * 28).passed
    False
    """
    replies = list(replies)
    asked = [step for step in steps() if step.asks_device]
    shortest = sum(not step.needs_capability for step in asked)
    answers = dict(zip(asked, replies, strict=False))
    report = _follow(answers.get)
    if len(replies) != len(asked) and (len(replies), report.overlay_capable) != (shortest, False):
        raise ValueError(
            f"there are {len(replies)} replies to the script's {len(asked)} interrogations; "
            "give one for each, with - for none"
        )
    return report
