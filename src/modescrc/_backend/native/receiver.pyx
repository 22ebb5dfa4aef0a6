# cython: infer_types=True
"""The passive receiver."""

cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int16_t, uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t

from modescrc cimport MODESCRC_INVALID, modescrc_kernel
from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, new_array
from modescrc._backend.native.core cimport LONG_BYTES, frame_rows, modescrc_copy_rows
from modescrc._backend.native.rows cimport ONE, Chunk, frame_of, new_column, run

from ..interface.receiver import Memory, Past, Status

cnp.import_array()


cdef extern from "modescrc.h" nogil:
    ctypedef struct modescrc_receiver_settings:
        double ttl
        int max_bits
        uint32_t min_sightings
        bint strict
        const uint32_t *addresses
        size_t address_count
        const uint8_t *registers
        size_t register_count

    int modescrc_receiver_new(const modescrc_receiver_settings *, receiver **)
    void modescrc_receiver_free(receiver *)
    bint modescrc_receiver_knows(const receiver *, uint32_t)


cdef extern from "receiver/receiver.h" nogil:
    enum:
        FEET_A_STEP
        FIRST_ENTRY
        IDENTITY
        IDENTITY_SPACING
        NO_READING
        REASON_COUNT
        SEA_LEVEL
        STATUS_MALFORMED
        TIMELINES
        TOPICS

    ctypedef struct timeline:
        double latest, origin, offset

    ctypedef struct steady_clock:
        timeline *lines
        size_t line_count
        uint64_t gap_frame, silences

    ctypedef struct sighting:
        uint64_t frame
        double clock

    ctypedef struct address_table:
        size_t end
        uint32_t *address
        uint32_t *sightings
        sighting *last

    ctypedef struct belief:
        double moment
        uint32_t frames
        uint16_t believed, doubted

    ctypedef struct doubt:
        double moment
        uint32_t parity, rival_frames
        int support

    ctypedef struct history_table:
        uint64_t *reasons
        double untimed
        size_t end
        uint32_t *address
        belief **beliefs
        doubt **doubts

    ctypedef struct receiver:
        uint64_t frames_seen
        steady_clock clock
        history_table *history
        address_table heard

    ctypedef struct receptions:
        uint8_t *status
        uint8_t *df
        uint32_t *address
        int8_t *code
        int16_t *bds
        int8_t *corrected
        uint8_t *frames

    void modescrc_receive(
        receiver *, const modescrc_kernel *, frame_rows, const double *, const uint8_t *,
        ptrdiff_t, receptions)
    void modescrc_restore_address(receiver *, uint32_t, uint32_t, uint64_t, double)
    size_t modescrc_history_entry(history_table *, uint32_t)
    bint modescrc_has_icao_address(const uint8_t *)


cdef enum:
    NO_FORMAT = 0xFF


cdef tuple STATUSES = tuple(Status)


# Pickles hold feet and identity codes, so that the core is free to change its scale.
cdef value_of(int reading, int topic):
    if reading == NO_READING:
        return None
    if topic == IDENTITY:
        return reading // IDENTITY_SPACING - 1
    return (reading - <int>SEA_LEVEL) * <int>FEET_A_STEP


cdef reading_of(value, int topic):
    if value is None:
        return NO_READING
    return (value + 1) * IDENTITY_SPACING if topic == IDENTITY else value // FEET_A_STEP + SEA_LEVEL


cdef stored_belief(history_table *history, size_t entry, int topic):
    cdef belief held = history.beliefs[entry][topic]
    cdef doubt last
    doubted = None
    if held.doubted != NO_READING:
        last = history.doubts[entry][topic]
        doubted = (
            value_of(held.doubted, topic), last.moment, last.parity, last.rival_frames, last.support
        )
    return value_of(held.believed, topic), held.moment, held.frames, doubted


cdef restore_belief(history_table *history, size_t entry, int topic, stored):
    value, moment, frames, doubted = stored
    history.beliefs[entry][topic] = belief(moment, frames, reading_of(value, topic), NO_READING)
    if doubted is not None and topic <= IDENTITY:
        value, moment, parity, rival_frames, support = doubted
        history.beliefs[entry][topic].doubted = reading_of(value, topic)
        history.doubts[entry][topic] = doubt(moment, parity, rival_frames, support)


