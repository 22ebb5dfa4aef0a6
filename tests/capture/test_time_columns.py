"""Which column of a table is taken for the times, and what they then are."""

import json
from datetime import UTC, datetime

import pytest
from reading import FRAMES, beast, load

import modescrc as mc

START, MIDNIGHT = 1700000000, 1699920000  # 22:13:20 on 14 November 2023
STEPS = [0.25 * i + 3 * (i // 9) for i in range(40)]


def written(form, heading="", steps=STEPS):
    def values(i, step):
        t = START + step
        return {
            "i": i,
            "f": FRAMES[i],
            "s": step,
            "ms": round(step * 1e3),
            "t": t,
            "w": int(t),
            "d": datetime.fromtimestamp(t, UTC),
            "part": t % 1,
            "ns": round(t % 1 * 1e9),
            "day": t / 86400 + 25569,
            "ticks": round((step + 100) * 12e6),
            "me": FRAMES[i][8:22],
            "gps": int(t - MIDNIGHT) << 30 | round(t % 1 * 1e9),
            "tod": t - MIDNIGHT,
            "beast": beast(FRAMES[i], round((step + 100) * 12e6), 0x1A).hex(),
        }

    rows = [form.format(**values(i, step)) for i, step in enumerate(steps)]
    return "\n".join([heading, *rows, ""])


CLOCKS = {START: "epoch", START - MIDNIGHT: "time_of_day", 0: "seconds"}
TABLES = [
    ("date,time,frame", "{d:%Y-%m-%d},{d:%H:%M:%S.%f},{f}", START, "date + time"),
    ("Zeit;Datum;Data", "{d:%H:%M:%S,%f};{d:%d.%m.%Y};{f}", START, "Datum + Zeit"),
    ("Date,Time,Data", "{d:%a %b %d %Y},{d:%I:%M:%S.%f %p},{f}", START, "Date + Time"),
    ("", "{d:%m/%d/%Y},{d:%H:%M:%S.%f},{f}", START, "0 + 1"),
    ("", "{d:%Y%m%d}\t{d:%H:%M:%S.%f}\t{f}", START, "0 + 1"),
    ("", "{d:%Y-%m-%d %H:%M:%S.%f} INFO {f}", START, "0 + 1"),
    ("", "{d:%Y-%m-%d %H:%M:%S.%f} INFO *{f};", START, None),
    ("", "[{d:%d/%b/%Y:%H:%M:%S.%f %z}] {f}", START, None),
    ("", "{d:%a %b %d %H:%M:%S.%f %Y} {f}", START, None),
    ("when,frame", '"{d:%A, %d %B %Y %H:%M:%S.%f} GMT",{f}', START, "when"),
    ("time,frame", "{d:%Y%m%d%H%M%S}.{ns:09},{f}", START, "time"),
    ("sec,nsec,frame", "{w},{ns},{f}", START, "sec + nsec"),
    ("time,frame", "{day:.10f},{f}", START, "time"),
    ("", "{day:.10f},{f}", START, "0"),
    (
        "timestamp,timeAtSensor,timeAtServer,rawMessage",
        "{ns}.0,{tod},{t},{f}",
        START,
        "timeAtServer",
    ),
    ("message,maxtime,mintime,rawmsg", "{me},1700009999,{t},{f}", START, "mintime"),
    ("", "{me},{t},{f}", START, "1"),
    ("mlat_timestamp,received,frame", "{ticks},{t},{f}", START, "received"),
    ("", "{t},{beast}", START, "0"),
    ("", '{{"day": "{d:%F}", "time": "{d:%T.%f}", "frame": "{f}"}}', START, "day + time"),
    ("time,frame", "{d:%H:%M:%S.%f},{f}", START - MIDNIGHT, "time"),
    ("", "{d:%H:%M:%S.%f} *{f};", START - MIDNIGHT, None),
    ("time_ms,frame", "{ms},{f}", 0, "time_ms"),
    ("Time (us),frame", "{ms}000,{f}", 0, "Time (us)"),
    ("Time [µs],frame", "{ms}000,{f}", 0, "Time [us]"),
    ("elapsedNanos\tframe", "{ms}000000\t{f}", 0, "elapsedNanos"),
    ("t_ms frame", "{ms} {f}", 0, "t_ms"),
    ("millis,frame", "{ms},{f}", 0, "millis"),
    ("time,frame\nms,hex", "{ms},{f}", 0, "time"),
    ("", '{{"time_ms": {ms}, "frame": "{f}"}}', 0, "time_ms"),
    ("serial,frequency,time,frame", "1408232560,1090000000,{s},{f}", 0, "time"),
    ("t,latency_ms,frame", "{s},12,{f}", 0, "t"),
    ("", "{f} 000000 0.5 {s}", 0, "3"),
]


@pytest.mark.filterwarnings("ignore:.*a spreadsheet's days")
@pytest.mark.parametrize(("heading", "form", "start", "column"), TABLES)
def test_every_way_to_write_a_time(kernel, heading, form, start, column):
    frames, times, capture = load(written(form, heading))
    assert frames == FRAMES and times == pytest.approx([start + s for s in STEPS], abs=1e-5, rel=0)
    assert (capture.reading.time_column, capture.reading.clock) == (column, CLOCKS[start])


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("mlat_timestamp,frame", "{ticks},{f}"),
        ("frame,ticks", "{f},{ticks}"),
        ("timestamp,frame", "{ms}0000,{f}"),
        ("timestamp,frame", "{ns},{f}"),
    ],
)
def test_ticks_give_no_times_until_their_rate_is_known(heading, form):
    with pytest.warns(mc.CaptureWarning, match="seems to count ticks.*--clock"):
        frames, times, capture = load(written(form, heading))
    assert (frames, times, capture.reading.clock) == (FRAMES, [None] * 40, None)


