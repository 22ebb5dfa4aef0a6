"""Logs that are no tables: words, keys, paths and patterns; and what is only a guess."""

import io
import json
import re

import pytest
from logs import MIDNIGHT, START, STEPS, written
from reading import FRAMES, load

import modescrc as mc
from modescrc.capture.detection import detect, scanner_for
from modescrc.capture.hints import Hints, Wanted, checked
from support import COMM_B, SQUITTER

pytestmark = pytest.mark.filterwarnings("error::modescrc.CaptureWarning")

SYSLOG = "{d:%b %d %T} pi app[123]: "


def from_(start):
    return pytest.approx([start + step for step in STEPS], abs=1e-5, rel=0)


def times_of(text, **hints):
    return detect(text.encode(), True, checked(Hints(**hints))).times


@pytest.mark.parametrize(
    ("form", "start"),
    [
        *[(SYSLOG + form, START) for form in ("{t},{f}", "{t} *{f};", '{{"ts":{t},"hex":"{f}"}}')],
        *[("{t}" + gap + "{f}", START) for gap in (":", "#", "_", "/", "-", "=>", " -> ")],
        ("<134>1 {d:%FT%T.%fZ} host app 12 - - *{f};", START),
        ("DF17:17:{w}{milli}:{f}:ABC123", START),
        ("{t}:{f}:{me}", START),
        ("{t}:{some}0x{f}.", START),
        ("{t} {colons}", START),
        ("{d:%F %T.%f} RX: {spaced}", START),
        ("{d:%F %T},{milli}:INFO:{f}", START),
        ("[{z:%FT%T.%f%z}][INFO][{f}]", START),
        ("{d:%d/%m/%Y %T.%f}:{f}", START),
        ("{d:%T.%f}:{f}", START - MIDNIGHT),
        ('["{f}", {t}]', START),
        ('{{"event":["raw","{t}!ADS-B*{f};\\r\\n"]}}', START),
        ("rx:@{ticks:012X}{f};/x", 100),
        # Keys name their fields, wherever those stand.
        ("ts={t} msg={f}", START),
        ("{some}bits=7 ts={t} {some}raw={f} me={me}", START),
        ('ts={d:%FT%T.%fZ} level=info msg="got one" frame={f} rssi=-12.5', START),
        ('time="{d:%F %T.%f}" msg="received {f}"', START),
        ("time={d:%F %T},{milli} frame=*{f};", START),
        ("{d:%F %T} INFO serial=1408232560 ts={t} raw={f}", START),
        ("{{'ts': {t}, 'msg': '{f}'}}", START),
        ('<m time="{t}" hex="{f}"/>', START),
        ("/in?ts={t}&raw={f}", START),
        ("sec={w} nsec={ns} data={f}", START),
        ("date={d:%F} time={d:%T.%f} data='{spaced}'", START),
        ("Heard[timeNs={ms}000000, octets={f}]", 0),
        ("t={ms}ms {f}", 0),
        # A decoder's console.
        ("*{f};\nCRC: 000000\nTime: {ms}000.00us, relative: 0.1s\n ME: {me}", 0),
    ],
)
def test_fields_between_any_separators(kernel, form, start):
    frames, times, capture = load(written(form))
    assert (frames, times, capture.skipped) == (FRAMES, from_(start), {})


def test_lines_with_no_frame_or_two_are_counted(kernel):
    more = f"1:x ME: 58C382D690C8AC\n1:x {SQUITTER} {COMM_B}\n1:x *7700;\n"
    frames, _, capture = load(written("{t}:{some}{f}") * 3 + more, warn=False)
    assert (frames, capture.other) == (FRAMES * 3, {"mode_ac": 1})
    assert capture.skipped == {"no_frame": (2, ["line 124", "line 125"])}


def test_a_key_that_few_lines_have_is_no_column():
    text = written("{t}:{f}").lstrip().replace("\n17", " time=1600000000\n17", 3)
    assert load(text)[:2] == (FRAMES, from_(START))


def test_a_key_is_chosen_as_a_column_is():
    text = written(f"a={{f}} b={SQUITTER} n={{s}}")
    assert load(text, column="a", time_column="n")[:2] == (FRAMES, STEPS)
    with pytest.raises(mc.CaptureError, match="'a' and 'b' could both"):
        load(text)
    with pytest.raises(mc.CaptureError, match=r"no single column is called 'c'.*'a', 'b', 'n'"):
        load(text, column="c")


