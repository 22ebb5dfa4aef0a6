cimport cython


cdef class Batch
cdef class Codec


@cython.final
cdef class Kernel:
    cdef readonly str name
    cdef readonly size_t address
    cdef readonly object backend
    cdef readonly Codec codec

    @cython.locals(batch=Batch)
    cpdef Batch new_batch(self, explain)


# Every call makes one. Up to 80 bytes, gcc clears it without a slow `rep stos`.
@cython.final
cdef class Batch:
    cdef readonly Kernel kernel
    cdef readonly object source, explain
    cdef public object index, malformed
    cdef readonly Py_ssize_t count
    cdef public Py_ssize_t failures
    cdef public int threads
    cdef readonly unsigned char form
    cdef public unsigned char bits, data_alone, marks


cdef class Codec:
    cpdef bint may_overlap(self, a, b) except -1
    cpdef decode(self, Batch batch, int reading, bds, out)
    cpdef encode(self, Batch batch, address, bds, bint uplink, out)
    cpdef verify(self, Batch batch, address, bds, commanded)
    cpdef pack(self, Batch batch, out)
    cpdef to_hex(self, Batch batch, out)
