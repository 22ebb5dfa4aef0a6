"""The working paper's 18 vectors, and other known answers, on every kernel."""

import numpy as np
import pytest

import modescrc as mc
from support import ALL_CALL, COMM_B, SQUITTER, remainder, sealed, uplink_overlay

DF20, DF21 = "A0" + "00" * 10, "A8" + "00" * 10
VECTORS = [
    ("pi", "580313D4", (0,), "000000"),
    ("pi", "5C032BE2", (0,), "000000"),
    ("pi", "5DFCDFEB", (0,), "000000"),
    ("pi", "5E0337F9", (0,), "000000"),
    ("pi", "5FFCC3F0", (0,), "000000"),
    ("uplink", "20000000", (0xC051F6,), "000000"),
    ("uplink", "20000000", (0x3FABF2,), "AAAAAA"),
    ("uplink", DF20, (0xACC555,), "000000"),
    ("uplink", DF20, (0x533F51,), "AAAAAA"),
    ("ap", "28000000", (0x2078CE,), "000000"),
    ("ap", "28000000", (0x752D9B,), "555555"),
    ("ap", DF21, (0x0B154F,), "000000"),
    ("ap", DF20, (0x5E401A,), "96C28E"),
    ("ap", DF21, (0x5E401A,), "555555"),
    ("dp", DF20, (0x5E401A, 0x40), "D6C28E"),
    ("dp", DF21, (0x5E401A, 0x40), "155555"),
    ("dp", DF20, (0x5E401A, 0x5F), "C9C28E"),
    ("dp", DF21, (0x5E401A, 0x5F), "0A5555"),
]


@pytest.mark.parametrize(("kind", "data", "overlay", "field"), VECTORS)
def test_vector(kernel, kind, data, overlay, field):
    encode, decode = getattr(mc, f"encode_{kind}"), getattr(mc, f"decode_{kind}")
    assert encode(data, *overlay) == encode(data + "123456", *overlay) == data + field
    assert decode(data + field, *overlay[1:]) == overlay[0]
    # Enough copies to fill vector blocks and leave a tail.
    assert set(mc.to_hex(encode([data] * 131, *overlay))) == {data + field}
    assert set(decode([data + field] * 131, *overlay[1:])) == {overlay[0]}


def test_real_frames(kernel):
    assert mc.syndrome([SQUITTER, ALL_CALL, COMM_B]).tolist() == [0, 22, 0x4D010D]
    assert mc.parity(SQUITTER) == mc.parity(SQUITTER[:22]) == 0x576098


def test_every_value_of_every_byte_against_long_division(compiled):
    for size in 7, 14:
        rows = np.zeros((size, 256, 14), np.uint8)
        for place in range(size):
            rows[place, :, place] = np.arange(256)
        found = mc.syndrome(rows.reshape(-1, 14), bits=8 * size).reshape(size, 256)
        singles = [remainder(f"{1 << bit:0{2 * size}X}") for bit in reversed(range(8 * size))]
        bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
        expected = np.bitwise_xor.reduce(np.reshape(singles, (size, 1, 8)) * bits, axis=2)
        assert (found == expected).all()


def test_uplink_overlay_is_the_top_of_the_product(kernel):
    assert uplink_overlay(0xFFFFFF) == 0xAAAC07
    for address in [0xFFFFFF, *(1 << bit for bit in range(24))]:
        frame = sealed("58000000", uplink_overlay(address))
        assert mc.encode_uplink("58000000", address) == frame
        assert mc.decode_uplink(frame) == address


def test_interrogator_codes_end_at_79(kernel):
    frames = [sealed("5D484FDE", code) for code in (0, 16, 79, 80, 0x100000)]
    assert mc.decode_pi(frames).tolist() == [0, 16, 79, mc.INVALID, mc.INVALID]