@pytest.mark.parametrize(
    "form",
    [
        *("{adsbee}", "*{f};", "@{ticks:012X}{f};", "*{f};{ticks:08X};06;8437;", "{t} *{f};"),
        *("{t},{f}", "[{d:%F %T.%f}] {f}", "ts={t} msg={f}", "DF17:{t}:{f}:ABC123"),
        '{{"t": {t}, "frame": "{f}"}}',
    ],
)
def test_a_capture_that_starts_in_the_middle_of_a_line(form):
    text = written(form, steps=STEPS[:12]).lstrip()
    whole = load(text)
    for cut in range(1, text.index("\n")):
        frames, times, _ = load(text[cut:], warn=False)
        assert (frames[-11:], times[-11:]) == (whole[0][1:], whole[1][1:]), text[cut:][:99]


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (lambda f, t: {"frame": f, "meta": {"t": 1, "at": t}}, {"time_column": "meta.at"}),
        (lambda f, t: {"frame": f, "a.b": t, "a": {"b": 5}}, {"time_column": "a.b"}),
        (lambda f, t: {"frame": f, "a.b": {"c": {"d": t}}}, {"time_column": "A.b.c.d"}),
        (lambda f, t: {"x": ["]", {"f": 1}, f], "ts": t, "y": COMM_B}, {"column": "x.2"}),
        (lambda f, t: {"msg": f, "rx": [{"t": 1}, {"t": t}]}, {"time_column": "rx.1.t"}),
        (lambda f, t: {"v": 1, "data": {"hex": f, "time": t}}, {}),
    ],
)
def test_a_dotted_path(kernel, record, options):
    lines = (json.dumps(record(f, START + step)) for f, step in zip(FRAMES, STEPS, strict=True))
    assert load("\n".join(lines), **options)[:2] == (FRAMES, from_(START))


def test_times_inside_json_are_pointed_to():
    text = written('{{"frame": "{f}", "time": {{"sec": {w}, "nsec": {ns}}}}}')
    with pytest.warns(mc.CaptureWarning, match="give --time-column 'time.sec'"):
        assert load(text)[1] == [None] * 40
    assert load(text, time_column="time.sec")[1] == from_(START)


@pytest.mark.parametrize(
    "text",
    [
        written("icao=ABCDEF reply={f} bds='4,0'"),
        written('{{"reply": "{f}", "asked": {{"bds": "4,0"}}, "icao": "ABCDEF"}}'),
        written("ABCDEF/4,0/{f}"),
    ],
    ids=["keys", "path", "pattern"],
)
def test_further_cells(kernel, text):
    pattern = "(?P<icao>.*)/(?P<bds>.*)/(?P<reply>.*)" if "/" in text else None
    wanted = Wanted("", None, ("icao",)), Wanted("", "asked.bds" if "{" in text else None, ("bds",))
    hints = checked(Hints(wanted=wanted, pattern=pattern))
    scanner = scanner_for(detect(text.encode(), True, hints), hints)
    assert mc.to_hex(scanner.scan(text.encode(), True)[1].frames).tolist() == FRAMES
    assert [cells.tolist() for cells in scanner.rows.cells] == [[b"ABCDEF"] * 40, [b"4,0"] * 40]
    assert scanner.rows.place.tolist() == [*range(2, 42)]


def test_a_pattern(kernel):
    text = f"start\n\n«12.5» -6.02 {SQUITTER} «13» 200 {COMM_B}\r\n"
    text += f"noise\n«soon» 1 {SQUITTER}\n«1» 1 8D"
    pattern = r"«(?P<time>\w+(\.\d)?)» (?P<signal>\S+) (?P<frame>\w+)"
    capture = mc.read(io.BytesIO(text.encode()), pattern=pattern, warn=False)
    batches = [*capture]
    assert [signal for batch in batches for signal in batch.signal] == [128, 200, 1]
    frames, times, _ = load(text, pattern=re.compile(pattern), warn=False)
    assert (frames, times) == ([SQUITTER, COMM_B, SQUITTER], [12.5, 13, None])
    assert capture.skipped == {"no_frame": (3, ["line 1", "line 4", "line 6"])}
    assert capture.bad_times == (1, ["line 5"])


