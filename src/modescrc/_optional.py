"""Libraries that only some calls need."""

from importlib import import_module
from types import ModuleType


def require(module: str, purpose: str, extra: str = "") -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        is_absent = isinstance(error, ModuleNotFoundError) and error.name in (package, module)
        if not is_absent:  # as when memory is short, or one of its own dependencies is missing
            cause = f"which is installed but cannot be loaded: {error}"
            raise ImportError(f"{purpose} needs {package}, {cause}") from error
        source = f"install modescrc's '{extra}' extra, or " if extra else ""
        raise ImportError(f"{purpose} needs {package}: {source}pip install {package}") from error
