"""Libraries that only some calls need."""

from importlib import import_module
from types import ModuleType


def require(module: str, purpose: str, extra: str = "") -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        source = f"install modescrc's '{extra}' extra, or " if extra else ""
        raise ImportError(f"{purpose} needs {package}: {source}pip install {package}") from error
