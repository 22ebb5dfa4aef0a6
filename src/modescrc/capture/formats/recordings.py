"""A file or feed of radio samples, in which the framer finds the frames."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._backend.interface.framer import LEAST_RATE, MOST_RATE, REAL_FORMATS, SAMPLE_BYTES
from ..._backend.interface.scanning import BEAST_RATE, Scanned
from ...framer import FoundFrames, Framer
from ...receiver import Receiver
from ..batches import CaptureBatch, batch_of
from ..detection.samples import likely_format
from ..errors import CaptureError, warn_now
from ..hints import REAL_RATE, Hints, check_for_samples
from ..readings import BY_ARRIVAL, Reading
from ..reports import SourceReport
from ..transport.streams import Stream
from . import sigmf
from .wav import Wav, is_wav

_JUDGED_BYTES = 1 << 17  # whose format is judged
_STEP = 1 << 20  # bytes searched at a time


def _described(stream: Stream, name: str, hints: Hints) -> tuple[str, str, float, Wav | None]:
    """The source's format, that of its samples, and their rate. What the user says wins."""
    check_for_samples(hints, CaptureError)
    wav = Wav(stream) if hints.format == "wav" or is_wav(stream) else None
    rate: Any
    if hints.format in SAMPLE_BYTES:
        source = format = hints.format
    elif wav:
        source, format, rate = "wav", wav.format, wav.rate
    else:
        source, (format, rate) = "sigmf", sigmf.description(name)
    if hints.rate:
        return source, format, hints.rate, wav
    if not isinstance(rate, int | float) or not LEAST_RATE <= rate <= MOST_RATE:
        said = "gives no rate" if rate is None else f"gives its rate as {rate!a}"
        raise CaptureError(
            f"the recording {said}, and Mode S takes from 2e6 to 20e6 samples a second: "
            f"if you know better, pass --format {source} and --rate"
        )
    return source, format, float(rate), wav


def _batch(found: FoundFrames, clock: str | None) -> CaptureBatch:
    counter = np.rint(found.time * BEAST_RATE).clip(1).astype(np.uint64)  # 0 means none
    batch = batch_of(Scanned(found.frames, found.time.copy(), found.signal, counter))
    batch._reception, batch._rms, batch._clock = found, found._rms, clock
    return batch


def recording_batches(
    stream: Stream, report: SourceReport, hints: Hints, receiver: Receiver
) -> Iterator[CaptureBatch]:
    """One connection's. The next starts at a new sample, after a gap of unknown length."""
    if not stream.peek(1):
        return stream.raise_failure()
    report.format, format, rate, wav = _described(stream, report.name, hints)
    framer = Framer(rate=rate, format=format, effort=hints.effort, receiver=receiver)
    by_count = Reading(clock="samples", times="the count of samples")
    reading = BY_ARRIVAL if hints.clock == "arrival" else by_count
    report.reading, report.noise = reading, 0.0
    report.describe = lambda: "samples with no frames in them; the rate or the format may be wrong"

    room, width, earlier = memoryview(bytearray(_STEP)), SAMPLE_BYTES[format], report.seconds
    opening, size, frames, likely = bytearray(), 0, 0, format

    def judge_format() -> str:
        likely = likely_format(bytes(opening), format) or format
        # In slow I/Q, a transponder that is off its frequency looks like an Airspy's carrier.
        likely = format if (format, likely) == ("cs16", "rs16") and rate < 5e6 else likely
        if likely != format:
            doubt = (
                f"its samples are read as {format}, but they look like {likely}, and most frames "
                f"may be lost: pass --format {likely}"
            )
            report.reading = reading._replace(guesses=(doubt,))
            if stream.live and not stream.ended:
                warn_now(f"{report.name}: {doubt}")
        return likely

    for piece in wav.samples(room) if wav else stream.pieces(room):
        if size < _JUDGED_BYTES:
            opening += piece[: _JUDGED_BYTES - size]
            likely = judge_format() if len(opening) == _JUDGED_BYTES else likely
        found, size = framer.feed(piece), size + len(piece)
        report.noise, report.seconds = framer.noise, earlier + size // width / rate
        frames += len(found)
        yield _batch(found, reading.clock)
    found, likely = framer.finish(), judge_format() if size < _JUDGED_BYTES else likely

    if not frames + len(found) and size >= width:
        other = f"; they look like {likely}" * (likely != format)
        other = other or f"; {REAL_RATE}" * (format in REAL_FORMATS)
        doubt = (
            f"no frames in {size // width / rate:.3g} s of {format} samples at {rate / 1e6:g} MHz: "
            f"the rate or the format may be wrong{other}"
        )
        report.reading = reading._replace(guesses=(doubt,))
    if not stream.is_stopped() and (size % width or (wav and wav.missing)):
        count = max(-(-wav.missing // width) if wav else 1, 1)
        place = f"byte {size - size % width}{' of the samples' * bool(wav)}"
        report.note("cut_sample", place, count)
    yield _batch(found, reading.clock)
    stream.raise_failure()
