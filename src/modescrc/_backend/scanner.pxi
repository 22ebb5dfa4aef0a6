cdef inline core.text text_of(bytes value):
    cdef const uint8_t *start = value
    return core.text(start, start + len(value))


@cython.final
cdef class Scanner:
    cdef const modescrc_kernel *kernel
    cdef core.scanner state
    cdef object layout  # owns the keys

    def __cinit__(self, Kernel kernel, layout):
        self.kernel = kernel.kernel
        self.layout = layout
        self.state.syntax = layout.syntax
        self.state.newline = ord(layout.newline)
        self.state.delimiter = ord(layout.delimiter)
        self.state.heading_lines = layout.heading_lines
        self.state.frame_column = layout.frame_column
        self.state.time_column = layout.time_column
        self.state.frame_key = text_of(layout.frame_key)
        if layout.time_key:
            self.state.time_key = text_of(layout.time_key)

    @property
    def position(self):
        return self.state.position

    def scan(self, const uint8_t[::1] data, bint last):
        cdef size_t used = 0, size = data.shape[0], room = size // core.SMALLEST_RECORD + 1
        frames, time = np.empty((room, core.LONG_BYTES), np.uint8), np.empty(room)
        signal, counter = np.empty(room, np.uint8), np.empty(room, np.uint64)
        self.state.frames = <uint8_t *>data_of(frames)
        self.state.time = <double *>data_of(time)
        self.state.signal = <uint8_t *>data_of(signal)
        self.state.counter = <uint64_t *>data_of(counter)
        self.state.count = 0
        with nogil:
            if size and self.state.syntax == core.SYNTAX_BEAST:
                used = core.modescrc_scan_beast(&self.state, &data[0], size, last)
            elif size:
                used = core.modescrc_scan_text(&self.state, self.kernel, &data[0], size, last)
        count = self.state.count
        return used, Scanned(frames[:count], time[:count], signal[:count], counter[:count])

    def notes(self):
        cdef uint64_t *counts = self.state.notes
        cdef size_t i, kind, kept = core.PLACES_KEPT, kinds = core.NOTE_KINDS
        return [
            (counts[kind], [self.state.places[kind][i] for i in range(min(counts[kind], kept))])
            for kind in range(kinds)
        ]
