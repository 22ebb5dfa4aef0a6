# cython: infer_types=True
"""The passive receiver."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int8_t, int16_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from modescrc cimport MODESCRC_INVALID, modescrc_kernel
from modescrc._backend.interface.calls cimport Batch
from modescrc._backend.native.arrays cimport data_of, new_array
from modescrc._backend.native.core cimport LONG_BYTES, frame_rows, modescrc_copy_rows
from modescrc._backend.native.rows cimport ONE, Chunk, frame_of, new_column, run

from ..interface.receiver import Memory

cnp.import_array()


cdef extern from "parity/repair.h" nogil:
    ctypedef struct error_table:
        pass

    void modescrc_fill_error_table(error_table *)


cdef extern from "receiver/receiver.h" nogil:
    enum:
        ADDRESS_BITMAP_BYTES
        FIRST_ENTRY
        TIMELINES

    ctypedef struct timeline:
        double latest, origin, offset

    ctypedef struct steady_clock:
        timeline *lines
        size_t line_count
        uint64_t gap_frame

    ctypedef struct address_table:
        size_t end
        uint32_t *address
        uint32_t *sightings
        uint64_t *heard_frame
        double *heard_clock

    ctypedef struct receiver_settings:
        double ttl
        int max_bits
        uint32_t min_sightings
        const uint8_t *seeds
        const uint8_t *registers
        size_t register_count
        const error_table *errors

    ctypedef struct receiver:
        uint64_t frames_seen
        steady_clock clock
        address_table heard

    ctypedef struct receptions:
        uint8_t *status
        uint8_t *df
        uint32_t *address
        int8_t *code
        int16_t *bds
        int8_t *corrected
        uint8_t *frames

    receiver *modescrc_new_receiver(receiver_settings)
    void modescrc_receive(
        receiver *, const modescrc_kernel *, frame_rows, const double *, receptions)
    bint modescrc_is_known(const receiver *, uint32_t)
    void modescrc_restore_address(receiver *, uint32_t, uint32_t, uint64_t, double)


cdef enum:
    MALFORMED = 7  # Status.MALFORMED
    NO_FORMAT = 0xFF


cdef error_table errors
modescrc_fill_error_table(&errors)


@cython.final
cdef class Listener:
    cdef receiver *rx
    cdef uint8_t *seeds
    cdef bytes registers

    def __cinit__(self, settings, memory):
        cdef uint32_t address
        self.registers = settings.registers
        if len(settings.seeds):
            self.seeds = <uint8_t *>calloc(ADDRESS_BITMAP_BYTES, 1)
            if not self.seeds:
                raise MemoryError
            for address in settings.seeds.tolist():
                self.seeds[address >> 3] |= 1 << (address & 7)
        self.rx = modescrc_new_receiver(receiver_settings(
            settings.ttl, settings.max_bits, settings.min_sightings, self.seeds,
            <const uint8_t *>self.registers, len(self.registers), &errors))
        if not self.rx:
            raise MemoryError

        self.rx.frames_seen = memory.frames_seen
        self.rx.clock.gap_frame = memory.gap_frame
        for latest, origin, offset in memory.timelines[:TIMELINES]:
            self.rx.clock.lines[self.rx.clock.line_count] = timeline(latest, origin, offset)
            self.rx.clock.line_count += 1
        for address, sightings, frame, clock in memory.heard:
            modescrc_restore_address(self.rx, address, sightings, frame, clock)

    def __dealloc__(self):
        free(self.rx)
        free(self.seeds)

    def known(self):
        cdef uint32_t *addresses = self.rx.heard.address
        return [
            addresses[i] for i in range(FIRST_ENTRY, self.rx.heard.end)
            if modescrc_is_known(self.rx, addresses[i])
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
                (heard.address[i], heard.sightings[i], heard.heard_frame[i], heard.heard_clock[i])
                for i in range(FIRST_ENTRY, heard.end)
            ]),
        )


cdef struct Checking:
    receiver *rx
    const double *times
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
    modescrc_receive(job.rx, chunk.kernel, rows, job.times + start if job.times else NULL, out)
    if chunk.malformed:
        for i in range(rows.count):
            if chunk.malformed[i]:
                out.status[i], out.df[i], out.address[i] = MALFORMED, NO_FORMAT, MODESCRC_INVALID
                out.code[i], out.bds[i], out.corrected[i] = -1, -1, 0


def check(Listener listener, Batch batch, seconds):
    cdef uint8_t status = 0, df = 0
    cdef uint32_t address = 0
    cdef int8_t code = 0, corrected = 0
    cdef int16_t bds = 0
    cdef uint8_t row[LONG_BYTES]
    cdef double time = 0
    cdef Checking job
    job.rx, job.times = listener.rx, NULL
    if type(seconds) is float and batch.count <= 1:
        time, job.times = seconds, &time
    elif seconds is not None:
        if type(seconds) is float:
            time, seconds = seconds, new_array(cnp.NPY_DOUBLE, batch.count)
            cnp.PyArray_FillWithScalar(seconds, time)
        job.times = <double *>data_of(seconds)
    columns = (
        new_column(batch, cnp.NPY_UINT8, &job.out.status, &status),
        new_column(batch, cnp.NPY_UINT8, &job.out.df, &df),
        new_column(batch, cnp.NPY_UINT32, &job.out.address, &address),
        new_column(batch, cnp.NPY_INT8, &job.out.code, &code),
        new_column(batch, cnp.NPY_INT16, &job.out.bds, &bds),
        new_column(batch, cnp.NPY_INT8, &job.out.corrected, &corrected),
        new_column(batch, cnp.NPY_UINT8, &job.out.frames, row, LONG_BYTES),
    )
    run(batch, check_chunk, &job)
    if batch.form != ONE:
        return columns
    frame = None if batch.failures else frame_of(batch, row)
    return status, df, address, code, bds, corrected, frame
