"""Where each public name comes from."""

# ruff: noqa: F401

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
from .framer import FoundFrames, Framer, find_frames, sliding_syndrome
from .frames import FrameError
from .overlay.capability import Capability, capability, overlay_capable
from .overlay.encoding import encode_interrogation
from .overlay.findings import SwapReport
from .overlay.interrogation import Interrogation, decode_interrogation
from .overlay.tally import SwapTally
from .overlay.transponder import Transponder
from .overlay.verification import Verification, verify
from .receiver import Receiver, Reception
