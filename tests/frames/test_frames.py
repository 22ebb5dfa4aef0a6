"""The forms that frames and arguments may take, and those that they may not."""

import pickle

import numpy as np
import pytest

import modescrc as mc
from support import ALL_CALL, COMM_B, SQUITTER, random_rows, rows_of, sealed

FRAMES, SYNDROMES = [SQUITTER, ALL_CALL, COMM_B], [0, 22, 0x4D010D]
RAW = bytes.fromhex(COMM_B)


@pytest.mark.parametrize(
    "frame",
    [
        *(COMM_B, COMM_B.lower(), f" {COMM_B}\r\n", f"0x{COMM_B}", f"*{COMM_B};", np.str_(COMM_B)),
        *(RAW, bytearray(RAW), np.frombuffer(RAW, np.uint8), COMM_B.encode()),
        memoryview(RAW),
    ],
    ids=lambda frame: type(frame).__name__,
)
def test_one_frame_gives_a_python_int(kernel, frame):
    assert type(mc.syndrome(frame)) is int
    assert mc.syndrome(frame) == 0x4D010D
    assert mc.syndrome([frame, frame]).tolist() == [0x4D010D] * 2


BATCHES = {
    "list": list,
    "tuple": tuple,
    "generator": iter,
    "bytes": lambda frames: [bytes.fromhex(frame) for frame in frames],
    "rows": rows_of,
    "U": lambda frames: np.array(frames, "U"),
    "U, swapped and wide": lambda frames: np.array(frames, ">U40"),
    "S": lambda frames: np.array(frames, "S"),
    "S, raw": lambda frames: np.array([bytes.fromhex(frame) for frame in frames], "S14"),
    "object": lambda frames: np.array(frames, object),
    "StringDType": lambda frames: np.array(frames, "T"),
}


@pytest.mark.parametrize("form", BATCHES)
def test_batches(kernel, form):
    if form == "StringDType" and np.__version__ < "2":
        pytest.skip("StringDType came with numpy 2")
    found = mc.syndrome(BATCHES[form](FRAMES))
    assert (found.dtype, found.tolist()) == (np.uint32, SYNDROMES)
    assert (mc.pack(BATCHES[form](FRAMES)) == rows_of(FRAMES)).all()
    assert mc.syndrome(BATCHES[form]([])).shape == mc.to_hex(BATCHES[form]([])).shape == (0,)


def test_a_read_only_memory_map(kernel, tmp_path):
    rows_of(FRAMES).tofile(tmp_path / "rows")
    rows = np.memmap(tmp_path / "rows", np.uint8, "r", shape=(3, 14))
    assert mc.syndrome(rows).tolist() == SYNDROMES


def test_the_first_bit_gives_the_length_unless_bits_does(kernel):
    rows = rows_of([ALL_CALL + "FF" * 7])
    assert mc.syndrome(rows)[0] == 22
    assert mc.to_hex(rows)[0] == ALL_CALL
    assert mc.syndrome(sealed("00" * 10 + "01", 5), bits=112) == 5
    assert mc.syndrome(sealed("8DA993F1", 5), bits=56) == 5


def test_encoders_answer_in_kind_and_leave_their_input(kernel):
    assert mc.encode_ap(COMM_B[:22].lower(), "4d010d") == COMM_B
    assert mc.encode_ap(RAW[:11], 0x4D010D) == RAW
    rows = rows_of([COMM_B[:22], ALL_CALL[:8]])
    before = rows.copy()
    assert (mc.encode_ap(rows, [0x4D010D, 22]) == rows_of([COMM_B, ALL_CALL])).all()
    assert (rows == before).all()


@pytest.mark.parametrize("bds", [0x40, "40", "4,0", np.uint8(0x40), ["4,0"], np.array([0x40])])
def test_spellings_of_a_register(bds):
    assert mc.to_hex(mc.encode_dp([COMM_B], "4D010D", bds))[0] == sealed(COMM_B[:22], 0x0D010D)


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (SQUITTER[:-1] + "G", "non-hex character 'G'"),
        (SQUITTER[:-1] + "\u0138", "non-ASCII"),
        (SQUITTER[:-1] + "\uff18", "non-ASCII"),
        (SQUITTER[:-1], "wrong length: 27"),
        ("", "wrong length: 0"),
        (RAW[:9], "wrong length: 9 bytes"),
        ("8DA993F1588D03", "cut off"),
        (RAW[:7], "cut off"),
        (None, "missing"),
        (float("nan"), "missing"),
        (17, "not int"),
    ],
)
def test_a_malformed_row_is_named(kernel, item, cause):
    frames = [SQUITTER] * 70 + [item] + [COMM_B] * 5
    with pytest.raises(mc.FrameError, match=f"row 70: .*{cause}") as caught:
        mc.syndrome(frames)
    assert caught.value.row == pickle.loads(pickle.dumps(caught.value)).row == 70
    with pytest.raises(mc.FrameError, match=cause):
        mc.encode_ap(item, 1)
    marked = mc.decode_dp(frames, 0, errors="mark").tolist()
    assert marked == [0] * 70 + [mc.INVALID] + [0x4D010D] * 5


