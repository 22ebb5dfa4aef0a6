# cython: boundscheck=False, wraparound=False
"""The capture scanners."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t, uint64_t

from modescrc cimport modescrc_kernel
from modescrc._backend.native.arrays cimport data_of
from modescrc._backend.native.kernels cimport kernel_in_use

import numpy as np

from ..interface.scanning import Others, RowDetails, Scanned, TimeFormat

cnp.import_array()


cdef extern from "ingest/capture/scan.h" nogil:
    enum:
        LONG_BYTES
        NOTE_KINDS
        PLACES_KEPT
        MOST_CELLS
        CELL_BYTES
        ROLES
        OTHER_GROWTH
        LONGEST_SPELT_OTHER

    enum syntax:
        SYNTAX_BEAST

    enum date_order:
        EITHER_FIRST

    ctypedef struct text:
        const uint8_t *start
        const uint8_t *end

    ctypedef struct text_column:
        const uint8_t *data
        const int64_t *offsets

    ctypedef struct time_format:
        double rate, origin, part_rate, least, zone
        date_order order
        bint gps
        uint8_t group

    ctypedef struct c_scanner "scanner":
        syntax syntax
        uint8_t newline, delimiter
        int *columns
        text *keys
        int time_overhang
        time_format times
        double counter_rate
        bint every_row, has_paths, untimed, late_times, gps_times, clock_is_given
        bint has_status, first_status_is_gps
        uint64_t heading_lines, position
        uint64_t *notes
        uint64_t **places
        unsigned origins
        size_t before_status, count
        uint8_t *frames
        uint8_t *signal
        double *time
        uint64_t *counter
        uint64_t *place
        uint8_t *fault
        uint8_t **cells
        uint8_t **is_number
        size_t others
        size_t *other_before
        size_t *other_ends
        uint8_t *other_bytes

    size_t modescrc_most_rows(const c_scanner *, const uint8_t *, size_t)
    size_t modescrc_scan_beast(c_scanner *, const modescrc_kernel *, const uint8_t *, size_t, bint)
    size_t modescrc_scan_text(c_scanner *, const modescrc_kernel *, const uint8_t *, size_t, bint)
    void modescrc_scan_columns(c_scanner *, const modescrc_kernel *, const text_column *, size_t)
    double modescrc_parse_time(text, const time_format *)
    double modescrc_parse_time_parts(text, text, const time_format *)


cdef inline text text_of(bytes value):
    cdef const uint8_t *start = value
    return text(start, start + len(value))


cdef time_format format_of(times):
    return time_format(
        times.rate, times.origin, times.part_rate, times.least, times.zone, times.order, times.gps,
        ord(times.group or b"\0"),
    )


cdef list first_of(size_t count, arrays):
    return [None if array is None else array[:count] for array in arrays]


@cython.final
cdef class Scanner:
    cdef const modescrc_kernel *kernel
    cdef c_scanner state
    cdef object layout  # owns the keys
    cdef list has_cell
    cdef object other_places, other_bytes  # used again by each scan
    cdef public object rows

    def __cinit__(self, layout):
        self.kernel = kernel_in_use()
        self.layout = layout
        self.state.syntax = layout.syntax
        self.state.newline = ord(layout.newline)
        self.state.delimiter = ord(layout.delimiter)
        self.state.heading_lines = layout.heading_lines
        self.state.every_row = layout.every_row
        self.state.times = format_of(layout.times)
        self.state.time_overhang = layout.time_overhang if layout.time_column >= 0 else 0
        self.state.untimed = layout.untimed
        self.state.late_times = layout.late_times
        self.state.counter_rate = layout.counter_rate
        self.state.gps_times = layout.gps
        self.state.clock_is_given = bool(layout.gps or layout.counter_rate)
        self.has_cell = layout.has_cells
        if len(self.has_cell) > MOST_CELLS:
            raise ValueError(f"at most {MOST_CELLS} cells of a row can be read")
        columns = layout.frame_column, layout.time_column, layout.part_column, *layout.cell_columns
        keys = layout.frame_key, layout.time_key, layout.part_key, *layout.cell_keys
        self.state.has_paths = b"\n" in b"".join(keys)
        cdef Py_ssize_t role
        for role in range(ROLES):
            self.state.columns[role] = columns[role] if role < len(columns) else -1
            if role < len(keys) and (keys[role] or role == 0):
                self.state.keys[role] = text_of(keys[role])

    @property
    def position(self):
        return self.state.position

    @position.setter
    def position(self, value):
        self.state.position = value

    @property
    def gps_times(self):
        return self.state.gps_times

    @gps_times.setter
    def gps_times(self, bint value):
        self.state.gps_times = value

    @property
    def origins(self):
        return self.state.origins

    @property
    def first_status(self):
        if self.state.has_status:
            return self.state.first_status_is_gps, self.state.before_status
        return None

    cdef make_room(self, size_t room, bint numbered):
        frames, time = np.empty((room, LONG_BYTES), np.uint8), np.empty(room)
        signal, counter = np.empty(room, np.uint8), np.empty(room, np.uint64)
        self.state.frames = <uint8_t *>data_of(frames)
        self.state.time = <double *>data_of(time)
        self.state.signal = <uint8_t *>data_of(signal)
        self.state.counter = <uint64_t *>data_of(counter)
        self.state.count = 0
        self.state.place = NULL
        self.rows = self.room_for_rows(room) if numbered else None
        return frames, time, signal, counter

    cdef room_for_rows(self, size_t room):
        rows = RowDetails(np.empty(room, np.uint64), np.zeros(room, np.uint8), [], [])
        self.state.place = <uint64_t *>data_of(rows.place)
        self.state.fault = <uint8_t *>data_of(rows.fault)
        for at, is_there in enumerate(self.has_cell):
            rows.cells.append(np.empty(room, f"S{CELL_BYTES}") if is_there else None)
            rows.is_number.append(np.empty(room, np.bool_) if is_there else None)
            if is_there:
                self.state.cells[at] = <uint8_t *>data_of(rows.cells[at])
                self.state.is_number[at] = <uint8_t *>data_of(rows.is_number[at])
        return rows

    cdef room_for_others(self, size_t count, size_t size):
        self.state.others = 0
        if not self.layout.other_records:
            return
        if self.other_places is None or self.other_places.shape[1] < count:
            self.other_places = np.empty((2, count), np.intp)
            self.state.other_before = <size_t *>data_of(self.other_places)
            self.state.other_ends = self.state.other_before + count
        if self.other_bytes is None or len(self.other_bytes) <= <Py_ssize_t>size:
            self.other_bytes = np.empty(size + 1, np.uint8)
            self.state.other_bytes = <uint8_t *>data_of(self.other_bytes)

    cdef others(self):
        if not self.state.others:
            return None
        before, ends = self.other_places[:, :self.state.others].copy()
        return Others(before, ends, self.other_bytes[:ends[len(ends) - 1]].tobytes())

    cdef filled(self, arrays):
        count = self.state.count
        if self.rows is not None:
            place, fault, cells, is_number = self.rows
            cells, is_number = first_of(count, cells), first_of(count, is_number)
            self.rows = RowDetails(place[:count], fault[:count], cells, is_number)
        return Scanned(*first_of(count, arrays), self.others())

    def scan(self, const uint8_t[::1] data, bint last):
        cdef size_t used, size = data.shape[0]
        cdef const uint8_t *start = &data[0] if size else <const uint8_t *>b""
        arrays = self.make_room(modescrc_most_rows(&self.state, start, size), self.state.every_row)
        self.room_for_others(size // 2, size * OTHER_GROWTH)
        with nogil:
            if self.state.syntax == SYNTAX_BEAST:
                used = modescrc_scan_beast(&self.state, self.kernel, start, size, last)
            else:
                used = modescrc_scan_text(&self.state, self.kernel, start, size, last)
        return used, self.filled(arrays)

    def scan_columns(self, columns):
        cdef text_column texts[ROLES]
        cdef const uint8_t[::1] data
        cdef const int64_t[::1] offsets
        cdef Py_ssize_t role, row, count = len(columns[0][1]) - 1
        cdef bint is_sound = count >= 0
        for role in range(ROLES):
            texts[role] = text_column(NULL, NULL)
            if role < len(columns) and columns[role] is not None:
                data, offsets = columns[role]
                is_sound = is_sound and offsets.shape[0] == count + 1
                is_sound = is_sound and 0 <= offsets[0] and offsets[count] <= data.shape[0]
                for row in range(count if is_sound else 0):
                    is_sound &= offsets[row] <= offsets[row + 1]
                if not is_sound:
                    raise ValueError("a column's offsets do not fit its data")
                texts[role].data = &data[0] if data.shape[0] else <const uint8_t *>b""
                texts[role].offsets = &offsets[0]
        arrays = self.make_room(count + 1, True)
        self.room_for_others(count, count * LONGEST_SPELT_OTHER)
        with nogil:
            modescrc_scan_columns(&self.state, self.kernel, texts, count)
        return self.filled(arrays)

    def notes(self):
        cdef uint64_t *counts = self.state.notes
        cdef size_t i, kind, kept = PLACES_KEPT, kinds = NOTE_KINDS
        return [
            (counts[kind], [self.state.places[kind][i] for i in range(min(counts[kind], kept))])
            for kind in range(kinds)
        ]


def scanner(layout):
    return Scanner(layout)


def parse_time(bytes value, times=TimeFormat(), bytes second_part=None):
    cdef time_format format = format_of(times)
    if second_part is None:
        return modescrc_parse_time(text_of(value), &format)
    return modescrc_parse_time_parts(text_of(value), text_of(second_part), &format)
