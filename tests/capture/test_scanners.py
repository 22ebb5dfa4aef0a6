"""The Beast and text scanners: known answers, and C against the twin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import beast, record

import modescrc as mc
from modescrc._backend import backend
from modescrc._backend.interface.scanning import DateOrder, Layout, Note, Syntax, TimeFormat
from support import ALL_CALL, COMM_B, SQUITTER

NAN = float("nan")
LAYOUTS = [
    *(Layout(syntax) for syntax in (Syntax.BARE, Syntax.LINES, Syntax.CONSOLE)),
    Layout(Syntax.LINES, b"\r", 2),
    *(Layout(Syntax.TABLE, b"\n", 1, d, 1, 0) for d in (b",", b";", b" ", b"\t")),
    Layout(Syntax.TABLE, frame_column=0, time_column=2),
    Layout(Syntax.JSON, frame_key=b"frame", time_key=b"t"),
    Layout(Syntax.CONSOLE, late_times=True, time_key=b"epoch"),
    Layout(Syntax.LINES, untimed=True),
    Layout(Syntax.TABLE, delimiter=b" ", frame_column=3, time_column=0, time_overhang=2),
    Layout(Syntax.TABLE, b"\n", 0, b";", 1, 0, times=TimeFormat(least=20, group=b",")),
    Layout(Syntax.WORDS, frame_column=-1, time_column=0, time_overhang=2),
    Layout(Syntax.WORDS, frame_column=1, time_key=b"t", part_column=0),
    Layout(Syntax.WORDS, frame_column=-1, frame_key=b"frame", time_key=b"epoch")._replace(
        every_row=True, cell_columns=(-1, 2), cell_keys=(b"t", b"")
    ),
    Layout(Syntax.JSON, frame_key=b"frame", time_key=b"a\n0\nframe")._replace(
        every_row=True, cell_keys=(b"a\n1", b"t\nt", b"t")
    ),
    Layout(Syntax.LINES, gps=True, times=TimeFormat(gps=True)),
    Layout(Syntax.LINES, counter_rate=1e3, times=TimeFormat(1e3)),
    Layout(Syntax.TABLE, frame_column=1, time_column=0, part_column=2),
    Layout(Syntax.TABLE, frame_column=1, time_column=0, every_row=True, cell_columns=(2, -1, 0)),
    Layout(Syntax.JSON, frame_key=b"frame", time_key=b"t", part_key=b"t")._replace(
        times=TimeFormat(1, 5, 1e3), every_row=True, cell_keys=(b"a", b"", b"t")
    ),
]
BEAST_LAYOUTS = [
    Layout(Syntax.BEAST, **more) for more in ({}, {"gps": True}, {"counter_rate": 1e6})
]


def scan(layout, data, cuts=()):
    scanner, held, parts = backend().scanning.scanner(layout._replace(other_records=True)), b"", []
    rows, others, before_status = [], [], 0
    ends = [*sorted(cuts), None]
    for start, stop in zip([0, *ends], ends, strict=False):
        held += data[start:stop]
        used, found = scanner.scan(held, stop is None)
        held = held[used:]
        if found.others:
            before, stops, kept = found.others
            records = [kept[a:b] for a, b in zip([0, *stops], stops, strict=False)]
            others += zip(before + sum(len(part[0]) for part in parts), records, strict=True)
        parts.append(found[:4])
        rows += listed(scanner.rows) if layout.every_row else []
        before_status += 0 if scanner.first_status else len(found.frames)
    assert not held
    frames, time, signal, counter = map(np.concatenate, zip(*parts, strict=True))
    notes = {Note(kind).name: note for kind, note in enumerate(scanner.notes()) if note[0]}
    status = scanner.first_status and (
        scanner.first_status[0],
        before_status + scanner.first_status[1],
    )
    more = {"rows": rows, "status": status, "origins": scanner.origins, "at": scanner.position}
    return frames, time, signal.tolist(), counter.tolist(), notes, more | {"others": others}


def listed(rows):
    columns = rows.place, rows.fault, *rows.cells, *rows.is_number
    return list(zip(*(column.tolist() for column in columns if column is not None), strict=True))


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
    frames, time, signal, _, notes, _ = scan(Layout(Syntax.BEAST), data)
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
        ("#MDS*{};(1,-80,3,0000000005B8D800)", 2, 0),
        ("#MDS*{};(1,-80,3,0000000005B8D8", NAN, 0),
        ("[2015-03-03 16:12:24] *{};", 1425399144, 0),
        ("[  12.5] {}", 12.5, 0),
        ("[1425399144] rx1: *{};", 1425399144, 0),
        ("2015-03-03 16:12:24,5 - INFO - *{};", 1425399144.5, 0),
        ("Mar  3 00:00:24 pi dump1090[7]: *{};", 24, 0),
        ("00:01:02.5: {}", 62.5, 0),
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
    frames, *_, notes, _ = scan(Layout(Syntax.LINES), "\n".join(lines).encode())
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


MOMENT = 1700000000  # Tuesday 14 November 2023, 22:13:20 UTC


@pytest.mark.parametrize(
    ("seconds", "texts"),
    [
        (MOMENT, ["Tue Nov 14 22:13:20 2023", "Tue Nov 14 23:13:20 CET 2023", "20231114_221320"]),
        (MOMENT, ["Tue, 14 Nov 2023 22:13:20 GMT", "[14/Nov/2023:23:13:20 +0100]"]),
        (MOMENT, ["November 14th, 2023 at 10:13:20 PM", "14-NOV-23 22:13:20", "(1700000000)"]),
        (MOMENT, ["14.11.2023 22:13:20", "11/14/2023 5:13:20 pm EST", "14/11/2023, 22:13:20"]),
        (MOMENT, ["2023-11-14 22:13:20 +0000 UTC", "2023.11.14 22:13:20", "2023-Nov-14 22:13:20"]),
        (MOMENT, ["Tue Nov 14 2023 17:13:20 GMT-0500 (Eastern Standard Time)"]),
        (MOMENT + 0.25, ["20231114221320250", "20231114 22:13:20.25", "2023-11-14T22:13:20.25Z"]),
        (80000.5, ["22:13:20.5", "22:13:20,5Z", "00:13:20.5+02:00", "Nov 14 22:13:20.5"]),
        (MOMENT + 0.25, ["2023-11-14_22-13-20.25", "2023-11-14 22.13.20,25", "<+1700000000.25>:"]),
        (MOMENT + 0.25, ["2023-11-14 22:13:20:250", "14\\/11\\/2023 22:13:20:250"]),
        (NAN, ["2023-11-14 22:13:20 -12", "22:13:20 -12", "2023-11-14 22-13", "22:13:20:25"]),
        (MOMENT, ["11/14/2023 10:13:20\u202fPM", "Tue\xa0Nov 14 2023\xa022:13:20"]),
        (60, ["12:01 AM", "0:01:00"]),
        (86400 + 100.25, ["1 days 00:01:40.250000", "1 day, 0:01:40.25"]),
        (NAN, ["13:20", "13:20.5", "24:00:00", "2023-11-14", "14-11-23 10:00", "13:00 PM"]),
        (NAN, ["31 Nov 2023 10:00", "2023-11-14 22:13:20 IST", "Nov 2023 10:00:00", "1:2:3"]),
    ],
)
def test_times_as_people_write_them(kernel, seconds, texts):
    for text in texts:
        np.testing.assert_equal(backend().scanning.parse_time(text.encode()), seconds, text)


def test_times_in_a_given_format(kernel):
    parse = backend().scanning.parse_time
    assert parse(b"01/02/2024 0:00", TimeFormat(order=DateOrder.DAY_FIRST)) == 1706745600
    assert parse(b"01/02/2024 0:00", TimeFormat(order=DateOrder.MONTH_FIRST)) == 1704153600
    assert parse(b"20240426070001", TimeFormat(1e9)) == 20240.426070001
    assert parse(b"2023-11-14 22:13:20", TimeFormat(1e9)) == MOMENT
    assert parse(b"%d" % (7 << 30 | 250_000_000), TimeFormat(gps=True)) == 7.25
    assert parse(b"2023-11-14", TimeFormat(), b"22:13:20") == MOMENT
    assert parse(b"100", TimeFormat(1, part_rate=1e6), b"250000") == 100.25
    assert np.isnan(parse(b"", TimeFormat(), b"22:13:20"))
    assert parse(b"2023-11-14 00:00", TimeFormat(), b"22:13:20") == MOMENT
    assert np.isnan(parse(b"2023-11-14 00:01", TimeFormat(), b"22:13:20"))
    assert parse(b"2023-11-14 23:13:20", TimeFormat(zone=3600)) == MOMENT
    assert parse(b"1.700.000.000,5", TimeFormat(group=b".")) == MOMENT + 0.5
    assert parse("1\u202f700 000\xa0000".encode(), TimeFormat(group=b" ")) == MOMENT
    assert np.isnan(parse(b"99", TimeFormat(least=100)))


def test_uat_commands_and_the_wall_clock(kernel):
    others = [record(0xEC, b"s" + b"\x1a" * 37), record(0xEC, b"l" + bytes(55)), b"\x1aWO"]
    others += [record(0xEC, b"u" + b"\x1a3" * 279 + b"x"), b"\x1a\xeb-00ab;rs=1;\n"]
    others += [
        record(ord("P"), b"\1\x1a\3"),
        b"\x1a\xe8" + (MOMENT * 1000 + 26).to_bytes(8, "little"),
    ]
    data = (
        beast(ALL_CALL) + b"".join(others) + beast(SQUITTER, 2**48 - 1) + beast(COMM_B, 6_000_000)
    )
    frames, time, _, _, notes, _ = scan(BEAST_LAYOUTS[0], data + beast(ALL_CALL) * 9)
    assert mc.to_hex(frames).tolist() == [ALL_CALL, SQUITTER, COMM_B] + [ALL_CALL] * 9
    np.testing.assert_equal(time, [NAN, MOMENT + 0.026, 0.5] + [MOMENT + 0.026] * 9)
    assert {kind: note[0] for kind, note in notes.items()} == {"UAT": 4, "COMMAND": 2, "STATUS": 1}


def test_a_doubled_byte_at_every_place_of_a_record(kernel):
    bodies = [
        bytes(0x1A if at in places else 0x21 + at for at in range(size))
        for size in (14, 21)
        for start in range(size)
        for places in ({start}, {start, start + 3}, {start, size - 1}, range(start, size))
    ]
    data = b"".join(record(0x32 + (len(body) == 21), body) for body in bodies)
    frames, _, signal, counter, notes, _ = scan(BEAST_LAYOUTS[0], data)
    assert [bytes(row) for row in frames] == [body[7:].ljust(14, b"\0") for body in bodies]
    assert counter == [int.from_bytes(body[:6]) for body in bodies] and not notes
    assert signal == [body[6] for body in bodies]


def test_several_frames_on_a_line(kernel):
    a, b = ALL_CALL, SQUITTER
    lines = [f"*{a};*{b}; :{a};,@000000B71B00{b};", f"5.5 *{a};*0000;*{b}; 6.5 *{a};"]
    lines += [f"*{a};01312D00;0A;8437;*{b};12;*{a};", f"*{b[:9]}*{b};", f"# *{a};*{a};"]
    lines += [f"#MDS*{a};(1,-80,3,0000000005B8D800)#UAT*00ff;(1)#MDS*{b};"]
    frames, time, _, _, notes, _ = scan(Layout(Syntax.LINES), "\n".join(lines).encode())
    assert mc.to_hex(frames).tolist() == [a, b, a, b, a, b, a, a, b, a, b, a, b]
    np.testing.assert_equal(time, [NAN, NAN, NAN, 1, 5.5, 5.5, 6.5, 1, NAN, NAN, NAN, 2, NAN])
    assert notes == {
        "KEEP_ALIVE": (1, [2]),
        "NO_FRAME": (1, [4]),
        "TEXT": (1, [5]),
        "UAT": (1, [6]),
    }


def test_a_late_time_goes_to_its_own_frame(kernel):
    text = (
        f"*{ALL_CALL};\n*{SQUITTER};\nx\nutc epoch: 2.5\nepoch: 3\n*{COMM_B};\n*7700;\nepoch: 4\n"
    )
    for cuts in (), range(len(text)):
        found = scan(
            Layout(Syntax.CONSOLE, late_times=True, time_key=b"epoch"),
            f"{text}*{ALL_CALL};".encode(),
            cuts,
        )
        np.testing.assert_equal(found[1], [NAN, 2.5, NAN, NAN])


def spellings(frame):
    data = bytes.fromhex(frame)
    whole = beast(frame, 0x1A, 0x1A).hex()
    bits = f"{int(frame, 16):0{4 * len(frame)}b}"
    return [data.hex(" "), bits, whole, whole.replace("001a1a1a1a", "001a1a").upper()]


@pytest.mark.parametrize("frame", [SQUITTER, ALL_CALL])
def test_every_spelling_of_a_frame(kernel, frame):
    for layout, form in (LAYOUTS[1], "{}\n"), (LAYOUTS[1], "10.5 {}\n"), (LAYOUTS[-3], ',"{}"\n'):
        found = scan(layout, "".join(map(form.format, spellings(frame))).encode())
        assert mc.to_hex(found[0]).tolist() == [frame] * 4 and not found[4]
        spoilt = [text[:-3] for text in spellings(frame)] + [t + " 00" for t in spellings(frame)]
        assert not len(scan(layout, "".join(map(form.format, spoilt)).encode())[0])


def joined(*choices, size=40):
    return st.lists(st.one_of(*choices), max_size=size).map(b"".join)


def pieces(*texts):
    return st.sampled_from([text.encode("latin-1") for text in texts])


CUTS = st.lists(st.integers(0, 900), max_size=8)
FRAMES = st.sampled_from([SQUITTER, ALL_CALL, "1A1A1A331A321A", SQUITTER[:14]])
RECORDS = st.builds(
    beast,
    FRAMES,
    st.sampled_from([0, 0x1A, 7 << 40, 2**30 - 1, 2**48 - 1]),
    st.sampled_from([0, 0x1A, 9]),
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
    pieces(
        *("\x1aW", "\x1aP", "\x1a\xeb", "-uat\n", "\x1a\xec", "\x1a\xecs" + "x" * 30),
        *("\x1a\xe8\x1a\x68\xe5\xcf\x8b\1\0\0", "\x1a4" + "\x10" * 21, "\x1a4" + "\0" * 21),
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
    *("#MDS*", "#UAT*", ";(1,-80,3,000000011E1A3000)", "(", ")", "epoch: ", "22:13:20", "-", "8D "),
    *(f"*{ALL_CALL};", "1a31", "1a34", "1a1a", "0" * 18, *spellings(ALL_CALL), ',"a":'),
    *("frame=", "t=", " t: ", "ME", "5 ms", "us", ".", "_", "&", "22:13:20:25:00:11:22", "*7700;"),
    *('{"frame":', ',"t":', '"frame"', *"*:@%<;,\"' \t\r\n\n#{}[]\\=|x\0"),
)
REGULAR = st.builds(
    lambda form, frames: "".join(map(form.format, frames)).encode(),
    st.sampled_from(
        [
            *("*{};\n", "*{};\r\n", "{}\n", "@000000B71B00{};\n", "<000000B71B00C8{};\n"),
            *(":{};\n", "%000000B71B00{};\r\n"),
            *("17.5 *{};\n", "[1:02:03] {}\r\n", "*{};", "*{};\nepoch: 5\n", "7,*{};,8\n"),
            *("@00003FFFFFFF{};\n", "14.11.2023,{},1:02:03\n", "#MDS*{};(1,000000011E1A3000)\n"),
            *("17.5,{}\n", '1714114801,"{}",x\r\n', "{},a,1714114801.25\n", "17,5;{};\n"),
            *("14 Nov  1:02:03 {}\n", "1714114801.5!ADS-B*{};\n", '7,"#MDS*{};(1)"\n'),
            *("t=2024-04-26 07:00:01,25 frame={}\n", "DF17:1714114801:{}:x\n", "t='1 s' <{};\n"),
            '{{"frame":"{}","t":{{"t":null}},"a":[{{"frame":1.5}}, "x,]", 3]}}\n',
            *('{{"t":1714114801.5,"frame":"{}","a":[{{"frame":1}}]}}\n', '{{"frame": "{}"}}\n'),
        ]
    ),
    st.lists(FRAMES, max_size=12),
)


@settings(max_examples=2 * settings.default.max_examples)
@given(BEAST, CUTS)
def test_beast_matches_the_twin_however_it_is_cut(compiled, data, cuts):
    for layout in BEAST_LAYOUTS:
        assert_scans_like_the_twin(layout, data, cuts)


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


@pytest.mark.parametrize(
    "text", [b"1714114801.123456789", b"2024-02-29T23:59:60.123456Z", b"1999-12-31 10:50:09"]
)
def test_the_usual_times_match_the_twin_however_they_are_spoilt(extension, text):
    """They have quick paths of their own."""
    texts = [text[:size] for size in range(len(text) + 1)]
    texts += [t[:at] + bytes([c]) + t[at + 1 :] for t in texts[11::4] for at in range(len(t))
              for c in b"\0 -./0369:;T\xfa\xff"]  # fmt: skip
    results = []
    for kernel in "table", "python":
        with mc.use_kernel(kernel):
            results.append([backend().scanning.parse_time(text) for text in texts])
    np.testing.assert_allclose(*results, rtol=1e-15)


@settings(max_examples=settings.default.max_examples // 2)
@given(BEAST, joined(WORDS, REGULAR, size=12), st.sampled_from(LAYOUTS))
def test_cut_at_every_byte(compiled, records, text, layout):
    assert_scans_like_the_twin(BEAST_LAYOUTS[0], records, range(len(records)))
    assert_scans_like_the_twin(layout, text, range(len(text)))


DATE_WORDS = pieces(
    *("2023", "14", "11", "1", "02", "00", "20231114", "123"),
    *("Nov", "sept", "Tue", "days", "at", "T", "th", "x", *" ,./-_:\\[+"),
)
CLOCKS = pieces(
    *("22:13:20", "1:02", "12:00:60", "00:30:00.25", "0:00:00,", "24:00", "221320", ""),
    *("00:00", "22-13-20", "22.13.20", "22:13:20:"),
)
ENDINGS = pieces(
    *("PM", "am", "UTC", "Z", "CET", "x", "+01", "-12", "-0530", "+01:00"),
    *("2023", " (a)", "250", *"   ]:1\xa0"),
)


@settings(max_examples=5 * settings.default.max_examples)
@given(
    joined(DATE_WORDS, size=7)
    | pieces("Nov 14 ", "1/2/2023 ", "13/1/23 ", "24-04-26 ", "1.2.23 ", "2023-11-14 ", "20231114"),
    CLOCKS,
    joined(ENDINGS, size=4),
    st.sampled_from(
        [TimeFormat(order=order) for order in DateOrder]
        + [TimeFormat(zone=3600), TimeFormat(1 / 86400, least=5), TimeFormat(group=b" ")]
    ),
    st.sampled_from([None, None, b"1:02:03", b"25"]),
)
def test_spelled_times_match_the_twin(extension, date, clock, ending, format, second_part):
    arguments = date + clock + ending, format, second_part
    with mc.use_kernel("table"):
        found = backend().scanning.parse_time(*arguments)
    with mc.use_kernel("python"):
        np.testing.assert_allclose(found, backend().scanning.parse_time(*arguments), rtol=1e-14)


@given(
    st.lists(st.tuples(*[FRAMES.map(str.encode) | WORDS | joined(WORDS, size=2)] * 4), max_size=30)
)
def test_columns_match_the_twin(compiled, rows):
    def scanned(layout, roles):
        texts = [[row[at] for row in rows] for at in range(4)]
        columns = [
            (
                np.frombuffer(b"".join(text), np.uint8),
                np.cumsum([0, *map(len, text)], dtype=np.int64),
            )
            for text in texts
        ]
        scanner = backend().scanning.scanner(layout)
        found = scanner.scan_columns([None if at is None else columns[at] for at in roles])
        return [
            *found[:1],
            np.round(found.time, 5),
            *found[2:],
            listed(scanner.rows),
            scanner.notes(),
        ]

    for layout, roles in (LAYOUTS[-3], (0, 1, 2)), (LAYOUTS[-2], (0, 1, None, 2, None, 3)):
        found = scanned(layout, roles)
        with mc.use_kernel("python"):
            np.testing.assert_equal(found, scanned(layout, roles))
