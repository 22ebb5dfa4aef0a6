from cpython.contextvars cimport get_value
from cpython.object cimport PyObject_Call


cdef inline bint is_plain(value, int type_number, int ndim):
    return (
        cnp.PyArray_CheckExact(value) and cnp.PyArray_TYPE(value) == type_number
        and cnp.PyArray_NDIM(value) == ndim and cnp.PyArray_ISCARRAY_RO(value))


cdef inline bint are_apart(cnp.ndarray a, cnp.ndarray b):
    cdef size_t start_a = <size_t>data_of(a), start_b = <size_t>data_of(b)
    cdef size_t size_a = cnp.PyArray_NBYTES(a), size_b = cnp.PyArray_NBYTES(b)
    return start_a + size_a <= start_b or start_b + size_b <= start_a


@cython.final
cdef class SyndromeShortcut:
    """A function, with its plainest cases answered in C. All checking is left to it."""

    cdef object function, chosen
    cdef bint by_first_bit
    cdef Py_ssize_t row_limit
    cdef dict __dict__
    cdef object __weakref__

    def __cinit__(self, function, chosen, bint by_first_bit, Py_ssize_t row_limit):
        self.function = function
        self.chosen = chosen
        self.by_first_bit = by_first_bit
        self.row_limit = row_limit

    cdef object of_rows(self, Kernel kernel, cnp.ndarray rows, dict options):
        cdef cnp.npy_intp count = rows.shape[0]
        if rows.shape[1] != core.LONG_BYTES or count >= self.row_limit:
            return None
        out, threads = options.get("out"), options.get("threads", 1)
        if len(options) != ("out" in options) + ("threads" in options):
            return None
        if type(threads) is not int or not 1 <= threads <= 256:
            return None
        if out is None:
            out = cnp.PyArray_EMPTY(1, &count, cnp.NPY_UINT32, 0)
        elif not (
            is_plain(out, cnp.NPY_UINT32, 1) and cnp.PyArray_ISWRITEABLE(out)
            and len(out) == count and are_apart(rows, out)
        ):
            return None
        cdef const uint8_t *frames = <uint8_t *>data_of(rows)
        cdef uint32_t *values = <uint32_t *>data_of(out)
        with nogil:
            modescrc_syndromes(kernel.kernel, frames, count, core.LONG_BYTES, 0, values)
        return out

    def __call__(self, *args, **kwargs):
        cdef core.span text
        cdef uint32_t syndrome
        kernel = get_value(self.chosen)
        if len(args) == 1 and type(kernel) is Kernel:
            if type(args[0]) is str and not kwargs:
                describe(<PyObject *>args[0], &text)
                syndrome = core.modescrc_hex_syndrome(text.data, text.size, self.by_first_bit)
                if syndrome != MODESCRC_INVALID:
                    return syndrome
            elif is_plain(args[0], cnp.NPY_UINT8, 2):
                values = self.of_rows(kernel, args[0], kwargs)
                if values is not None:
                    return values
        return PyObject_Call(self.function, args, kwargs)

    def __get__(self, instance, owner):
        # With this, help() and inspect take it for the function that it stands for.
        return self

    def __reduce__(self):
        return self.__qualname__

    def __repr__(self):
        return repr(self.function)
