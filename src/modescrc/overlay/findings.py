"""What a SwapTally reports."""

from typing import Any, NamedTuple


class Swap(NamedTuple):
    """Of `replies` to a request for the register `asked`, `times` pointed to `sent`.

    Bit errors would explain `expected` of those. `lookalike` is another aircraft of the log
    whose own replies would read the same way, or None.
    """

    address: int
    asked: int
    sent: int
    times: int
    replies: int
    expected: float
    lookalike: int | None


class IgnoredOverlay(NamedTuple):
    """Of `replies` for which Data Parity was commanded, `times` had plain AP.

    Bit errors would explain `expected` of those. `claimed` is the OCC bit of most of the
    aircraft's register 10 reports, or None if there were none.
    """

    address: int
    times: int
    replies: int
    expected: float
    claimed: bool | None


class SwapReport(NamedTuple):
    """What `SwapTally.report` found.

    Attributes
    ----------
    verdict : dict of str to int
        The number of replies with each verdict, by its lower-case name.
    broadcasts : int
        The number of rows addressed to FFFFFF, which have no verdict.
    aircraft : int
        The number of aircraft that were asked.
    tested : int
        How many of them gave a Comm-B reply for which Data Parity was commanded.
    false_alarm_rate : float
        The greatest chance that any finding is wrong.
    swaps : list of Swap
        Each has an `address`, the registers `asked` and `sent`, and how many `times` of so many
        `replies` that happened. Bit errors would explain `expected` of those times.
    ignored_overlays : list of IgnoredOverlay
        The aircraft that sent plain Address/Parity when Data Parity was commanded. Each has an
        `address`, `times`, `replies` and `expected`, and whether it `claimed` the capability.
    lookalikes : list of Swap
        These are beyond bit errors too, but blame nobody: they point to a register that is never
        asked for, and fit another aircraft, their `lookalike`.
    warnings : list of str
        Reasons to think that the log is at fault, and not the aircraft.

    Examples
    --------
    >>> swaps = {0x4840D6: (0x40, 0x50, 0.2)}
    >>> log = mc.simulate.station_log(1000, [0x3C6674, 0x4840D6], swaps=swaps)
    >>> tally = mc.SwapTally()
    >>> _ = tally.add(log.frames, log.address, log.bds)
    >>> report = tally.report()
    >>> report.tested, len(report.swaps), report.warnings
    (2, 1, [])
    """

    verdict: dict[str, int]
    broadcasts: int
    aircraft: int
    tested: int
    false_alarm_rate: float
    swaps: list[Swap]
    ignored_overlays: list[IgnoredOverlay]
    lookalikes: list[Swap]
    warnings: list[str]

    @property
    def swapping(self) -> list[int]:
        """The addresses of the aircraft that swap, sorted."""
        return sorted({swap.address for swap in self.swaps})

    def to_dict(self) -> dict[str, Any]:
        """Give the report as ``modescrc verify --json`` prints it.

        Returns
        -------
        dict
            Built-in types only, with addresses and registers in hex. The keys are the attributes,
            with ``"swapping"`` and ``"ignoring_overlay"`` for the addresses alone.

        Examples
        --------
        >>> swaps = {0x4840D6: (0x40, 0x50, 0.2)}
        >>> log = mc.simulate.station_log(1000, [0x3C6674, 0x4840D6], swaps=swaps)
        >>> tally = mc.SwapTally()
        >>> _ = tally.add(log.frames, log.address, log.bds)
        >>> tally.report().to_dict()["swapping"]
        ['4840D6']
        """
        return {
            "verdict": self.verdict,
            "broadcasts": self.broadcasts,
            "aircraft": self.aircraft,
            "tested": self.tested,
            "false_alarm_rate": self.false_alarm_rate,
            "swapping": [f"{address:06X}" for address in self.swapping],
            "swaps": [*map(_in_hex, self.swaps)],
            "ignoring_overlay": [f"{found.address:06X}" for found in self.ignored_overlays],
            "ignored_overlays": [*map(_in_hex, self.ignored_overlays)],
            "lookalikes": [*map(_in_hex, self.lookalikes)],
            "warnings": self.warnings,
        }


def _in_hex(finding: Swap | IgnoredOverlay) -> dict[str, Any]:
    digits = {"address": 6, "lookalike": 6, "asked": 2, "sent": 2}
    return {
        name: f"{value:0{digits[name]}X}" if name in digits and value is not None else value
        for name, value in finding._asdict().items()
    }
