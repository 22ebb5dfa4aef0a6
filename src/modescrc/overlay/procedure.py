"""The test procedure of the Data Parity working paper, as data.

Expected parities are the paper's own figures, so they do not rest on this package's codec.
"""

from collections.abc import Iterator
from typing import NamedTuple

from .._backend.interface.subfields import ALL_CALL_ADDRESS
from .encoding import encode_interrogation

ADDRESS = 0x5E401A
SET_UP = "FS, DR, UM, AC and ID are zero, and so are registers 40, 50 and 5F"
ERRATA = (
    "The capability check sends RR 17. The paper has RR 20, which selects register 40.",
    "DI 0 has no RRS, so there steps i and j select register 50, and expect C6C28E and 055555. "
    "The paper's values hold for DI 3 and 7.",
    "The address that the paper prints as CO 51 F6 is C051F6.",
)


class Step(NamedTuple):
    """One interrogation, and the frame that should follow."""

    name: str  # "PI", "uplink", "AP", "capability", or "e" to "j"
    case: str
    address: int
    ca: int
    interrogation: bytes
    expected: bytes  # empty where it depends on the device

    @property
    def asks_device(self) -> bool:
        return self.name != "uplink"  # that one checks the test set's own encoder

    @property
    def needs_capability(self) -> bool:
        return len(self.name) == 1


def _blank_frame(number: int, parity: int) -> bytes:
    return bytes([number << 3]) + parity.to_bytes(13 if number >= 16 else 6)


def _patterns() -> Iterator[Step]:
    all_call = encode_interrogation(ALL_CALL_ADDRESS, uf=11)
    for ca, address in (0, 0x0313D4), (4, 0x032BE2), (5, 0xFCDFEB), (6, 0x0337F9), (7, 0xFCC3F0):
        reply = bytes([11 << 3 | ca]) + address.to_bytes(3) + bytes(3)
        yield Step("PI", f"DF11 CA {ca}", address, ca, all_call, reply)
    uplinks = (4, 0xC051F6, 0), (4, 0x3FABF2, 0xAAAAAA), (20, 0xACC555, 0), (20, 0x533F51, 0xAAAAAA)
    for uf, address, parity in uplinks:
        sent = encode_interrogation(address, None, uf=uf)
        yield Step("uplink", f"UF{uf}", address, 5, sent, _blank_frame(uf, parity))
    replies = (5, 0x2078CE, 0), (5, 0x752D9B, 0x555555), (21, 0x0B154F, 0), (21, ADDRESS, 0x555555)
    for df, address, parity in replies:
        sent = encode_interrogation(address, 0x40 if df == 21 else None, False, uf=5)
        yield Step("AP", f"DF{df}", address, 5, sent, _blank_frame(df, parity))


def _data_parity() -> Iterator[Step]:
    report_request = encode_interrogation(ADDRESS, 0x10, False)
    yield Step("capability", "UF4 register 10", ADDRESS, 5, report_request, b"")
    for name, uf, bds, overlay, parity, under_di_0 in (
        ("e", 4, 0x40, False, 0x96C28E, 0x96C28E),
        ("f", 5, 0x40, False, 0x555555, 0x555555),
        ("g", 4, 0x40, True, 0xD6C28E, 0xD6C28E),
        ("h", 5, 0x40, True, 0x155555, 0x155555),
        ("i", 4, 0x5F, True, 0xC9C28E, 0xC6C28E),
        ("j", 5, 0x5F, True, 0x0A5555, 0x055555),
    ):
        for di in 0, 3, 7:
            if di == 0:  # the paper's RRS bits go out all the same, and must be ignored
                sd = (bds & 15) << 8 | overlay << 4
                sent = encode_interrogation(ADDRESS, bds & 0xF0, uf=uf, di=0, sd=sd)
            else:
                sent = encode_interrogation(ADDRESS, bds, overlay, uf, di)
            case = f"UF{uf} register {bds if di else bds & 0xF0:02X} OVC {overlay:d} DI {di}"
            reply = _blank_frame(16 + uf, parity if di else under_di_0)
            yield Step(name, case, ADDRESS, 5, sent, reply)


def steps() -> list[Step]:
    return [*_patterns(), *_data_parity()]
