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


@cython.final
cdef class Batch:
    cdef readonly Kernel kernel
    cdef readonly object source, explain
    cdef readonly int form
    cdef readonly Py_ssize_t count
    cdef public int bits, threads
    cdef public bint data_alone, marks
    cdef public Py_ssize_t failures
    cdef public object index, malformed

    cdef void start(self, Kernel kernel, explain) noexcept
    cpdef void hold(self, source, int form, Py_ssize_t count) noexcept


cdef class Codec:
    cpdef decode(self, Batch batch, int reading, bds, out)
    cpdef encode(self, Batch batch, address, bds, bint uplink, out)
    cpdef verify(self, Batch batch, address, bds, commanded)
    cpdef pack(self, Batch batch, out)
    cpdef to_hex(self, Batch batch, out)
