import numpy as np
import pytest

import modescrc as mc
from streams import bits_of, random_bits
from support import remainder

SQUITTER = "8D4840D6202CC371C32CE0576098"


@pytest.mark.parametrize("length", [56, 112])
def test_each_offset_is_long_division(kernel, length):
    bits = random_bits(length + 70)
    frames = (np.packbits(bits[i : i + length]).tobytes().hex() for i in range(71))
    syndromes = mc.sliding_syndrome(bits, length)
    assert syndromes.dtype == np.uint32
    assert syndromes.tolist() == [remainder(frame) for frame in frames]


@pytest.mark.parametrize("length", [56, 112])
@pytest.mark.parametrize("offsets", [1, 63, 64, 65, 4096, 4097, 9001])
def test_every_kernel_equals_the_twin(compiled, length, offsets):
    bits = random_bits(length + offsets, offsets)[1:]
    with mc.use_kernel("python"):
        expected = mc.sliding_syndrome(bits, length)
    assert np.array_equal(mc.sliding_syndrome(bits, length), expected)


@pytest.mark.parametrize("count", [0, 1, 55])
def test_too_few_bits_have_no_offsets(kernel, count):
    assert mc.sliding_syndrome([1] * count, 56).shape == (0,)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.ndarray.tobytes,
        lambda bits: bits.astype(bool),
        lambda bits: bits.astype(">i4"),
        lambda bits: bits.astype(float),
        lambda bits: bits.repeat(3)[::3],
        lambda bits: "".join(map(str, bits)),
    ],
)
def test_forms_of_bits(form):
    assert mc.sliding_syndrome(form(bits_of(SQUITTER)), 112).tolist() == [0]


@pytest.mark.parametrize(
    ("bits", "error", "message"),
    [
        (np.array([0, 1, 2, 3], np.uint8), ValueError, r"bits\[2\] is 2, not 0 or 1.*unpackbits"),
        (np.array([1, -1], np.int8), ValueError, r"bits\[1\] is -1"),
        ([0, 256], ValueError, r"bits\[1\] is 256"),
        ([0, 0.5], ValueError, r"bits\[1\] is 0.5"),
        ([1, np.nan], ValueError, r"bits\[1\] is nan"),
        ("01x", ValueError, r"bits\[2\] is 'x'"),
        (np.ma.array([0, 1], mask=[0, 1]), ValueError, r"bits\[1\] is masked"),
        (np.zeros((2, 56), np.uint8), ValueError, r"one dimension.*\(2, 56\)"),
        (None, TypeError, "array of 0 and 1, not NoneType"),
        (np.zeros(3, complex), TypeError, "not complex128|complex numbers are radio samples"),
    ],
)
def test_what_is_not_bits_is_named(bits, error, message):
    for call in lambda: mc.sliding_syndrome(bits, 56), lambda: mc.find_frames(bits):
        with pytest.raises(error, match=message):
            call()


@pytest.mark.parametrize("length", [0, 64, 56.0, "56", None])
def test_other_lengths_are_refused(length):
    with pytest.raises(ValueError, match="56 or 112"):
        mc.sliding_syndrome([0] * 200, length)
