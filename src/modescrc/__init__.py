"""Mode S parity: encode, decode, check and repair, over numpy arrays."""

from . import simulate
from ._backend import kernel, kernels, use_kernel
from ._backend.interface import INVALID, Verdict
from ._backend.interface.receiver import Status
from .c_sources import get_include, get_sources
from .capture import Capture, CaptureError, CaptureWarning, read
from .codec import (
    decode_ap,
    decode_dp,
    decode_pi,
    decode_uplink,
    encode_ap,
    encode_dp,
    encode_pi,
    encode_uplink,
    pack,
    parity,
    syndrome,
    to_hex,
)
from .correction import Correction, correct
from .frames import FrameError
from .overlay.capability import Capability, capability, overlay_capable
from .overlay.encoding import encode_interrogation
from .overlay.interrogation import Interrogation, decode_interrogation
from .overlay.transponder import Transponder
from .overlay.verification import Verification, verify
from .receiver import Receiver, Reception

__version__ = "0.1.0"

__all__ = [
    "INVALID",
    "Capability",
    "Capture",
    "CaptureError",
    "CaptureWarning",
    "Correction",
    "FrameError",
    "Interrogation",
    "Receiver",
    "Reception",
    "Status",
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
    "get_include",
    "get_sources",
    "kernel",
    "kernels",
    "overlay_capable",
    "pack",
    "parity",
    "read",
    "simulate",
    "syndrome",
    "to_hex",
    "use_kernel",
    "verify",
]