@cython.final
cdef class Listener:
    cdef receiver *rx

    def __cinit__(self, settings, memory, past):
        """It is strict if it has a past."""
        cdef bytes registers = settings.registers
        seeds = cnp.PyArray_FROMANY(settings.seeds, cnp.NPY_UINT32, 1, 1, cnp.NPY_ARRAY_IN_ARRAY)
        cdef modescrc_receiver_settings chosen = modescrc_receiver_settings(
            settings.ttl, settings.max_bits, settings.min_sightings, past is not None,
            <const uint32_t *>data_of(seeds), len(seeds), <const uint8_t *>registers,
            len(registers))
        if modescrc_receiver_new(&chosen, &self.rx):  # the settings have been checked
            raise MemoryError

        self.rx.frames_seen = memory.frames_seen
        self.rx.clock.gap_frame = memory.gap_frame
        for latest, origin, offset in memory.timelines[:TIMELINES]:
            self.rx.clock.lines[self.rx.clock.line_count] = timeline(latest, origin, offset)
            self.rx.clock.line_count += 1
        for address, sightings, frame, clock in memory.heard:
            modescrc_restore_address(self.rx, address, sightings, frame, clock)
        if past is not None:
            self.restore_past(past)

    cdef restore_past(self, past):
        cdef history_table *history = self.rx.history
        self.rx.clock.silences, history.untimed = past.silences, past.untimed
        for reason in range(REASON_COUNT):
            history.reasons[reason] = past.reasons[reason]
        for address, *beliefs in past.aircraft:
            entry = modescrc_history_entry(history, address)
            for topic in range(TOPICS):
                restore_belief(history, entry, topic, beliefs[topic])

    def __dealloc__(self):
        modescrc_receiver_free(self.rx)

    @property
    def address(self):
        """Of the C receiver, for a framer to borrow."""
        return <uintptr_t>self.rx

    def reasons(self):
        cdef history_table *history = self.rx.history
        return [history.reasons[i] if history else 0 for i in range(REASON_COUNT)]

    def past(self):
        cdef history_table *history = self.rx.history
        if not history:
            return None
        aircraft = [
            (history.address[i], *[stored_belief(history, i, topic) for topic in range(TOPICS)])
            for i in range(FIRST_ENTRY, history.end)
        ]
        return Past(self.rx.clock.silences, history.untimed, self.reasons(), sorted(aircraft))

    def known(self):
        cdef uint32_t *addresses = self.rx.heard.address
        return [
            addresses[i] for i in range(FIRST_ENTRY, self.rx.heard.end)
            if modescrc_receiver_knows(self.rx, addresses[i])
        ]

    def memory(self):
        cdef address_table *heard = &self.rx.heard
        cdef timeline *lines = self.rx.clock.lines
        return Memory(
            self.rx.frames_seen,
            self.rx.clock.gap_frame,
            [
                (lines[i].latest, lines[i].origin, lines[i].offset)
                for i in range(self.rx.clock.line_count)
            ],
            sorted([
                (heard.address[i], heard.sightings[i], heard.last[i].frame, heard.last[i].clock)
                for i in range(FIRST_ENTRY, heard.end)
            ]),
        )


cdef struct Checking:
    receiver *rx
    const double *times
    const uint8_t *marks
    ptrdiff_t mark_stride
    receptions out


cdef void check_chunk(void *work, const Chunk *chunk) noexcept nogil:
    cdef Checking *job = <Checking *>work
    cdef size_t start = chunk.start
    cdef frame_rows rows = chunk.rows
    cdef receptions out = receptions(
        job.out.status + start, job.out.df + start, job.out.address + start, job.out.code + start,
        job.out.bds + start, job.out.corrected + start, job.out.frames + start * LONG_BYTES)
    if rows.width < LONG_BYTES:  # a malformed row becomes zeros, which can teach nothing
        modescrc_copy_rows(rows, chunk.malformed, out.frames)
        rows = frame_rows(out.frames, rows.count, LONG_BYTES, LONG_BYTES, 1, 0)
    modescrc_receive(
        job.rx, chunk.kernel, rows, job.times + start if job.times else NULL,
        job.marks + <ptrdiff_t>start * job.mark_stride if job.marks else NULL, job.mark_stride, out)
    if chunk.malformed:
        for i in range(rows.count):
            if chunk.malformed[i]:
                out.status[i], out.df[i] = STATUS_MALFORMED, NO_FORMAT
                out.address[i] = MODESCRC_INVALID
                out.code[i], out.bds[i], out.corrected[i] = -1, -1, 0


def check(Listener listener, Batch batch, seconds, cnp.ndarray marks):
    cdef uint8_t status = 0, df = 0
    cdef uint32_t address = 0
    cdef int8_t code = 0, corrected = 0
    cdef int16_t bds = 0
    cdef uint8_t row[LONG_BYTES]
    cdef double time = 0
    cdef Checking job
    job.rx, job.times, job.marks = listener.rx, NULL, <uint8_t *>data_of(marks)
    job.mark_stride = 0 if marks is None or len(marks) == 1 else LONG_BYTES
    if type(seconds) is float and batch.count <= 1:
        time, job.times = seconds, &time
    elif seconds is not None:
        if type(seconds) is float:
            time, seconds = seconds, new_array(cnp.NPY_DOUBLE, batch.count)
            cnp.PyArray_FillWithScalar(seconds, time)
        job.times = <double *>data_of(seconds)
    if batch.form == ONE:
        job.out = receptions(&status, &df, &address, &code, &bds, &corrected, &row[0])
        run(batch, check_chunk, &job)
        frame = None if batch.failures else frame_of(batch, row)
        return STATUSES[status], df, address, code, bds, corrected, frame
    columns = (
        new_column(batch, cnp.NPY_UINT8, &job.out.status, NULL),
        new_column(batch, cnp.NPY_UINT8, &job.out.df, NULL),
        new_column(batch, cnp.NPY_UINT32, &job.out.address, NULL),
        new_column(batch, cnp.NPY_INT8, &job.out.code, NULL),
        new_column(batch, cnp.NPY_INT16, &job.out.bds, NULL),
        new_column(batch, cnp.NPY_INT8, &job.out.corrected, NULL),
        new_column(batch, cnp.NPY_UINT8, &job.out.frames, NULL, LONG_BYTES),
    )
    run(batch, check_chunk, &job)
    return columns


def icao(const uint8_t[:, ::1] rows):
    flags = new_array(cnp.NPY_BOOL, rows.shape[0])
    cdef uint8_t *out = <uint8_t *>data_of(flags)
    cdef Py_ssize_t i
    for i in range(rows.shape[0]):
        out[i] = modescrc_has_icao_address(&rows[i, 0])
    return flags
