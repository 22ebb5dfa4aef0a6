"""What Beast, text and Parquet share: a scanner, and what it learns of times and faults."""

from collections.abc import Iterator

from ..._backend.interface.scanning import BEAST_RATE, Note, TimeOrigin
from ...frames.guessed_times import GuessedTimes
from ..batches import CaptureBatch
from ..detection import scanner_for
from ..detection.findings import Certainty, Detected, hertz
from ..errors import CaptureError
from ..hints import Hints
from ..notes import Skipped, added
from ..readings import BY_ARRIVAL, Reading
from ..reports import SourceReport
from .stamps import StampJudge

_MAY_BE_GPS = "the stamps are read as a 12 MHz counter; if they are GPS, give --clock gps"
_TAKEN_FOR_GPS = "its stamps are too few to tell, and are read as GPS, like those before them"


class Scan:
    """Lasts as long as its source, so a feed that is joined again is not detected again."""

    def __init__(self, detected: Detected, report: SourceReport, hints: Hints) -> None:
        self.detected, self._report, self._hints = detected, report, hints
        self.scanner = scanner_for(detected, hints)
        self.judge = StampJudge(self.scanner, report.input, hints)
        self._earlier_notes = report.notes
        # What the report was last made from: making it anew for each batch costs a tenth of Beast.
        self._clock_facts: object = None
        self._counts: object = None
        report.format, report.describe = detected.format, None
        if columns := detected.columns:
            report.columns = columns.labels
            report.found = [None if at is None else columns.labels[at] for at in columns.cells]

    def ready(self, scans: Iterator[CaptureBatch | None]) -> Iterator[CaptureBatch]:
        """Each batch, once it is clear what its stamps are. None asks for those being held."""
        judge = self.judge
        try:
            for batch in scans:
                yield from self._reported(judge.release() if batch is None else judge.take(batch))
        except CaptureError:
            yield from self._reported(judge.finish())
            raise
        yield from self._reported(judge.finish())

    def _reported(self, batches: list[CaptureBatch]) -> list[CaptureBatch]:
        """Brings the report up to date, and tells the batches how their times were read."""
        report, scanner, judge = self._report, self.scanner, self.judge
        doubts = [_MAY_BE_GPS] * judge.suspects_gps + [_TAKEN_FOR_GPS] * judge.assumed_gps
        clock_facts = scanner.origins, judge.found_gps, bool(scanner.first_status), doubts
        if clock_facts != self._clock_facts:
            self._clock_facts, report.reading = clock_facts, self._reading(doubts)
        if (counts := (scanner.notes(), judge.damaged)) != self._counts:
            self._counts, report.notes = counts, self._notes(*counts)
        report.describe = None if judge.held else report.contents
        clock = report.reading.clock
        is_guess = doubts or self.detected.times.certainty == Certainty.GUESS
        is_arrival_avr = report.format == "avr" and clock == "arrival"
        for batch in batches:
            batch._clock = clock
            batch._keeps_zero_stamps = report.format == "beast" or is_arrival_avr
            if is_guess and clock != "arrival":
                batch.time = batch.time.view(GuessedTimes)
        return batches

    def _notes(self, counts: list[tuple[int, list[int]]], bad_stamps: int) -> dict[str, Skipped]:
        unit = self._report.unit
        notes = {
            Note(kind).name.lower(): Skipped(total, [f"{unit} {place}" for place in places])
            for kind, (total, places) in enumerate(counts)
            if total
        }
        if bad_stamps:
            notes = added({"bad_time": Skipped(bad_stamps, ["the start"])}, notes)
        return added(self._earlier_notes, notes)

    def _reading(self, doubts: list[str]) -> Reading:
        times, columns = self.detected.times, self.detected.columns
        frame_column = columns.labels[columns.frames] if columns else None
        if self._hints.clock == "arrival":
            return BY_ARRIVAL._replace(frame_column=frame_column)
        clock, words = (times.clock, times.words) if times.clock else self._clock_met()
        time_column = " + ".join(columns.labels[at] for at in times.columns) if columns else ""
        guesses = *filter(None, [times.guess]), *doubts
        return Reading(frame_column, time_column or None, clock, words, guesses)

    def _clock_met(self) -> tuple[str | None, str]:
        """For times that only scanning shows."""
        origins = self.scanner.origins
        if origins & TimeOrigin.TEXT:
            return "seconds", "the times beside the frames"
        wall = ", and readsb's wall clock" if origins & TimeOrigin.WALL_CLOCK else ""
        if origins & TimeOrigin.GPS or self.judge.found_gps:
            is_said = self._hints.clock == "gps" or self.scanner.first_status
            return "gps", f"GPS stamps{'' if is_said else ', told by their pattern'}{wall}"
        if origins & TimeOrigin.COUNTER:
            return "counter", f"a {hertz(self._hints.tick_rate or BEAST_RATE)} counter{wall}"
        if origins & TimeOrigin.OWN_RATE:
            return "counter", "the receiver's own counter"
        return ("epoch", "readsb's wall clock") if wall else (None, "none")
