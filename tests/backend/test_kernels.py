"""Every compiled kernel against the twin, and the choice between them."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from support import COMM_B, MODESCRC, SQUITTER, assert_matches_twin, random_rows, run

SIZES = st.integers(0, 140) | st.sampled_from([255, 256, 257, 530])
BITS = st.sampled_from([None, None, 56, 112])


@st.composite
def arrays(draw):
    count, seed = draw(SIZES), draw(st.integers(0, 999))
    width = draw(st.sampled_from([14, 14, 14, 7, 11, 4]))
    rows = random_rows(count, seed)[:, :width]
    lengths = draw(st.sampled_from(["mixed", "long", "short"] if width > 7 else ["short", "mixed"]))
    if lengths != "mixed":
        rows[:, 0] = rows[:, 0] & 0x7F | 0x80 * (lengths == "long")
    offset, gap = draw(st.integers(0, 63)), draw(st.sampled_from([0, 0, 0, 1, 18]))
    memory = np.zeros(offset + count * (width + gap), np.uint8)
    placed = memory[offset:].reshape(count, width + gap)[:, :width]
    placed[:] = rows
    return draw(st.sampled_from([placed, placed, placed[::-1], np.asfortranarray(placed)]))


def column(count, high, seed):
    values = np.random.default_rng(seed).integers(0, high + 1, 2 * count)
    return [values[:count], values.astype(np.min_scalar_type(high))[::2], high // 3][seed % 3]


@given(arrays(), BITS, st.integers(0, 99))
def test_decoding(compiled, rows, bits, seed):
    for decode in mc.syndrome, mc.parity, mc.decode_uplink:
        assert_matches_twin(lambda decode=decode: decode(rows, bits=bits, errors="mark"))
    assert_matches_twin(lambda: mc.decode_dp(rows, column(len(rows), 255, seed), bits=bits))
    assert_matches_twin(lambda: mc.to_hex(rows, bits=bits))
    assert_matches_twin(lambda: mc.decode_interrogation(rows, bits=bits, errors="mark"))


@given(arrays(), BITS, st.integers(0, 99))
def test_encoding(compiled, rows, bits, seed):
    address, bds = column(len(rows), 0xFFFFFF, seed), column(len(rows), 255, seed // 3)
    assert_matches_twin(lambda: mc.encode_dp(rows, address, bds, bits=bits))
    assert_matches_twin(lambda: mc.encode_uplink(rows, address, bits=bits))
    assert_matches_twin(lambda: mc.decode_pi(mc.encode_ap(rows, column(len(rows), 99, seed))))


def test_every_size_past_two_blocks(compiled):
    rows, address = random_rows(200), column(200, 0xFFFFFF, 0)
    with mc.use_kernel("python"):
        syndromes, encoded = mc.syndrome(rows), mc.encode_ap(rows, address)
        texts = mc.to_hex(rows).tolist()
    for count in range(201):
        assert (mc.syndrome(rows[:count]) == syndromes[:count]).all()
        assert (mc.syndrome(texts[:count]) == syndromes[:count]).all()
        in_place = rows.copy()
        mc.encode_ap(in_place[:count], address[:count], out=in_place[:count])
        assert (in_place[:count] == encoded[:count]).all()
        assert (in_place[count:] == rows[count:]).all()


def test_every_byte_in_every_place(compiled):
    """So every entry of every table is used, which random rows leave to chance."""
    rows = np.zeros((14, 256, 14), np.uint8)
    rows[np.arange(14), :, np.arange(14)] = np.arange(256)
    for bits in None, 56, 112:
        assert_matches_twin(lambda bits=bits: mc.syndrome(rows.reshape(-1, 14), bits=bits))


ODD_ITEMS = (
    st.text("0123456789abcdefABCDEF*;x \n\0gG/:@`", max_size=32)
    | st.text(max_size=30)
    | st.binary(max_size=30)
    | st.sampled_from([SQUITTER[:14], f"*{SQUITTER};", f" 0x{COMM_B}\r\n", SQUITTER[:22]])
)


@given(SIZES, st.dictionaries(st.integers(0, 140), ODD_ITEMS, max_size=5), BITS)
def test_hex_with_odd_items_among_it(compiled, count, odd, bits):
    texts = mc.to_hex(random_rows(count, count)).tolist()
    items = [odd.get(i, text.lower() if i % 3 else text) for i, text in enumerate(texts)]
    as_bytes = [item.encode() if isinstance(item, str) else item for item in items]
    as_text = [item for item in items if isinstance(item, str)]
    for frames in items, as_bytes, np.array(as_bytes, "S"), np.array(as_text, "U"):
        assert_matches_twin(lambda f=frames: mc.syndrome(f, bits=bits, errors="mark"))
        assert_matches_twin(lambda f=frames: mc.parity(f, bits=bits, errors="mark"))
        assert_matches_twin(lambda f=frames: mc.pack(f, bits=bits))


@pytest.mark.parametrize("frame", [SQUITTER, "5D484FDEA248F5"])
def test_every_character_in_every_place(compiled, frame):
    texts = [frame[:i] + chr(c) + frame[i + 1 :] for i in range(len(frame)) for c in range(129)]
    with mc.use_kernel("python"):
        expected = mc.syndrome(texts, errors="mark").tolist()
    assert mc.syndrome(texts, errors="mark").tolist() == expected
    for text, value in zip(texts, expected, strict=True):
        if value == mc.INVALID:
            with pytest.raises(mc.FrameError):
                mc.syndrome(text)
        else:
            assert mc.syndrome(text) == value


def test_a_compiled_kernel_ran(extension):
    assert mc.kernels()[-2:] == ("table", "python")


def test_an_unusable_kernel_is_an_error():
    with pytest.raises(ValueError, match=r"no kernel 'sse9'.*python"), mc.use_kernel("sse9"):
        pass


@pytest.mark.heavy
def test_the_environment_chooses():
    assert "kernel python" in run(*MODESCRC, "--version", env={"MODESCRC_KERNEL": "python"})
    said = run(*MODESCRC, "demo", env={"MODESCRC_KERNEL": "sse9"}, status=2)
    assert said.count("\n") == 1 and "MODESCRC_KERNEL: no kernel 'sse9'" in said


@pytest.mark.heavy
def test_the_fallback_warns():
    code = "import sys; sys.modules['modescrc._backend.native'] = None; import modescrc as mc\n"
    said = run(sys.executable, "-c", code + f"print(mc.kernels(), mc.syndrome('{COMM_B}'))")
    assert f"('python',) {0x4D010D}" in said and "C extension is missing" in said


def test_a_choice_stays_in_its_task():
    async def choose(name):
        with mc.use_kernel(name):
            await asyncio.sleep(0)
            return mc.kernel()

    async def together():
        return await asyncio.gather(*map(choose, mc.kernels()))

    before = mc.kernel()
    assert tuple(asyncio.run(together())) == mc.kernels()
    assert mc.kernel() == before


def test_many_threads_on_different_kernels():
    heard = mc.simulate.traffic(1500, bit_error_rate=1e-3)
    with mc.use_kernel("python"):
        syndromes, statuses = mc.syndrome(heard.frames), mc.Receiver().check(heard.frames).status

    def work(name):
        with mc.use_kernel(name):
            return all(
                (mc.syndrome(heard.frames) == syndromes).all()
                and (mc.Receiver().check(heard.frames).status == statuses).all()
                and mc.kernel() == name
                for _ in range(1 if name == "python" else 40)
            )

    with ThreadPoolExecutor(12) as pool:
        assert all(pool.map(work, mc.kernels() * 6))
