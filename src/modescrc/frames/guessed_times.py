"""Times that carry the mark of a guess from the reader of a capture to the receiver."""

from typing import Any

import numpy as np


class GuessedTimes(np.ndarray[Any, np.dtype[np.float64]]):
    """Seconds that may be in the wrong unit, which a receiver therefore takes as no times.

    Slices and copies keep the mark. `numpy.asarray` and arithmetic give a plain array, since
    whoever scales the times has said what they are.
    """

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)
        return plain if plain.ndim else plain[()]
