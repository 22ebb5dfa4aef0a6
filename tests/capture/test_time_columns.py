"""Which column of a table is taken for the times, and what they then are."""

import pytest
from logs import MIDNIGHT, START, STEPS, written
from reading import FRAMES, load

import modescrc as mc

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
    # A time of several words, among others.
    ("", "[{d:%F %T.%f}] INFO {f}", START, "0 + 1"),
    ("", "[INFO] [{d:%F %T.%f}] *{f};", START, "1 + 2"),
    ("", "{f} [{d:%F %T.%f}]", START, "1 + 2"),
    ("", "{d:%F %T},{milli} - adsb - INFO - {f}", START, "0 + 1"),
    ("", "{d:%a %b %d %T.%f %Y} rx1 {f}", START, "0 + 1 + 2 + 3 + 4"),
    ("", "{d:%F %I:%M:%S.%f %p} rx {f}", START, "0 + 1 + 2"),
    ("", "{z:%F %T.%f} EST rx {f}", START, "0 + 1 + 2"),
    ("", "{d:%I:%M:%S.%f %p} rx {f}", START - MIDNIGHT, "0 + 1"),
    ("", "{d:%F %T.%f} -12 *{f};", START, None),
    ("", "{d:%F %T.%f} -12 {f}", START, "0 + 1"),
    ("", "{t}!ADS-B*{f};", START, None),
    ("", "{t} {adsbee}", START, None),
    ("", '{t},"{adsbee}"', START, "0"),
    ("", "<{t}> {f}", START, "0"),
    # Other spellings, and other pairs of columns.
    ("", "{d:%F_%H-%M-%S.%f} {f}", START, None),
    ("", "{d:%F %H.%M.%S.%f},{f}", START, "0"),
    ("", "{d:%F %T}:{milli} {f}", START, None),
    ("", '{{"time": "{d:%Y\\/%m\\/%d %T.%f}", "frame": "{f}"}}', START, "time"),
    ("date,time,frame", "{d:%Y%m%d},{d:%H%M%S.%f},{f}", START, "date + time"),
    ("date,time,frame", "{d:%F} 00:00:00,{d:%T.%f},{f}", START, "date + time"),
    ("date,time,frame", "45244,{d:%T.%f},{f}", START, "date + time"),
    ("date,time,frame", "45244,{days:.12f},{f}", START, "date + time"),
    ("time,frame", "{days:.12f},{f}", START - MIDNIGHT, "time"),
    ("time,frame", '"{t:,.2f}",{f}', START, "time"),
    ("time_ms,frame", '"{ms:,}",{f}', 0, "time_ms"),
    ("time_ms;frame", "{ms:_};{f}", 0, "time_ms"),
    ("time,frame", "+{s},{f}", 0, "time"),
    # Zones that are not in the cell.
    ("Time (EST),frame", "{z:%F %T.%f},{f}", START, "Time (EST)"),
    ("date,time UTC-5,frame", "{z:%F},{z:%T.%f},{f}", START, "date + time UTC-5"),
    ("Time (EST),frame", "{z:%F %T.%f%z},{f}", START, "Time (EST)"),
    ("", "{z:%F},{z:%T.%f},-05:00,{f}", START, "0 + 1"),
    # Rivals.
    ("time,epoch,frame", "{z:%F %T.%f},{t},{f}", START, "epoch"),
    ("local_time,utc_time,frame", "{z:%F %T.%f},{d:%F %T.%f},{f}", START, "utc_time"),
    ("time,received,frame", "{s},{t},{f}", START, "received"),
    ("start_time,rx_time,frame", "1690000000,{t},{f}", START, "rx_time"),
    ("hour,at,frame", "1699999200,{t},{f}", START, "at"),
    ("timeAtSensor,timeAtServer,rawMessage", "{w},{t},{f}", START, "timeAtServer"),
    ("unit,time,frame", "1408232560,{s},{f}", 0, "time"),
    # Headers.
    ("offset_ms,frame", "{ms},{f}", 0, "offset_ms"),
    ("Zeit (ms);Daten", "{ms};{f}", 0, "Zeit (ms)"),
    ("time_100ns,frame", "{ms}0000,{f}", 0, "time_100ns"),
    ("time (0.1 us),frame", "{ms}0000,{f}", 0, "time (0.1 us)"),
    ("# Time (ms)  Frame", "{ms}  {f}", 0, "Time_(ms)"),
    ('"time","frame"', '"{i}",{t},"{f}"', START, "time"),
    ("", '{{"time (\\u00b5s)": {ms}000, "frame": "{f}"}}', 0, "time (µs)"),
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
        ("timestamp,frame", "{ms},{f}"),
        ("timestamp,frame", "{ticks},{f}"),
        ("", "{ticks} *{f};"),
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
        ("n,sample,frame", "{i},{ticks},{f}", 12e6, 100),
        ("", "{f},{ticks}", 12e6, 100),
        ("", "{i},{beast}", 12e6, 100),
        ("", "{gps} {f}", "gps", START - MIDNIGHT),
        ("", "{i} @{ticks:012X}{f};", None, 100),
        ("", "rx1 @{ticks:012X}{f};", None, 100),
        ("time,frame", ",{beast}", None, 100),
        ("", 'x,"{adsbee}"', None, 100),
    ],
)
def test_a_given_clock(kernel, heading, form, clock, start):
    frames, times, _ = load(written(form, heading), clock=clock, warn=False)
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


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        *[(f"{name},frame", "1408232560,{f}") for name in ("sensor_id", "sensor")],
        *[(f"{name},frame", "{s},{f}") for name in ("timeout", "time_delta", "processing_time_ms")],
        *[("date,frame", date + ",{f}") for date in ("20231114", "2023-11-14")],
        *[("", form) for form in ("{i} {f}", "{i}:*{f};", "rx1 *{f};", "52.3,4.76,{f}")],
        ("", "{part},{f}"),
        ("time,frame", "07{d:%M%S.%f},{f}"),
    ],
)
def test_numbers_that_are_no_times(kernel, heading, form):
    steps = [0.37 * i for i in range(40)]
    frames, times, capture = load(written(form, heading, steps), warn=False)
    assert (frames, times, capture.bad_times.total) == (FRAMES, [None] * 40, 0)


