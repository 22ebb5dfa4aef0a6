"""Running totals of a receiver's results."""

from ..interface import Array
from ..interface.receiver import Outputs, Status


def tally(results: Outputs, counts: Array, aircraft: Array) -> int:
    zeroed = 0
    columns = (column.tolist() for column in results[:3])
    for status, df, address, row in zip(*columns, results[-1], strict=True):
        counts[df % 32, status] += 1
        if status == Status.VALID and df in (11, 17) and address not in (0, 0xFFFFFF):
            aircraft[address // 8] |= 1 << address % 8
        zeroed += status == Status.CORRUPT and df != 11 and not row[11:].any()
    return zeroed
