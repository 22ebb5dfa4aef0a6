"""The stand-ins against whichever real pyModeS is installed: 2.22 or 3.6."""

import inspect
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from importlib.metadata import version

import pytest

import modescrc as mc
from modescrc.compat import pymodes as compat
from support import COMM_B, SQUITTER, random_rows

pms = pytest.importorskip("pyModeS")
IS_2 = version("pyModeS").startswith("2.")
PLACES = {
    True: "crc icao py_common.crc py_common.crc_legacy py_common.icao c_common.crc c_common.icao "
    "decoder.uplink.uplink_icao",
    False: "util.crc util.icao _bits.crc_remainder message.crc_remainder util.crc_remainder",
}[IS_2].split()

TEXTS = [bytes(row[: 7 + 7 * (i % 2)]).hex() for i, row in enumerate(random_rows(600))]
TEXTS += [text.upper() for text in TEXTS[:200]]
ODD = ["", "8D", "junk", SQUITTER[:-1], SQUITTER + "00", f" {SQUITTER[1:]}", f"*{SQUITTER};"]
ODD += ["0x" + SQUITTER[2:], "8_" + SQUITTER[2:], SQUITTER.encode(), [SQUITTER], None, 5]


def function_at(place):
    module, _, name = f"pyModeS.{place}".rpartition(".")
    return getattr(import_module(module), name)


def calls_for(place):
    if place.endswith("remainder"):
        odd = [(1 << 56, 56), (-1, 112), (5, 24), (5, 88), ("5", 56), (5, None)]
        return [(int(text, 16), 4 * len(text)) for text in TEXTS] + odd
    # pyModeS 2's C reads past the end of some odd inputs, and so has no answer to match.
    odd = [SQUITTER + "00", None, 5] if IS_2 and not place.startswith(("py_", "dec")) else ODD
    calls = [(text,) for text in TEXTS + odd]
    return calls + [(*call, True) for call in calls if IS_2 and "crc" in place]


def outcomes(function, calls):
    def outcome(arguments):
        try:
            return repr(function(*arguments))
        except Exception as error:
            return repr(error)

    return [*map(outcome, calls)]


@pytest.fixture(autouse=True)
def restored():
    yield
    compat.uninstall()


@pytest.mark.parametrize("place", PLACES)
def test_install_changes_no_answer(kernel, place):
    original, calls = function_at(place), calls_for(place)
    expected = outcomes(original, calls)
    compat.install()
    compat.install()
    assert function_at(place) is not original
    assert outcomes(function_at(place), calls) == expected
    assert outcomes(getattr(compat, place.split(".")[-1]), calls[:800]) == expected[:800]
    if inspect.isfunction(original):
        assert [*inspect.signature(function_at(place)).parameters] == [
            *inspect.signature(original).parameters
        ]
    assert pickle.loads(pickle.dumps(function_at(place)))(*calls[0]) == original(*calls[0])
    compat.uninstall()
    assert function_at(place) is original


def test_threads_get_their_own_answers(request):
    request.addfinalizer(partial(sys.setswitchinterval, sys.getswitchinterval()))
    sys.setswitchinterval(1e-6)
    crc = function_at(PLACES[0])
    shares = [[(text,) for text in [*TEXTS[start::4], "junk" * 7] * 20] for start in range(4)]
    expected = [outcomes(crc, calls) for calls in shares]
    with ThreadPoolExecutor(4) as pool:
        assert [*pool.map(partial(outcomes, compat.crc), shares)] == expected


def test_whole_decodes_are_unchanged():
    frames = mc.to_hex(mc.simulate.traffic(200, bit_error_rate=0.003).frames).tolist()
    decode = pms.bds.infer if IS_2 else pms.decode
    expected = outcomes(decode, [(frame,) for frame in frames])
    compat.install()
    assert outcomes(decode, [(frame,) for frame in frames]) == expected


@pytest.mark.parametrize("change", ["missing", "different"])
def test_an_unknown_layout_is_left_untouched(monkeypatch, change):
    module = import_module("pyModeS.py_common" if IS_2 else "pyModeS.util")
    crc = module.crc
    if change == "missing":
        monkeypatch.delattr(module, "icao")
    else:
        monkeypatch.setattr(module, "icao", lambda msg: int(msg[2:8], 16))
    with pytest.raises(RuntimeError, match="unknown pyModeS layout"):
        compat.install()
    assert module.crc is crc


def test_without_pymodes(monkeypatch, request):
    monkeypatch.setitem(sys.modules, "pyModeS", None)
    compat._available.cache_clear()
    request.addfinalizer(compat._available.cache_clear)
    assert (compat.crc(COMM_B), compat.crc(SQUITTER, encode=True)) == (0x4D010D, 0x576098)
    assert compat.uplink_icao("20000000AAAAAA") == "3FABF2"
    assert compat.icao(SQUITTER.lower()) == "4840d6"
    with pytest.raises(ValueError, match="56 or 112 bits"):
        compat.crc("junk")
    with pytest.raises(ImportError):
        compat.install()