def test_a_pattern_over_many_buffers(compiled):
    text = written("x" * 500 + "{ms}~{f}") * 110 + "end"
    frames, times, capture = load(text, pattern=r"^x+(?P<time_ms>\d+)~(?P<frame>.*)", warn=False)
    assert (frames, times) == (FRAMES * 110, STEPS * 110)
    assert capture.skipped == {"no_frame": (1, [f"line {41 * 110 + 1}"])}


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"pattern": "(?P<frame>"}, ValueError, "no regular expression: missing"),
        ({"pattern": "(.*)"}, ValueError, "needs a group called frame"),
        ({"pattern": b"(?P<frame>.*)"}, TypeError, "in a str"),
        ({"pattern": "(?P<frame>.*)", "format": "beast"}, ValueError, "leave out format"),
        ({"pattern": "=(?P<frame>.*)"}, mc.CaptureError, "does not match .line 2 is '17000"),
        ({"pattern": "(?P<frame>17...)"}, mc.CaptureError, "finds no frame: frame is '17000'"),
        ({"pattern": "(?P<signal>.*) (?P<frame>.*)"}, mc.CaptureError, "group signal gives"),
    ],
)
def test_a_bad_pattern(options, error, cause):
    with pytest.raises(error, match=cause):
        load(written("{t} {f}"), **options)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (f"Title\n\x1b[2Jé x{SQUITTER}x\n", rf"line 2 is '\x1b[2J\xe9 x{SQUITTER}x'"),
        (f"msg={SQUITTER} msg={COMM_B}\n", f"line 1 is 'msg={SQUITTER}"),
        (json.dumps([{"frame": SQUITTER}, {"frame": COMM_B}]), "a JSON array (line 1 is '[{"),
    ],
)
def test_a_refusal_shows_a_line_and_a_flag_that_reads_it(text, shown):
    with pytest.raises(mc.CaptureError) as refusal:
        load(text)
    assert shown in str(refusal.value) and str(refusal.value).isprintable()
    pattern = re.search("--pattern '(.*)'", str(refusal.value))[1]
    assert load(text, pattern=pattern, warn=False)[0] == re.findall("[0-9A-F]{28}", text)


def test_a_long_json_array_is_named_as_one():
    with pytest.raises(mc.CaptureError, match="a JSON array"):
        load(json.dumps([{"frame": SQUITTER, "more": "x" * 999}] * 2200))


BUSY = [i * i // 8 / 1000 for i in range(40)]


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        *[("", form) for form in ("{ms} *{f};", "{ms}: {f}", "[{ms}] rx: *{f};")],
        *[("", form) for form in ("{ms} - {f}", "t={ms} {f}", '{{"ts": {ms}, "msg": "{f}"}}')],
        ("time,frame", "{ms},{f}"),
        ("", "{ms}.000 {f}"),
    ],
)
def test_whole_numbers_are_a_guess_until_their_unit_is_stated(heading, form):
    text = written(form, heading, BUSY)
    assert times_of(text).certainty == "guess" and "--clock" in times_of(text).remedy
    assert times_of(text, clock="ms").certainty == "stated"
    assert load(text, clock="ms")[1] == BUSY


@pytest.mark.parametrize("form", ["{}: {}", "  {}:{}", "[{}] x {}", "n {}: {}", "{},{}"])
@pytest.mark.parametrize("start", [10**6, 3 * 10**8, 17 * 10**8, 3 * 10**11, 17 * 10**11, 10**14])
def test_a_counter_of_any_size_is_never_a_certain_date(form, start):
    counts = [start + round(seconds * 1e9) for seconds in BUSY]
    times = times_of("".join(form.format(*row) + "\n" for row in zip(counts, FRAMES, strict=True)))
    assert times.doubt and (times.clock is None or times.certainty == "guess")


@pytest.mark.parametrize(
    "form", ["{} {{d:%T.%f}} *{{f}};", "{},{{d:%T.%f}},{{f}}", "{} {{d:%T.%f}}:{{f}}"]
)
@pytest.mark.parametrize(
    ("date", "order", "certainty"),
    [
        ("14/11/2023", "dmy", "certain"),
        ("11/14/23", "mdy", "certain"),
        *[(date, "dmy", "guess") for date in ("14/11/23", "14.11.23", "14-11-23")],
        *[(date, "ymd", "guess") for date in ("23/11/14", "23.11.14", "23-11-14")],
    ],
)
def test_the_order_of_a_date(kernel, form, date, order, certainty):
    text = written(form.format(date))
    assert (times_of(text).clock, times_of(text).certainty) == ("epoch", certainty)
    assert (f"--clock {order}" in times_of(text).remedy) == (certainty == "guess")
    assert load(text, clock=order)[1] == from_(START)


def test_a_column_that_the_user_names_is_stated():
    text = written("{i},{f}", "time,frame")
    assert times_of(text).certainty == "guess"
    assert times_of(text, time_column="time").certainty == "stated"
    assert times_of(written("{t},{f}")).certainty == "certain"


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("<{ms}> {f}", "column 0 rises"),
        ("DF17:{ms}:{f}", "column 1 rises, but is not read as times.*--time-column 1"),
        ("{d:%F %T} IST rx {f}", "the zone IST is not known"),
        ("01/02/2024 {d:%T}:{f}", "only the time of day is read; give --clock dmy or --clock mdy"),
    ],
)
def test_what_is_left_unread_is_said(form, said):
    with pytest.warns(mc.CaptureWarning, match=said):
        assert load(written(form))[0] == FRAMES


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_is_no_table(indent):
    text = json.dumps([{"icao": "ABCDEF", "reply": COMM_B}] * 3, indent=indent).encode()
    assert detect(text, True, Hints(wanted=(Wanted("", None, ("icao",)),))) is None
