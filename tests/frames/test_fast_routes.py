"""Blocks of plain hex take shorter routes, and long batches are shared between threads."""

import numpy as np
import pytest

import modescrc as mc

TEXTS = mc.to_hex(mc.simulate.traffic(600).frames).tolist()
LONG, SHORT = "8D4840D6202CC371C32CE0576098", "5D484FDEA248F5"
ODD = [
    "",
    LONG[:14],
    LONG[:27],
    LONG[:27] + "g",
    SHORT + "\0" * 13 + "0",
    SHORT + "0" * 14,
    f"*{SHORT};",
    f" {SHORT}\n",
    SHORT[:13],
]


def assert_as_the_twin(frames, bits):
    with mc.use_kernel("python"):
        expected = mc.pack(frames, bits=bits, errors="mark")
    assert np.array_equal(mc.pack(frames, bits=bits, errors="mark"), expected)


@pytest.mark.parametrize("bits", [None, 56, 112])
@pytest.mark.parametrize("kind", ["list", "U28", "S28"])
def test_odd_texts_among_plain_ones(compiled, kind, bits):
    texts = TEXTS.copy()
    for place, text in zip([0, 1, 100, 255, 256, 257, 258, 292, 599], ODD, strict=True):
        texts[place] = text
    frames = texts if kind == "list" else np.array(texts, kind)
    for some in frames, frames[1:], frames[::2], frames[::-1]:
        assert_as_the_twin(some, bits)


@pytest.mark.parametrize("item", [None, LONG + " " * 256, LONG + "0" * 256, "é" * 14, 5])
def test_one_item_that_is_no_short_text(compiled, item):
    assert_as_the_twin([*TEXTS[:300], item, *TEXTS[300:]], None)


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_find_every_malformed_row_and_name_the_first(compiled, threads):
    texts = np.tile(np.array(TEXTS, "S"), 700)
    expected = np.tile(mc.syndrome(TEXTS), 700)
    for row in len(texts) - 1, 300_000, 49_152, 49_151, 20_000:
        texts[row], expected[row] = b"no frame", mc.INVALID
        assert np.array_equal(mc.syndrome(texts, errors="mark", threads=threads), expected)
        with pytest.raises(mc.FrameError, match=rf"\b{row}\b"):
            mc.syndrome(texts, threads=threads)
