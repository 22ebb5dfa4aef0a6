"""Addresses and registers as logs spell them."""

from collections import defaultdict

import numpy as np
import pytest

import modescrc as mc
from modescrc._backend import backend
from modescrc.capture.requests.cells import CellReader
from modescrc.capture.requests.spellings import Kind, address_of, as_text, register_of

PLAIN, RESTORED, LIKELY, UNREADABLE, LOST = Kind


@pytest.mark.parametrize(
    ("cell", "value", "kind"),
    [
        ("4840d6", 0x4840D6, PLAIN),
        ("0x4840D6", 0x4840D6, PLAIN),
        ("0xA1", 0xA1, PLAIN),
        *((padded, 0x040621, PLAIN) for padded in ("00040621", "0x00040621", "040621h")),
        ("4840E6", 0x4840E6, PLAIN),
        ("400800", 0x400800, PLAIN),
        ("'012345", 0x012345, PLAIN),
        ('="012345"', 0x012345, PLAIN),
        ("40621", 0x040621, RESTORED),
        ("484175.0", 0x484175, RESTORED),
        ("484175,00", 0x484175, RESTORED),
        ("4.84175e+05", 0x484175, RESTORED),
        ("1.23E+47", 0x123E45, RESTORED),
        ("1,23E+47", 0x123E45, RESTORED),
        ("4841000000", 0x4841E6, RESTORED),
        ("40620", 0x040620, LIKELY),  # or 4062E1
        ("1234", 0x001234, LIKELY),  # or 1234E0
        ("A0075", 0x0A0075, LIKELY),
        ("4.84E+09", 0, LOST),
        ("4840000000", 0, LOST),  # 4840E6 or 484E07
        ("4.01E+05", 0, LOST),
        *((junk, 0, UNREADABLE) for junk in ("", "4840D6F", "4735190", "~4840D6", "48 40D6")),
        *((junk, 0, UNREADABLE) for junk in ("-12345", "4840.5", "1.5E+00", "\uff14840D6", "nan")),
    ],
)
def test_addresses(cell, value, kind):
    assert address_of(as_text(cell.encode(), False), False) == (value, kind)


def test_no_number_is_restored_to_an_address_that_another_could_have_become():
    shown = defaultdict(set)
    for digits in 1, 2, 3, 4:
        for power in {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} & {
            *range(10 ** (5 - digits))
        }:
            for mantissa in range(1, 10**digits):
                address, number = (
                    f"{mantissa:0{digits}}E{power:0{5 - digits}}",
                    mantissa * 10**power,
                )
                if 10**8 <= number < 10**15:
                    shown[f"{number:.2E}"].add(address)
                    shown[str(number)].add(address)
    kinds = set()
    for text in sorted(shown)[::7]:
        value, kind = address_of(text, False)
        kinds.add(kind)
        if kind == RESTORED or text.isdigit():
            assert (kind == RESTORED) == (shown[text] == {f"{value:06X}"}), text
            assert (kind == LOST) == (len(shown[text]) > 1), text
    assert kinds == {RESTORED, LOST}


@pytest.mark.parametrize(
    ("cells", "value", "kind"),
    [
        (["40", "4,0", "0x40", "BDS40", "40h", "bds 4,0", "40.0"], 0x40, PLAIN),
        (["1.7", "1,7", "17"], 0x17, PLAIN),
        (["5f", "5,F"], 0x5F, PLAIN),
        (["0", "00", "0x0"], 0, PLAIN),
        (["", "-", "-1", "None", "NaN", "null"], -1, PLAIN),
        (["5"], 0x05, LIKELY),
        (["4.0"], 0x40, LIKELY),
        (["400", "4G", "BDS50,BDS60", "-2", "0x100"], 0, UNREADABLE),
    ],
)
def test_registers(cells, value, kind):
    assert {register_of(as_text(cell.encode(), False), False) for cell in cells} == {(value, kind)}


def test_decimal():
    assert address_of(as_text(b"4.1e+06", True), True) == (4_100_000, PLAIN)
    assert address_of("4735190.0", True) == address_of("4840D6", True) == (0x4840D6, PLAIN)
    assert register_of("64", True) == register_of("4,0", True) == (0x40, PLAIN)
    assert address_of("16777216", True).kind == register_of("256", True).kind == UNREADABLE


@pytest.mark.parametrize("bits", [1, 4, 12])
def test_distinct_cells_are_numbered_as_in_the_twin(compiled, bits):
    rng = np.random.default_rng(bits)
    cells = np.full((1003, 32), ord("A"), np.uint8)
    cells[:, 24:] = rng.integers(0, 3, (1003, 8))  # many collide, and differ only at the end
    cells[np.arange(200), rng.integers(0, 32, 200)] = 0
    cells = cells.view("S32")[:, 0]

    def numbered():
        distinct = backend().distinct.Distinct(bits)
        parts = (distinct.number(some) for some in (cells[:0], cells[:500], cells[::-1]))
        return [(numbers.tolist(), new) for numbers, new in parts]

    found = numbered()
    with mc.use_kernel("python"):
        assert found == numbered()


def test_more_spellings_than_a_table_holds(kernel):
    values = np.random.default_rng(0).integers(0, 1 << 24, 5000).repeat(2)
    cells = np.array([f"{value:06x}" for value in values] + ["0x" + "0" * 40], "S32")
    found = CellReader(address_of).read(
        cells, np.zeros(len(cells), bool), lambda rows, some: values[rows] == some
    )
    assert found.values[:-1].tolist() == values.tolist()
    assert found.kinds.tolist() == [PLAIN] * len(values) + [UNREADABLE]
