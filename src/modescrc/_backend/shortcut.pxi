from cpython.contextvars cimport get_value
from cpython.object cimport PyObject_Call


@cython.final
cdef class HexShortcut:
    """A function, with the case of one str of bare hex answered in C."""

    cdef object function, chosen
    cdef bint by_first_bit
    cdef dict __dict__
    cdef object __weakref__

    def __cinit__(self, function, chosen, bint by_first_bit):
        self.function = function
        self.chosen = chosen
        self.by_first_bit = by_first_bit

    def __call__(self, *args, **kwargs):
        cdef core.span text
        cdef uint32_t syndrome
        if len(args) == 1 and not kwargs and type(args[0]) is str:
            if type(get_value(self.chosen)) is Kernel:
                describe(<PyObject *>args[0], &text)
                syndrome = core.modescrc_hex_syndrome(text.data, text.size, self.by_first_bit)
                if syndrome != MODESCRC_INVALID:
                    return syndrome
        return PyObject_Call(self.function, args, kwargs)

    def __get__(self, instance, owner):
        # With this, help() and inspect take it for the function that it stands for.
        return self

    def __reduce__(self):
        return self.__qualname__

    def __repr__(self):
        return repr(self.function)
