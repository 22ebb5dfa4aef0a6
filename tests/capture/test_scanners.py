"""The Beast and text scanners: known answers, and C against the twin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modescrc as mc
from modescrc._backend import backend
from modescrc._backend.interface.scanning import Layout, Note, Syntax
from support import ALL_CALL, COMM_B, SQUITTER

NAN = float("nan")
LAYOUTS = [
    *(Layout(syntax) for syntax in (Syntax.BARE, Syntax.LINES, Syntax.CONSOLE)),
    Layout(Syntax.LINES, b"\r", 2),
    *(Layout(Syntax.TABLE, b"\n", 1, d, 1, 0) for d in (b",", b";", b" ", b"\t")),
    Layout(Syntax.TABLE, frame_column=0, time_column=2),
    Layout(Syntax.JSON, frame_key=b"frame", time_key=b"t"),
]


def record(kind, body):
    return bytes([0x1A, kind]) + body.replace(b"\x1a", b"\x1a\x1a")


def beast(frame, counter=0, signal=0):
    raw = bytes.fromhex(frame)
    return record(0x32 + (len(raw) == 14), counter.to_bytes(6) + bytes([signal]) + raw)


def scan(layout, data, cuts=()):
    scanner, held, parts = backend().scanning.scanner(layout), b"", []
    ends = [*sorted(cuts), None]
    for start, stop in zip([0, *ends], ends, strict=False):
        held += data[start:stop]
        used, found = scanner.scan(held, stop is None)
        held = held[used:]
        parts.append(found)
    assert not held
    frames, time, signal, counter = map(np.concatenate, zip(*parts, strict=True))
    notes = {Note(kind).name: note for kind, note in enumerate(scanner.notes()) if note[0]}
    return frames, time, signal.tolist(), counter.tolist(), notes


def assert_scans_like_the_twin(layout, data, cuts):
    found = scan(layout, data, cuts)
    with mc.use_kernel("python"):
        expected, in_pieces = scan(layout, data), scan(layout, data, cuts)
    for frames, time, *rest in found, in_pieces:
        assert frames.tolist() == expected[0].tolist() and tuple(rest) == expected[2:]
        np.testing.assert_allclose(time, expected[1], rtol=1e-14, atol=1e-17)


def test_every_kind_of_beast_record(kernel):
    gps_status = record(0x34, bytes(7) + b"\x10" + bytes(13))
    data = b"".join(
        [
            b"tail of a record",
            beast(SQUITTER, 12_000_000, 0x1A),
            record(0x31, bytes(9)),
            record(0x31, bytes(7) + b"\x12\x34"),
            b"\x1a\xe8\x1a\x33\x1a\x00\x00\x00\x00\x00",
            b"\x1a\xe4some-uuid",
            record(0xE3, b"\x1a" * 8),
            record(0x35, bytes(21)),
            beast(COMM_B)[:12],
            beast(ALL_CALL, 0xFF004D4C4154),
            beast(SQUITTER[:14]),
            gps_status,
            beast(COMM_B, 3600 << 30 | 500_000_000),
            beast(COMM_B)[:-1],
        ]
    )
    frames, time, signal, _, notes = scan(Layout(Syntax.BEAST), data)
    assert mc.to_hex(frames).tolist() == [SQUITTER, ALL_CALL, COMM_B] and signal == [0x1A, 0, 0]
    np.testing.assert_equal(time, [1.0, NAN, 3600.5])
    counts = {"MODE_AC": 1, "KEEP_ALIVE": 1, "STATUS": 5, "CUT_RECORD": 2, "STRAY_BYTES": 1}
    assert {kind: note[0] for kind, note in notes.items()} == counts | {"CUT_FRAME": 1}


@pytest.mark.parametrize(
    ("line", "time", "signal"),
    [
        ("*{};", NAN, 0),
        (":{};", NAN, 0),
        ('"*{}";""', NAN, 0),
        ("*{} ; ", NAN, 0),
        ("0x{}", NAN, 0),
        ("@000000B71B00{};", 1, 0),
        ("%000000B71B00{};", 1, 0),
        ("@FFFFFFFFFFFF{};", NAN, 0),
        ("@800000000000{};", 2**47 / 12e6, 0),
        ("<000000B71B00C8{};", 1, 200),
        ("*{};01312D00;0A;8437;", 1, 0x84),
        ("2015-03-03T16:12:24.5    {}", 1425399144.5, 0),
        ("@1714114801413000*{};", 1714114801.413, 0),
        ("1714114801.5@{};", 1714114801.5, 0),
    ],
)
@pytest.mark.parametrize("frame", [SQUITTER, ALL_CALL.lower()])
def test_every_form_of_line(kernel, line, time, signal, frame):
    for newline in "\n", "\r\n", "\n\r":
        found = scan(Layout(Syntax.LINES), newline.join([line.format(frame)] * 9).encode())
        assert mc.to_hex(found[0]).tolist() == [frame.upper()] * 9
        np.testing.assert_allclose(found[1], time, rtol=1e-15)
        assert (found[2], found[4]) == ([signal] * 9, {})


def test_lines_that_hold_no_frame(kernel):
    lines = ["*0000;", "*7700;", "# note", "", "*8DA993F1588D03;", f"*{SQUITTER[:20]};", "2.8E+13"]
    lines += ["20240426070001", "ME: 58C382D690C8AC", f"{ALL_CALL};{ALL_CALL};"]
    frames, *_, notes = scan(Layout(Syntax.LINES), "\n".join(lines).encode())
    assert not len(frames)
    assert {kind: places for kind, (_, places) in notes.items()} == {
        "KEEP_ALIVE": [1],
        "MODE_AC": [2],
        "TEXT": [3],
        "CUT_FRAME": [5],
        "NO_FRAME": [6, 8, 9, 10],
        "SPREADSHEET_NUMBER": [7],
    }


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *[(text, 1714114801) for text in ("1714114801", "1714114801000", "1714114801000000000")],
        *[(text, 1714114801) for text in ("20240426070001", "2024-04-26T09:00:01+02:00")],
        ("2024/04/26 07:00:01,25 UTC", 1714114801.25),
        ("1.7141148E+09", 1714114800),
        ("2024-02-29 00:00", 1709164800),
        *[(text, NAN) for text in ("2023-02-29 00:00", "01/02/2024 10:00", "", "1.", "1 000")],
    ],
)
def test_times(kernel, text, seconds):
    np.testing.assert_allclose(backend().scanning.parse_time(text.encode()), seconds, rtol=1e-15)


def joined(*choices, size=40):
    return st.lists(st.one_of(*choices), max_size=size).map(b"".join)


def pieces(*texts):
    return st.sampled_from([text.encode("latin-1") for text in texts])


CUTS = st.lists(st.integers(0, 900), max_size=8)
FRAMES = st.sampled_from([SQUITTER, ALL_CALL, "1A1A1A331A321A", SQUITTER[:14]])
RECORDS = st.builds(
    beast, FRAMES, st.sampled_from([0, 0x1A, 7 << 40]), st.sampled_from([0, 0x1A, 9])
)
BEAST = joined(
    RECORDS,
    RECORDS,
    st.builds(
        lambda whole, cut: whole[cut:] if cut % 2 else whole[:cut], RECORDS, st.integers(0, 24)
    ),
    pieces(
        "\x1a", "\x1a\x1a", "\x1a1", "\x1a4\0\0\0\0\0\0\0\x10", "\x1a\xe4", "\x1a\xe8", "\0" * 9
    ),
)
WORDS = pieces(
    *(SQUITTER, ALL_CALL, SQUITTER[:14], "000000B71B00", "C8", "0000", "0x", "2.8E+13", "null"),
    *(
        "1714114801.5",
        "20240426070001",
        "2024-04-26T07:00:01Z",
        ";01312D00;0A;8437",
        "\xef\xbb\xbf",
    ),
    *('{"frame":', ',"t":', '"frame"', *"*:@%<;,\"' \t\r\n\n#{}[]\\=|x\0"),
)
REGULAR = st.builds(
    lambda form, frames: "".join(map(form.format, frames)).encode(),
    st.sampled_from(
        [
            *("*{};\n", "*{};\r\n", "{}\n", "@000000B71B00{};\n", "<000000B71B00C8{};\n"),
            *("17.5,{}\n", '1714114801,"{}",x\r\n', "{},a,1714114801.25\n", "17,5;{};\n"),
            *('{{"t":1714114801.5,"frame":"{}","a":[{{"frame":1}}]}}\n', '{{"frame": "{}"}}\n'),
        ]
    ),
    st.lists(FRAMES, max_size=12),
)


@settings(max_examples=2 * settings.default.max_examples)
@given(BEAST, CUTS)
def test_beast_matches_the_twin_however_it_is_cut(compiled, data, cuts):
    assert_scans_like_the_twin(Layout(Syntax.BEAST), data, cuts)


@given(
    joined(WORDS, WORDS, WORDS, REGULAR),
    CUTS,
    st.dictionaries(st.integers(0, 900), WORDS, max_size=3),
)
def test_text_matches_the_twin_however_it_is_cut(compiled, data, cuts, edits):
    for place, word in edits.items():
        data = data[:place] + word + data[place + 1 :]
    for layout in LAYOUTS:
        assert_scans_like_the_twin(layout, data, cuts)


@given(
    joined(pieces("2024", "04", "26", "07", "60", "1714114801", "UTC", *"-/T :.,+ZE019"), size=14)
)
def test_times_match_the_twin(compiled, text):
    found = backend().scanning.parse_time(text)
    with mc.use_kernel("python"):
        np.testing.assert_allclose(found, backend().scanning.parse_time(text), rtol=1e-14)