def test_a_wide_character_does_not_wrap_into_a_digit(kernel):
    assert mc.syndrome(np.array([SQUITTER[:-1] + "\u0138"]), errors="mark")[0] == mc.INVALID


def test_a_cut_off_row_far_into_a_narrow_array(compiled):
    rows = np.zeros((40_000, 7), np.uint8)
    rows[39_000, 0] = 0x8D
    with pytest.raises(mc.FrameError, match=r"row 39000: .*cut off"):
        mc.encode_ap(rows, 5, out=rows)
    assert not rows[:, 4:].any()
    assert np.flatnonzero(mc.syndrome(rows, errors="mark")).tolist() == [39_000]


ROWS = rows_of(FRAMES)


def read_only(array):
    array.flags.writeable = False
    return array


def overlapping():
    rows = random_rows(4)
    return mc.encode_ap(rows[:3], 1, out=rows[1:])


def words_over_their_frames():
    rows = random_rows(4)
    return mc.syndrome(rows, out=rows.reshape(-1).view(np.uint32)[:4])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mc.syndrome(ROWS.astype(np.int64)), "dtype int64"),
        (lambda: mc.syndrome(ROWS[:, :13]), r"shape \(3, 13\)"),
        (lambda: mc.syndrome(ROWS[:, :11]), r"shape \(3, 11\)"),
        (lambda: mc.syndrome(ROWS[None]), "shape"),
        (lambda: mc.syndrome(np.ma.masked_equal(ROWS, 0)), "mask"),
        (lambda: mc.syndrome(ROWS, bits=64), "bits must be"),
        (lambda: mc.syndrome(ROWS[:, :7], bits=112), "row 0: .*cut off"),
        (lambda: mc.syndrome(ROWS, errors="ignore"), "errors must be"),
        (lambda: mc.syndrome(ROWS, threads=0), "threads 0 is out of range"),
        (lambda: mc.encode_ap(ROWS, 1 << 24), "address 16777216 is out of range"),
        (lambda: mc.encode_ap(ROWS, [1, -1, 2]), "row 1: address -1"),
        (lambda: mc.encode_ap(ROWS, np.array([1, 2, 1 << 32])), "row 2: address"),
        (lambda: mc.encode_ap(ROWS, np.array([1, 2, 1 << 24], np.uint32)), "row 2: address"),
        (lambda: mc.encode_ap(ROWS, [1, 2, 1 << 70]), "row 2: address"),
        (lambda: mc.encode_ap(ROWS, np.array([1.0, 2, 3])), "row 0: address must be"),
        (lambda: mc.encode_ap(ROWS, "4D01"), "6 hex digits"),
        (lambda: mc.encode_ap(ROWS, True), "address must be"),
        (lambda: mc.encode_ap(ROWS, [1, 2]), "2 values for 3 rows"),
        (lambda: mc.encode_dp(ROWS, 1, [1, 256, 2]), "row 1: register"),
        (lambda: mc.encode_dp(ROWS, 1, np.array([1, -1, 2], np.int8)), "row 1: register"),
        (lambda: mc.decode_dp(ROWS, None), "register"),
        (lambda: mc.encode_pi(ROWS, 80), "code 80"),
        (lambda: mc.syndrome(ROWS, out=np.empty(2, np.uint32)), "too small"),
        (lambda: mc.syndrome(ROWS, out=np.empty(3, np.int64)), "dtype int64"),
        (lambda: mc.syndrome(ROWS, out=read_only(np.empty(3, np.uint32))), "read-only"),
        (lambda: mc.syndrome(ROWS, out=[0, 0, 0]), "numpy array"),
        (overlapping, "overlaps"),
        (words_over_their_frames, "overlaps"),
    ],
)
def test_bad_arguments(kernel, call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.parametrize("kind", ["i1", "i2", "u2", "i4", ">u4", "i8", "u8"])
def test_one_value_out_of_range_is_found_wherever_it_is(kernel, kind):
    rows, wrong = random_rows(70), {"i": -1, "u": 256}[np.dtype(kind).kind]
    for row in range(70):
        for bds in np.ones(70, kind), np.ones(140, kind)[::-2]:
            bds[row] = wrong
            with pytest.raises(ValueError, match=f"row {row}: register"):
                mc.encode_dp(rows, 1, bds)


def test_a_strided_out(kernel):
    out = np.zeros(6, np.uint32)
    assert mc.syndrome(ROWS, out=out[::2]).base is out
    assert out.tolist() == [0, 0, 22, 0, 0x4D010D, 0]


def test_threads_change_no_result(extension):
    count = (1 << 20) + 77
    rows, address = random_rows(count), np.arange(count)
    encoded = mc.encode_ap(rows, address, threads=3)
    assert (encoded == mc.encode_ap(rows, address)).all()
    assert (mc.decode_ap(encoded, threads=2) == address).all()
    narrow = rows[:, :7] & 0x7F
    narrow[-1, 0] = 0x8D
    with pytest.raises(mc.FrameError, match=f"row {count - 1}:"):
        mc.syndrome(narrow, threads=2)


def test_functions_can_be_pickled_and_have_help():
    assert pickle.loads(pickle.dumps(mc.syndrome)) is mc.syndrome
    assert "overlay" in mc.syndrome.__doc__
