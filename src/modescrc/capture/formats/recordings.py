"""A file or feed of radio samples, in which the framer finds the frames."""

from collections.abc import Iterator

from ..._backend.interface.scanning import Layout, Note, Syntax
from ...receiver import Receiver
from ..batches import CaptureBatch, batch_of
from ..detection.findings import Detected
from ..hints import Hints
from ..notes import Skipped
from ..parts import Part
from ..readings import Reading
from ..transport.sources import Origin
from ..transport.streams import decompressed
from .samples import SampleScanner

_STEP = 1 << 19  # bytes searched at a time


class Recording(Part):
    def __init__(self, origin: Origin, hints: Hints) -> None:
        super().__init__(origin, hints)
        self._samples: SampleScanner | None = None
        self._is_over = self._was_stopped = False

    def notes(self) -> dict[str, Skipped]:
        total, places = self._samples.notes()[Note.CUT_RECORD] if self._samples else (0, [])
        if not total or self._was_stopped:
            return {}
        return {"cut_sample": Skipped(total, [f"byte {place}" for place in places])}

    def diagnosis(self) -> str | None:
        words = "samples with no frames in them; the rate or the format may be wrong"
        return words if self.detected and not self.frames else None

    def reading(self) -> Reading:
        if self._hints.clock == "arrival":
            return super().reading()
        complaint = self._samples.complaint() if self._samples and self._is_over else None
        guesses = (complaint,) if complaint else ()
        return Reading(None, None, "samples", "the count of samples", guesses)

    def batches(self, receiver: Receiver | None = None) -> Iterator[CaptureBatch]:
        format, rate = str(self._hints.format), float(self._hints.rate or 0)
        buffer = memoryview(bytearray(_STEP))
        while not self._is_over:
            # A new connection starts at a new sample, after a gap of unknown length.
            self._samples = samples = SampleScanner(format, rate, receiver)
            stream, size = decompressed(self.origin), 1
            while size:
                size, self._was_stopped = stream.readinto(buffer), self.origin.interrupted
                if size and self.detected is None:
                    self.detected = Detected(format, Layout(Syntax.BEAST))
                batch = batch_of(samples.scan(buffer[:size], not size)[1])
                batch._reception = samples.reception
                self.frames += len(batch)
                if len(batch):
                    yield batch
            stream.raise_failure()
            self._is_over = not self.origin.resume()
