"""What to call a source that holds no frames."""

import re

from ..errors import LONGEST_LINE, CaptureError, NoFramesError, long_line
from ..hints import Hints
from .findings import shown
from .samples import samples_hint

_SIGNATURES = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    rb".{257}ustar": "a tar archive; unpack it",
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x0a\x0d\x0d\x0a": "a packet capture; extract the stream",
}
_BASESTATION = rb'(?m)^\W{0,8}(?:MSG|SEL|ID|AIR|STA|CLK)"?,(?:"?\d*"?,){3}"?~?[0-9A-Fa-f]{6}\b'
JSON_DOCUMENT = rb'\A\W*(?:\[\s*\{|\{\s*\n|\[\s*[\["].*\]\s*\Z)'
_ANY_FRAME = "--pattern '(?P<frame>[0-9A-Fa-f]{28}|[0-9A-Fa-f]{14})'"
_TEXTS = (  # a sign, what it is a sign of, and what to do
    (_BASESTATION, "BaseStation (SBS) lines, which hold no frames", "record Beast or AVR instead"),
    (rb"\d[Ee]\+\d\d", "frames lost to a spreadsheet, which made numbers of them",
     "import their column as text"),
    (JSON_DOCUMENT, "a JSON document or a JSON array",
     f"give one object a line, as jq -c '.[]' writes them, or take only frames with {_ANY_FRAME}"),
    (rb"\A\W*\{", "JSON with no frames under any key",
     f"name their key with --column, or pick them out with {_ANY_FRAME}"),
    (rb"", "", f"if it does hold frames, say where with --column, or as in {_ANY_FRAME}"),
)  # fmt: skip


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
    return samples_hint(sample[:65536], name) if _is_binary(sample) else ""


def _mismatch(sample: bytes, hints: Hints) -> str:
    from .pattern import groups_in

    groups = groups_in(sample, re.compile(hints.pattern or ""))
    if first := ", ".join(f"{g.name} is {shown(g.cells[0])}" for g in groups if g.cells):
        return f"text in which the pattern finds no frame: {first}"
    return "text that the pattern does not match"


def _kind_and_advice(sample: bytes, name: str, hints: Hints) -> tuple[str, str]:
    if container := _known_container(sample):
        return container, ""
    if not (text := sample[:65536].strip()):
        return "blank lines", ""
    if hints.pattern is not None:
        return _mismatch(text, hints), "check --pattern against that line"
    if advice := samples_advice(sample, name):
        return f"I/Q samples; {advice}", ""
    if _is_binary(sample):
        return "I/Q samples or other binary data; for samples, pass --format and --rate", ""
    _, kind, advice = next(each for each in _TEXTS if re.search(each[0], text))
    return kind or f"text that starts {shown(text.splitlines()[0][:40])}", advice


def looks_like(sample: bytes, name: str, hints: Hints) -> str:
    return _kind_and_advice(sample, name, hints)[0]


def unreadable(sample: bytes, name: str, hints: Hints) -> CaptureError:
    """It shows the line that is likeliest to hold a frame, and the flag that would read it."""
    kind, advice = _kind_and_advice(sample, name, hints)
    lines = [(n, line) for n, line in enumerate(sample.splitlines(), 1) if advice and line.strip()]
    for number, line in [] if re.match(JSON_DOCUMENT, sample[:65536]) else lines:
        if len(line) > LONGEST_LINE:
            return long_line(number)
    if lines:
        telling = (each for each in lines if re.search(rb"[0-9A-Fa-f]{14}|\d[Ee]\+\d", each[1]))
        number, line = next(telling, lines[0])
        kind += f" (line {number} is {shown(line)}); {advice}"
    return NoFramesError(f"no frames found: it looks like {kind}")
