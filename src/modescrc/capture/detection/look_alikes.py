"""What to call a source that holds no frames."""

import re

from ..errors import LONGEST_LINE, CaptureError, NoFramesError, long_line
from ..hints import Hints

_SIGNATURES = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    rb".{257}ustar": "a tar archive; unpack it",
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x0a\x0d\x0d\x0a": "a packet capture; extract the stream",
}
_BASESTATION = rb'(?m)^\W{0,8}(?:MSG|SEL|ID|AIR|STA|CLK)"?,(?:"?\d*"?,){3}"?~?[0-9A-Fa-f]{6}\b'
_TEXTS = {
    _BASESTATION: "BaseStation (SBS) lines, which hold no frames",
    rb"\d[Ee]\+\d\d": "frames lost to a spreadsheet, which made numbers such as 2.8E+13 of them",
    rb'\A\W*(?:\[\s*[\["{]|\{\s*\n)': "a JSON document; frames must come one object a line",
    rb"\A\W*\{": "JSON with no frames under any key",
}


def _is_binary(sample: bytes) -> bool:
    head = sample[:4096]
    return len(re.findall(rb"[^\t-\r -~]", head)) > 0.3 * len(head)


def _known_container(sample: bytes) -> str:
    return next((name for magic, name in _SIGNATURES.items() if re.match(magic, sample, re.S)), "")


def is_hopeless(sample: bytes) -> bool:
    """Whether it is of a kind that holds no frames, however much more of it comes."""
    return bool(_known_container(sample) or re.search(_BASESTATION, sample[:4096]))


def samples_advice(sample: bytes, name: str = "") -> str:
    """The flags to pass, if it seems to be radio samples."""
    if not _is_binary(sample):
        return ""
    from ..formats.samples import samples_hint

    return (samples_hint(sample[:65536], name) or "").partition(": ")[2]


def looks_like(sample: bytes, name: str = "", hints: Hints | None = None) -> str:
    if container := _known_container(sample):
        return container
    if _is_binary(sample):
        if advice := samples_advice(sample, name):
            return f"I/Q samples; {advice}"
        return "I/Q samples or other binary data; for samples, pass --format and --rate"
    found = (kind for pattern, kind in _TEXTS.items() if re.search(pattern, sample[:65536]))
    first_line = re.split(rb"[\r\n]", sample.strip()[:40])[0].decode(errors="replace")
    return next(found, f"text that starts {first_line!a}" if first_line else "blank lines")


def unreadable(sample: bytes, name: str, hints: Hints | None = None) -> CaptureError:
    for number, line in enumerate([] if _is_binary(sample) else sample.splitlines(), 1):
        if len(line) > LONGEST_LINE:
            return long_line(number)
    return NoFramesError(f"no frames found: it looks like {looks_like(sample, name, hints)}")