@pytest.mark.parametrize(
    ("heading", "form", "clock", "start"),
    [
        ("time,mlat_timestamp,frame", "{t},{ticks},{f}", 12e6, 100),
        ("timestamp,frame", "{ticks},{f}", "12 MHz", 100),
        ("timestamp_12mhz,frame", "{ticks},{f}", None, 100),
        ("", "{ticks},{f}", "12e6", 100),
        ("", "{ms} *{f};", 1000, 0),
        ("", "@{ms:012X}{f};", "1kHz", 0),
        ("", "{t},{beast}", 48e6, START),
        ("n,msg", "{i},{beast}", None, 100),
        ("mlat,frame", "{gps},{f}", "gps", START - MIDNIGHT),
        ("time,frame", "{tod},{f}", 1, START - MIDNIGHT),
    ],
)
def test_a_given_clock(kernel, heading, form, clock, start):
    frames, times, _ = load(written(form, heading), clock=clock)
    assert frames == FRAMES and times[1:] == [start + step for step in STEPS[1:]]


@pytest.mark.parametrize("clock", [0, -1, "fast", float("nan"), float("inf"), True, ""])
def test_a_bad_clock(clock):
    with pytest.raises(ValueError, match="clock must be gps, arrival or a rate"):
        load("", clock=clock)


def test_seconds_since_midnight_are_not_a_spreadsheets_days():
    text = "time,frame\n" + "".join(f"{45244.5 + i / 997:.9f},{f}\n" for i, f in enumerate(FRAMES))
    assert load(text)[1][0] == 45244.5


def test_a_date_that_could_go_either_way():
    with pytest.warns(mc.CaptureWarning) as said:
        assert load(written("01/02/2024 {d:%T},{f}", "time,frame"))[1] == [None] * 40
        assert load(written("01/02/2024,{d:%T},{f}"))[1][0] == START - MIDNIGHT
    assert sum("01/02/2024 may have its day or its month" in str(w.message) for w in said) == 2
    # One date that leaves no doubt settles the others.
    days = load(written("{d:%d/%m/%Y %T},{f}", steps=[0, 17 * 86400]))[1]
    assert days == [START, START + 17 * 86400]


def test_whole_seconds_and_a_fraction_of_gr_air_modes():
    times = load(written("{f} abc123 1e-05 {w} {part}"))[1]
    assert times == [START + step for step in STEPS]


def test_a_column_of_identifiers_is_no_time():
    assert load(written("1408232560,{f}", "sensor_id,frame"))[1] == [None] * 40


def test_every_case_that_users_sent(kernel, captures):
    cases = captures.parent / "cases"
    if not cases.exists():
        pytest.skip("there is no folder of cases beside the captures")
    pytest.importorskip("pyarrow")
    expected = json.loads((cases / "expected.json").read_text())
    options = {"--clock": {"clock": "gps"}, "--stripped-parity": {"stripped_parity": True}}
    for name, case in expected["files"].items():
        if "exit" not in case:
            chosen = options.get(case.get("arguments", [""])[0], {})
            frames, times, _ = load((cases / name).read_bytes(), **chosen)
            assert frames == expected["frames"] * case.get("repeats", 1), name
            times = [times[0], times[-1]] if "repeats" in case else times
            right = pytest.approx(case["times"], abs=1e-6, rel=0) if case["times"] else [None] * 6
            assert times == right, name
