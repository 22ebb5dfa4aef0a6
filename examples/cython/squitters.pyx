# cython: language_level=3
"""The C core from Cython. Build it with `python setup.py build_ext --inplace`."""

from libc.stdint cimport uint8_t

from modescrc cimport modescrc_checksum


def count_sound(const uint8_t[:, ::1] frames):
    """How many rows are DF17 squitters with good parity."""
    cdef Py_ssize_t i, count = 0
    if frames.shape[1] != 14:
        raise ValueError("rows must have 14 bytes")
    with nogil:
        for i in range(frames.shape[0]):
            count += frames[i, 0] >> 3 == 17 and modescrc_checksum(&frames[i, 0], 112) == 0
    return count
