"""Where C and Cython builds find the core."""

import os
from pathlib import Path


def get_include() -> str:
    """Give the folder that holds modescrc.h, for a C or Cython build.

    Returns
    -------
    str
        The folder's path.

    Examples
    --------
    >>> import os
    >>> "modescrc.h" in os.listdir(mc.get_include())
    True
    """
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "core")


def get_sources() -> list[str]:
    """List the C files that implement modescrc.h. They need no flags and no Python.

    Returns
    -------
    list of str
        Their paths, to compile with your own sources.

    Examples
    --------
    >>> {path[-2:] for path in mc.get_sources()}
    {'.c'}
    """
    core = Path(get_include())
    patterns = "*.c", "parity/**/*.c", "receiver/**/*.c", "framer/**/*.c"
    return sorted(str(path) for pattern in patterns for path in core.glob(pattern))
