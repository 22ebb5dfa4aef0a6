# cython: infer_types=True
"""Arrow columns of strings or bytes, held in place through the PyCapsule interface."""

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.pycapsule cimport PyCapsule_GetPointer

from modescrc._backend.native.core cimport HOLDS_TEXT


cdef void *resized(void *memory, size_t size) except NULL:
    memory = PyMem_Realloc(memory, size)
    if not memory:
        raise MemoryError
    return memory


cdef int check_stream(ArrowArrayStream *stream, int status) except -1:
    if status == 0:
        return 0
    cdef const char *message = stream.get_last_error(stream)
    cause = message.decode(errors="replace") if message else f"error {status}"
    raise ValueError(f"the Arrow column cannot be read: {cause}")


cdef class ArrowColumn:
    """A sequence of str, bytes and None."""

    def __dealloc__(self):
        for i in range(self.column.array_count):
            self.column.arrays[i].release(&self.column.arrays[i])
        PyMem_Free(self.column.arrays)
        PyMem_Free(self.column.ends)

    def __len__(self):
        return self.column.ends[self.column.array_count - 1] if self.column.array_count else 0

    def __getitem__(self, size_t row):
        cdef span value
        if row >= <size_t>len(self):
            raise IndexError(row)
        modescrc_arrow_values(&self.column, row, 1, &value)
        if not value.data:
            return None
        raw = value.data[:value.size]
        return raw.decode(errors="replace") if value.holds == HOLDS_TEXT else raw

    cdef int take(self, ArrowArray *array) except -1:
        cdef size_t count = self.column.array_count
        if count == self.capacity:
            self.column.arrays = <ArrowArray *>resized(
                self.column.arrays, (2 * count + 1) * sizeof(ArrowArray))
            self.column.ends = <size_t *>resized(self.column.ends, (2 * count + 1) * sizeof(size_t))
            self.capacity = 2 * count + 1
        self.column.ends[count] = len(self) + array.length
        self.column.arrays[count] = array[0]
        self.column.array_count += 1
        array.release = NULL  # it has moved here
        return 0

    cdef int take_stream(self, ArrowArrayStream *stream) except -1:
        cdef ArrowArray array
        while True:
            check_stream(stream, stream.get_next(stream, &array))
            if not array.release:
                return 0
            try:
                self.take(&array)
            finally:
                if array.release:
                    array.release(&array)


def read(values):
    """None if the column holds neither strings nor bytes."""
    cdef ArrowColumn held = ArrowColumn.__new__(ArrowColumn)
    cdef ArrowArrayStream *stream
    cdef ArrowSchema schema
    if not hasattr(values, "__arrow_c_stream__"):
        described, array = values.__arrow_c_array__()
        if not modescrc_arrow_type(
                <ArrowSchema *>PyCapsule_GetPointer(described, "arrow_schema"), &held.column.type):
            return None
        held.take(<ArrowArray *>PyCapsule_GetPointer(array, "arrow_array"))
        return held
    capsule = values.__arrow_c_stream__()
    stream = <ArrowArrayStream *>PyCapsule_GetPointer(capsule, "arrow_array_stream")
    check_stream(stream, stream.get_schema(stream, &schema))
    is_readable = modescrc_arrow_type(&schema, &held.column.type)
    schema.release(&schema)
    if not is_readable:
        return None
    held.take_stream(stream)
    return held
