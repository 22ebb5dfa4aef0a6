"""Mode S parity: encode, decode, check and repair, over numpy arrays."""

# ruff: noqa: F403, F405

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

__all__ = [
    "INVALID",
    "Capability",
    "Capture",
    "CaptureError",
    "CaptureWarning",
    "Correction",
    "FoundFrames",
    "FrameError",
    "Framer",
    "Interrogation",
    "Receiver",
    "Reception",
    "Status",
    "SwapReport",
    "SwapTally",
    "Transponder",
    "Verdict",
    "Verification",
    "capability",
    "correct",
    "decode_ap",
    "decode_dp",
    "decode_interrogation",
    "decode_pi",
    "decode_uplink",
    "encode_ap",
    "encode_dp",
    "encode_interrogation",
    "encode_pi",
    "encode_uplink",
    "find_frames",
    "get_include",
    "get_sources",
    "kernel",
    "kernels",
    "overlay_capable",
    "pack",
    "parity",
    "read",
    "simulate",
    "sliding_syndrome",
    "syndrome",
    "to_hex",
    "use_kernel",
    "verify",
]

if TYPE_CHECKING:
    from . import simulate
    from ._names import *
else:
    # The names are all loaded when the first is used. So a command imports only what it needs,
    # and can prepare for numpy first.

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        found = vars(import_module("._names", __name__))
        import_module(".simulate", __name__)
        globals().update({name: found[name] for name in __all__ if name in found})
        globals().pop("__getattr__", None)  # it would slow every look-up down
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
