"""Where C and Cython builds find the core."""

import os


def get_include() -> str:
    """The folder that holds modescrc.h."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "core")


def get_sources() -> list[str]:
    """The C files that implement modescrc.h. They need no flags and no Python."""
    kernels = ("table", "shared_tables", "avx2", "avx512", "neon")
    names = ("polynomial", "dispatch", "column", "codec", *(f"kernels{os.sep}{k}" for k in kernels))
    return [os.path.join(get_include(), f"{name}.c") for name in names]
