"""SigMF recordings: samples in NAME.sigmf-data, described by the JSON in NAME.sigmf-meta."""

import os
import re
from contextlib import suppress
from typing import Any

from ..errors import CaptureError
from ..transport.sources import read_text

_DATA = re.compile(r"(.*)\.sigmf-data(?:\.(?:gz|bz2|xz|zst))?", re.S)
_FORMATS = {"cu8": "cu8", "ci8": "cs8", "ci16_le": "cs16", "cf32_le": "cf32"}
_AIRSPY = {"ru16_le": "ru16", "ri16_le": "rs16"}


def is_data(name: str) -> bool:
    return bool(_DATA.fullmatch(name))


def data_file(source: object, format: str | None) -> str | None:
    """The file of samples, if the source is the path of a description, or the name of the pair."""
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
    is_stem = format == "sigmf" and os.path.isfile(f"{path}.sigmf-meta")
    if not is_stem and not (path.endswith(".sigmf-meta") and os.path.isfile(path)):
        return None
    data = f"{path.removesuffix('.sigmf-meta')}.sigmf-data"
    packed = (data + ending for ending in ("", ".gz", ".bz2", ".xz", ".zst"))
    return next(filter(os.path.exists, packed), data)


def description(name: str) -> tuple[str, Any]:
    """The format and the rate, or None, of the samples in that file."""
    import json

    if not (data := _DATA.fullmatch(name)):
        raise CaptureError("a SigMF recording is two files: name its .sigmf-meta or .sigmf-data")
    path = f"{data[1]}.sigmf-meta"
    try:
        meta = json.loads(read_text(path))
        fields, segments = meta["global"], meta.get("captures") or ()
        datatype, channels = str(fields["core:datatype"]), fields.get("core:num_channels", 1)
        has_headers = any(segment.get("core:header_bytes") for segment in segments)
    except OSError as error:
        raise CaptureError(
            f"its description {path} cannot be read ({error.strerror}): pass --format and --rate"
        ) from error
    except (ValueError, RecursionError) as error:
        raise CaptureError(f"its description {path} is not JSON: {error}") from error
    except (KeyError, TypeError, AttributeError):
        raise CaptureError(f"its description {path} has no global core:datatype") from None
    if channels != 1 or has_headers:
        extra = "headers among its samples" if has_headers else f"{channels!a} channels"
        raise CaptureError(f"the recording has {extra}: save one channel of plain samples")
    if (format := _FORMATS.get(re.sub(r"8_[lb]e$", "8", datatype))) is None:
        mend = f"; for an Airspy's, pass --format {_AIRSPY.get(datatype)} and --rate"
        raise CaptureError(
            f"the SigMF datatype {datatype!a} cannot be read: convert it to one of "
            f"{', '.join(_FORMATS)}{mend * (datatype in _AIRSPY)}"
        )
    rate = fields.get("core:sample_rate")
    with suppress(ValueError):
        rate = float(rate) if isinstance(rate, str) else rate
    return format, rate
