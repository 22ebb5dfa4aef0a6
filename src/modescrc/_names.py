"""Where each public name comes from. `x as x` tells users' type checkers that it is exported."""

from ._backend import kernel as kernel
from ._backend import kernels as kernels
from ._backend import use_kernel as use_kernel
from ._backend.interface import INVALID as INVALID
from ._backend.interface import Verdict as Verdict
from ._backend.interface.receiver import Status as Status
from .c_sources import get_include as get_include
from .c_sources import get_sources as get_sources
from .capture import Capture as Capture
from .capture import CaptureError as CaptureError
from .capture import CaptureWarning as CaptureWarning
from .capture import read as read
from .codec import decode_ap as decode_ap
from .codec import decode_dp as decode_dp
from .codec import decode_pi as decode_pi
from .codec import decode_uplink as decode_uplink
from .codec import encode_ap as encode_ap
from .codec import encode_dp as encode_dp
from .codec import encode_pi as encode_pi
from .codec import encode_uplink as encode_uplink
from .codec import pack as pack
from .codec import parity as parity
from .codec import syndrome as syndrome
from .codec import to_hex as to_hex
from .correction import Correction as Correction
from .correction import correct as correct
from .framer import FoundFrames as FoundFrames
from .framer import Framer as Framer
from .framer import find_frames as find_frames
from .framer import sliding_syndrome as sliding_syndrome
from .frames import FrameError as FrameError
from .overlay.capability import Capability as Capability
from .overlay.capability import capability as capability
from .overlay.capability import overlay_capable as overlay_capable
from .overlay.encoding import encode_interrogation as encode_interrogation
from .overlay.findings import SwapReport as SwapReport
from .overlay.interrogation import Interrogation as Interrogation
from .overlay.interrogation import decode_interrogation as decode_interrogation
from .overlay.tally import SwapTally as SwapTally
from .overlay.transponder import Transponder as Transponder
from .overlay.verification import Verification as Verification
from .overlay.verification import verify as verify
from .receiver import Receiver as Receiver
from .receiver import Reception as Reception
from .signatures import resolve_annotations

# Those that are compiled.
resolve_annotations(syndrome, parity, pack, to_hex, correct, verify, encode_interrogation)
resolve_annotations(encode_ap, encode_dp, encode_pi, encode_uplink)
resolve_annotations(decode_ap, decode_dp, decode_pi, decode_uplink)
resolve_annotations(Receiver.__init__, Receiver.check, Receiver.known)
