"""Where C and Cython builds find the core."""

import os


def get_include() -> str:
    """The folder that holds modescrc.h."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "core")


def get_sources() -> list[str]:
    """The C files that implement modescrc.h. They need no flags and no Python."""
    kernels = ("table", "shared_tables", "avx2", "avx512", "neon")
    paths = [("polynomial",), ("dispatch",), ("codec",), *(("kernels", name) for name in kernels)]
    return [os.path.join(get_include(), *path) + ".c" for path in paths]
