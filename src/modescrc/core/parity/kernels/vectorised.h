/* Plain C loops on integers, which the compiler vectorises for each kernel. */
#ifndef MODESCRC_VECTORISED_H
#define MODESCRC_VECTORISED_H

#include "kernel.h"

/* gcc unrolls a short loop before it tries to vectorise it, and then often cannot. */
#ifdef GNU_LIKE
#define NO_UNROLL _Pragma("GCC unroll 1")
#else
#define NO_UNROLL
#endif

#define WITHOUT_BRACKETS(...) __VA_ARGS__

/* Defines `name(kernel, parameters...)`, which runs the kernel's own build of an INLINE `body`. */
#ifdef VECTOR_TARGET
#define ON_EACH_KERNEL(name, body, parameters, arguments)                         \
    VECTOR_TARGET static void body##_in_vectors parameters { body arguments; }    \
    void name(const modescrc_kernel *kernel, WITHOUT_BRACKETS parameters)         \
    {                                                                             \
        if (kernel->instructions != PORTABLE)                                     \
            body##_in_vectors arguments;                                          \
        else                                                                      \
            body arguments;                                                       \
    }
#else
#define ON_EACH_KERNEL(name, body, parameters, arguments)                         \
    void name(const modescrc_kernel *kernel, WITHOUT_BRACKETS parameters)         \
    {                                                                             \
        (void)kernel;                                                             \
        body arguments;                                                           \
    }
#endif

#endif
