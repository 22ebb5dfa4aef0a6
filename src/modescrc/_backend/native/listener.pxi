cdef core.receptions receptions_of(out) except *:
    cdef core.receptions found
    status, df, address, code, bds, corrected, frames = out
    found.status = <uint8_t *>data_of(status)
    found.df = <uint8_t *>data_of(df)
    found.address = <uint32_t *>data_of(address)
    found.code = <int8_t *>data_of(code)
    found.bds = <int16_t *>data_of(bds)
    found.corrected = <int8_t *>data_of(corrected)
    found.frames = <uint8_t *>data_of(frames)
    return found


@cython.final
cdef class Listener:
    cdef const modescrc_kernel *kernel
    cdef core.receiver *rx
    cdef uint8_t *seeds
    cdef bytes registers

    def __cinit__(self, Kernel kernel, settings, memory):
        cdef uint32_t address
        self.kernel = kernel.kernel
        self.registers = settings.registers
        if len(settings.seeds):
            self.seeds = <uint8_t *>calloc(core.ADDRESS_BITMAP_BYTES, 1)
            if not self.seeds:
                raise MemoryError
            for address in settings.seeds.tolist():
                self.seeds[address >> 3] |= 1 << (address & 7)
        self.rx = core.modescrc_new_receiver(core.receiver_settings(
            settings.ttl, settings.max_bits, settings.min_sightings, self.seeds,
            <const uint8_t *>self.registers, len(self.registers), &errors))
        if not self.rx:
            raise MemoryError

        self.rx.frames_seen = memory.frames_seen
        self.rx.clock.gap_frame = memory.gap_frame
        for latest, origin, offset in memory.timelines[:core.TIMELINES]:
            self.rx.clock.lines[self.rx.clock.line_count] = core.timeline(latest, origin, offset)
            self.rx.clock.line_count += 1
        for address, sightings, frame, clock in memory.heard:
            core.modescrc_restore_address(self.rx, address, sightings, frame, clock)

    def __dealloc__(self):
        free(self.rx)
        free(self.seeds)

    def receive(self, rows, times, out):
        cdef core.frame_rows frames = rows_of(rows, 0)
        cdef double *seconds = <double *>data_of(times)
        cdef core.receptions found = receptions_of(out)
        with nogil:
            core.modescrc_receive(self.rx, self.kernel, frames, seconds, found)

    def known(self):
        cdef uint32_t *addresses = self.rx.heard.address
        return [
            addresses[i] for i in range(core.FIRST_ENTRY, self.rx.heard.end)
            if core.modescrc_is_known(self.rx, addresses[i])
        ]

    def memory(self):
        cdef core.address_table *heard = &self.rx.heard
        cdef core.timeline *lines = self.rx.clock.lines
        return Memory(
            self.rx.frames_seen,
            self.rx.clock.gap_frame,
            [
                (lines[i].latest, lines[i].origin, lines[i].offset)
                for i in range(self.rx.clock.line_count)
            ],
            sorted([
                (heard.address[i], heard.sightings[i], heard.heard_frame[i], heard.heard_clock[i])
                for i in range(core.FIRST_ENTRY, heard.end)
            ]),
        )