@pytest.mark.parametrize(
    ("heading", "form", "first", "said"),
    [
        ("time_s,frame", "{w}000,{f}", START, "milliseconds since 1970, whatever its name says"),
        ("time_ms,frame", "{t},{f}", START / 1e3, "if it is seconds since 1970"),
        (
            "time_ms,frame",
            '"1,{i:03}",{f}',
            1,
            "',' in column 'time_ms' is read as parting thousands",
        ),
        ("time_ms,frame", "1{i:02}.250,{f}", 0.10025, "is read as a decimal mark"),
        ("time,frame", "{t:.2E},{f}", START, "rounded"),
        ("", "{d:%Y-%j %T},{f}", None, "column 0 is not read as times: '2023-318 22:13:20'"),
        ("", "{i} *{f};", None, "numbers before the frames are not read as times"),
    ],
)
def test_a_guess_is_said(heading, form, first, said):
    with pytest.warns(mc.CaptureWarning, match=said):
        assert load(written(form, heading))[1][0] == first


def test_whole_numbers_that_could_be_milliseconds():
    steps = [i * i // 8 / 1000 for i in range(40)]
    with pytest.warns(mc.CaptureWarning, match="read as seconds; if it counts ticks"):
        load(written("{ms},{f}", "time,frame", steps))
    busy = written("{ms},{f}", "time,frame", [i // 3 / 1000 for i in range(40)])
    assert load(busy, time_column="time")[1][-1] == 13


@pytest.mark.parametrize(("blank", "bad"), [("", 0), ("NA", 2), ("0", 2), ("0000.5", 2)])
@pytest.mark.parametrize("cell", ["{f}", "{beast}"])
def test_a_row_with_no_time_gets_none_from_another_clock(kernel, blank, bad, cell):
    rows = written("{t}," + cell).split()
    for at in 0, 30:
        rows[at] = blank + rows[at][rows[at].index(",") :]
    frames, times, capture = load("\n".join(rows), warn=False)
    assert times == [None if at in (0, 30) else START + step for at, step in enumerate(STEPS)]
    assert (frames, capture.bad_times.total) == (FRAMES, bad)


def test_a_column_of_numbers_that_are_mostly_too_long(kernel):
    frames, times, capture = load(f"time,frame\n1e99,{FRAMES[0]}\n5,{FRAMES[1]}\n", warn=False)
    assert (frames, times, capture.bad_times.total) == (FRAMES[:2], [None, 5], 1)


def test_times_that_start_late_keep_their_unit(kernel):
    text = "time_ms,frame\n" + written(",{f}") * 3 + written("{ms},{f}")
    assert load(text)[1] == [None] * 120 + STEPS


@pytest.mark.parametrize("start", ["", "[readsb] ", "Nov 14 01:02:03 pi readsb[7]: "])
@pytest.mark.parametrize("record", ["*{f};", "@{ticks:012X}{f};"])
def test_a_console_through_a_logger(kernel, start, record):
    lines = record, "CRC: 000000", "utcTime: {d:%T} epoch: {t}", " ME: 58C382D690C8AC"
    text = written("\n".join(start + line for line in lines))
    frames, times, capture = load(text[: text.rindex("utcTime")])
    assert (frames, capture.format) == (FRAMES, "console")
    assert times == [START + step for step in STEPS[:-1]] + [None]
