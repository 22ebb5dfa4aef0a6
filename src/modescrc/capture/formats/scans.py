"""What Beast, text and Parquet share: a scanner, and what it learns of times and faults."""

from collections.abc import Iterator

from ..._backend.interface.scanning import BEAST_RATE, FrameScanner, Note, TimeOrigin
from ..batches import CaptureBatch, with_guessed_times
from ..detection import scanner_for
from ..detection.findings import Certainty, Detected, hertz
from ..errors import CaptureError
from ..hints import Hints
from ..notes import Skipped, added
from ..readings import Reading
from ..reports import SourceReport
from .stamps import StampJudge

_MAY_BE_GPS = "the stamps are read as a 12 MHz counter; if they are GPS, give --clock gps"
_TAKEN_FOR_GPS = "its stamps are too few to tell, and are read as GPS, like those before them"


class Scan:
    """Lasts as long as its source, so a feed that is joined again is not detected again."""

    def __init__(self, report: SourceReport, hints: Hints, follows_gps: bool) -> None:
        self._report, self._hints, self._follows_gps = report, hints, follows_gps
        self._detected: Detected
        self._cut_starts: dict[str, Skipped] = {}
        # What the report was last made from: making it anew for each batch costs a tenth of Beast.
        self._clock_facts: object = None
        self._counts: object = None
        self.scanner: FrameScanner | None = None
        self.judge: StampJudge | None = None

    def start(self, detected: Detected) -> FrameScanner:
        report, hints = self._report, self._hints
        layout = detected.layout._replace(other_records=hints.other_records)
        self._detected = detected
        self.scanner = scanner = scanner_for(detected._replace(layout=layout), hints)
        self.judge = StampJudge(scanner, report.live) if hints.clock is None else None
        report.format, report.describe = detected.format, None
        if columns := detected.columns:
            report.columns = columns.labels
            report.found = [None if at is None else columns.labels[at] for at in columns.cells]
        return scanner

    def note_cut_start(self, place: str) -> None:
        self._cut_starts = added(self._cut_starts, {"cut_record": Skipped(1, [place])})
        self._report.notes = self._cut_starts

    def ready(self, scans: Iterator[CaptureBatch | None]) -> Iterator[CaptureBatch]:
        """Each batch, once it is clear what its stamps are. None asks for those being held."""
        failure = None
        try:
            for batch in scans:
                if self.judge:
                    yield from self._reported(
                        self.judge.release() if batch is None else self.judge.take(batch)
                    )
                elif batch is not None:
                    yield from self._reported([batch])
        except CaptureError as error:
            failure = error
        yield from self._reported(self.judge.finish(self._follows_gps) if self.judge else [])
        if failure:
            raise failure

    def _reported(self, batches: list[CaptureBatch]) -> list[CaptureBatch]:
        """Brings the report up to date, and tells the batches how their times were read."""
        report, scanner, judge = self._report, self.scanner, self.judge
        if scanner is None:
            return batches
        doubts = [_MAY_BE_GPS] * judge.suspects_gps if judge else []
        doubts += [_TAKEN_FOR_GPS] * judge.assumed_gps if judge else []
        stamps = judge and (judge.found_gps, bool(scanner.first_status))
        if (clock_facts := (scanner.origins, stamps, doubts)) != self._clock_facts:
            self._clock_facts, report.reading = clock_facts, self._reading(scanner, doubts)
        if (counts := (scanner.notes(), judge.damaged if judge else 0)) != self._counts:
            self._counts, report.notes = counts, self._notes(*counts)
        report.describe = None if judge and judge.held else report.contents
        clock = report.reading.clock
        is_arrival_avr = report.format == "avr" and clock == "arrival"
        for batch in batches:
            batch._clock = clock
            batch._keeps_zero_stamps = report.format == "beast" or is_arrival_avr
        is_guess = doubts or self._detected.times.certainty == Certainty.GUESS
        return [*map(with_guessed_times, batches)] if is_guess and clock != "arrival" else batches

    def _notes(self, counts: list[tuple[int, list[int]]], bad_stamps: int) -> dict[str, Skipped]:
        unit = self._report.unit
        notes = {
            Note(kind).name.lower(): Skipped(total, [f"{unit} {place}" for place in places])
            for kind, (total, places) in enumerate(counts)
            if total
        }
        if bad_stamps:
            notes = added({"bad_time": Skipped(bad_stamps, ["the start"])}, notes)
        return added(self._cut_starts, notes)

    def _reading(self, scanner: FrameScanner, doubts: list[str]) -> Reading:
        times, columns = self._detected.times, self._detected.columns
        frame_column = columns.labels[columns.frames] if columns else None
        if self._hints.clock == "arrival":
            return Reading(frame_column, None, "arrival", "the time of arrival")
        clock, words = (times.clock, times.words) if times.clock else self._clock_met(scanner)
        time_column = " + ".join(columns.labels[at] for at in times.columns) if columns else ""
        guesses = *filter(None, [times.guess]), *doubts
        return Reading(frame_column, time_column or None, clock, words, guesses)

    def _clock_met(self, scanner: FrameScanner) -> tuple[str | None, str]:
        """For times that only scanning shows."""
        origins, judge = scanner.origins, self.judge
        if origins & TimeOrigin.TEXT:
            return "seconds", "the times beside the frames"
        wall = ", and readsb's wall clock" if origins & TimeOrigin.WALL_CLOCK else ""
        if origins & TimeOrigin.GPS or (judge and judge.found_gps):
            is_said = self._hints.clock == "gps" or scanner.first_status
            return "gps", f"GPS stamps{'' if is_said else ', told by their pattern'}{wall}"
        if origins & TimeOrigin.COUNTER:
            return "counter", f"a {hertz(self._hints.tick_rate or BEAST_RATE)} counter{wall}"
        if origins & TimeOrigin.OWN_RATE:
            return "counter", "the receiver's own counter"
        return ("epoch", "readsb's wall clock") if wall else (None, "none")
