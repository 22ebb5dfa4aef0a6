"""Where C and Cython builds find the core."""

import os
from pathlib import Path


def get_include() -> str:
    """The folder that holds modescrc.h."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "core")


def get_sources() -> list[str]:
    """The C files that implement modescrc.h. They need no flags and no Python."""
    core = Path(get_include())
    patterns = "*.c", "parity/**/*.c", "receiver/**/*.c", "framer/**/*.c"
    return sorted(str(path) for pattern in patterns for path in core.glob(pattern))
