"""What to call a source that holds no frames."""

import re

from ..errors import LONGEST_LINE, CaptureError, NoFramesError, long_line
from ..hints import Hints
from .findings import shown

_SIGNATURES = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    rb".{257}ustar": "a tar archive; unpack it",
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x0a\x0d\x0d\x0a": "a packet capture; extract the stream",
}
_BASESTATION = rb'(?m)^\W{0,8}(?:MSG|SEL|ID|AIR|STA|CLK)"?,(?:"?\d*"?,){3}"?~?[0-9A-Fa-f]{6}\b'
JSON_DOCUMENT = rb'\A\W*(?:\[\s*\{|\{\s*\n|\[\s*[\["].*\]\s*\Z)'
_ANY_FRAME = "--pattern '(?P<frame>[0-9A-Fa-f]{28}|[0-9A-Fa-f]{14})'"
_TEXTS = {  # what it is, and what to do
    _BASESTATION: "BaseStation (SBS) lines, which hold no frames{line}",
    rb"\d[Ee]\+\d\d": "frames lost to a spreadsheet, which made numbers of them{line}",
    JSON_DOCUMENT: "a JSON document or a JSON array{line}; give one object a line, as jq -c '.[]' "
    "writes them, or pick the frames out with {pattern}",
    rb"\A\W*\{": "JSON with no frames under any key{line}; name their key with --column (a.b "
    "reaches inside), or pick them out with {pattern}",
    rb"[0-9A-Fa-f]{14}": "text that starts {start}{line}; if that holds a frame, say where with "
    "--column, or with a pattern such as {pattern}",
    rb"\S": "text that starts {start}; if it does hold frames, say where with {pattern}",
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

    return samples_hint(sample[:65536], name) or ""


def _mismatch(sample: bytes, hints: Hints) -> str:
    from .pattern import groups_in

    groups = groups_in(sample, re.compile(hints.pattern or ""))
    first = ", ".join(f"{group.name} is {shown(group.cells[0])}" for group in groups if group.cells)
    return (
        f"text in which the pattern finds no frame: {first}"
        if first
        else "text that the pattern does not match"
    )


def looks_like(sample: bytes, name: str = "", hints: Hints | None = None) -> str:
    if container := _known_container(sample):
        return container
    if _is_binary(sample):
        if advice := samples_advice(sample, name):
            return f"I/Q samples; {advice}"
        return "I/Q samples or other binary data; for samples, pass --format and --rate"
    lines = [(n, line) for n, line in enumerate(sample[:65536].splitlines(), 1) if line.strip()]
    if not lines:
        return "blank lines"
    telling = (each for each in lines if re.search(rb"[0-9A-Fa-f]{14}|\d[Ee]\+\d", each[1]))
    number, line = next(telling, lines[0])
    where = f" (line {number} is {shown(line)})"
    if hints and hints.pattern is not None:
        return _mismatch(sample[:65536], hints) + where
    words = next(words for pattern, words in _TEXTS.items() if re.search(pattern, sample[:65536]))
    return words.format(start=shown(lines[0][1], 40), line=where, pattern=_ANY_FRAME)


def unreadable(sample: bytes, name: str, hints: Hints | None = None) -> CaptureError:
    for number, line in enumerate([] if _is_binary(sample) else sample.splitlines(), 1):
        if len(line) > LONGEST_LINE:
            return long_line(number)
    return NoFramesError(f"no frames found: it looks like {looks_like(sample, name, hints)}")
