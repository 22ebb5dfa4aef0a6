"""Folders, long silences, cut starts, stripped parity, samples, and closing."""

import gzip
import io
import os
import pickle
import socket
import threading

import numpy as np
import pytest
from reading import FRAMES, HEARD, beast, gather, load

import modescrc as mc
from support import ALL_CALL, SQUITTER

AVR = "".join(f"*{frame};\n" for frame in FRAMES)


def timed(start):
    return "".join(f"{start + i},{frame}\n" for i, frame in enumerate(FRAMES))


def test_a_folder_is_its_files_in_order(tmp_path):
    (tmp_path / "more").mkdir()
    files = {"2.csv": timed(1700000000), "3.csv": "", "10.csv": timed(1600000000) + "0123456789\n"}
    for name, text in (files | {".hidden": "x", "_SUCCESS": ""}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "more/a.gz").write_bytes(gzip.compress(AVR.encode()))
    with pytest.warns(mc.CaptureWarning):
        frames, times, capture = gather(mc.read(tmp_path))
    assert frames == FRAMES * 3 and times[::40] == [1700000000, 1600000000, None]
    assert capture.skipped == {"no_frame": (1, ["line 41 of 10.csv"])}
    assert capture.name == str(tmp_path) and capture._reader.share_read() == 1
    order, empty = capture.reading.guesses
    assert empty == f"{tmp_path / '3.csv'}: no frames found: it is empty."
    assert f"out of time order: {tmp_path / '10.csv'} starts" in order


def test_a_folder_that_cannot_be_read(tmp_path):
    with pytest.raises(mc.CaptureError, match="has no files"):
        mc.read(tmp_path)
    (tmp_path / "b").write_text("Notes on the antenna\n")
    with pytest.raises(mc.CaptureError, match=r"b: no frames found"):
        list(mc.read(tmp_path))


def test_notes_in_a_folder_are_a_warning(tmp_path):
    for name, text in {"a": AVR, "b": "Notes on the antenna\n", "c": AVR}.items():
        (tmp_path / name).write_text(text)
    with pytest.warns(mc.CaptureWarning, match=r"b: no frames found"):
        assert gather(mc.read(tmp_path))[0] == FRAMES * 2


def test_damage_in_a_folder_is_raised_after_the_rest_has_been_read(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(AVR.encode())[:12])
    (tmp_path / "b").write_text(AVR)
    capture = mc.read(tmp_path)
    assert len(next(capture)) == 40
    with pytest.raises(mc.CaptureError, match=r"a\.gz: the gzip archive is damaged"):
        next(capture)


def test_a_batch_can_be_pickled(tmp_path):
    (tmp_path / "a").write_text(timed(1700000000))
    (batch,) = mc.read(tmp_path / "a")
    again = pickle.loads(pickle.dumps(batch))
    assert (again.frames == HEARD.frames).all() and again.time[1] == 1700000001


@pytest.mark.parametrize("module", ["reader", "notes"])
def test_skipped_lines_that_either_release_pickled(module):
    stored = b"cmodescrc.capture.%s\nSkipped\n(I1\n(Vline 3\nltR." % module.encode()
    assert pickle.loads(stored).places == ["line 3"]


@pytest.mark.parametrize("blank", ["\n", " \r\n", ",,\n", "\r"])
@pytest.mark.parametrize("heading", ["", "n,t,frame"])
def test_any_number_of_blank_lines(blank, heading):
    end, count = blank.lstrip(" ,"), 30_000_000 if (blank, heading) == ("\n", "") else 2_200_000
    rows = f"1,2.5,{SQUITTER}{end}" * 3 + "1,2,0123456789"
    frames, times, capture = load(f"{blank * 9999}{heading}{end}{blank * count}{rows}", warn=False)
    assert (frames, times) == ([SQUITTER] * 3, [2.5 if heading else None] * 3)
    assert capture.skipped == {"no_frame": (1, [f"line {count + 10004}"])}


def test_frames_on_both_sides_of_a_gap(kernel):
    assert load(f"*{ALL_CALL};" + "\n" * 70_000 + AVR)[0] == [ALL_CALL, *FRAMES]
    with pytest.raises(mc.CaptureError, match="blank lines"):
        load("\n" * 3_000_000)


def test_a_line_of_frames_may_be_any_length(compiled):
    assert load(AVR.replace("\n", "") * 2500)[0] == FRAMES * 2500


@pytest.mark.parametrize(
    "form", ["*{};\n", "*{};", "@000000B71B00{};\r\n", "#MDS*{};(1,-80,3,0000000002DC6C00)\r\n"]
)
def test_a_serial_capture_may_start_at_any_byte(form):
    first, second = "8D4840D6202CC371C32CE0576098", "8D40621D58C382D690C8AC286377"
    rest = "".join(map(form.format, FRAMES))
    expected = load(rest)[1]
    for frame in first, second, "20001718123456":
        for start in range(len(line := form.format(frame))):
            frames, times, _ = load(line[start:] + rest, warn=False)
            assert frames in ([frame, *FRAMES], FRAMES) and times[-40:] == expected, line[start:]
            assert start or frames[0] == frame


def test_stripped_parity(kernel):
    squitter, reply = "8DABC12358B98537ACF3D0176E8C", "200017B0E77854"
    text = f"{squitter[:-6]}000000\n200017B0ABC123\n"
    assert load(text, stripped_parity=True)[0] == [squitter, reply]


@pytest.mark.parametrize(
    "options",
    [
        {"format": "cu8"},
        {"rate": 2e6},
        {"format": "cu8", "rate": 2e6, "clock": "gps"},
        {"format": "cu8", "rate": 2e6, "stripped_parity": True},
        {"format": "cu8", "rate": 2e6, "column": 1},
    ],
)
def test_options_that_do_not_go_together(options):
    with pytest.raises(ValueError, match=r"samples|no columns"):
        mc.read(io.BytesIO(), **options)


@pytest.fixture(params=["pipe", "feed"])
def live(request):
    """A capture, and a function that sends to it."""
    if request.param == "pipe":
        ends = os.pipe()
        with open(ends[0], "rb") as source, open(ends[1], "wb", 0) as sink:
            yield mc.read(source), sink.write
    else:
        with socket.create_server(("127.0.0.1", 0)) as server:
            capture = mc.read(f"tcp://127.0.0.1:{server.getsockname()[1]}")
            with server.accept()[0] as connection, capture:
                yield capture, connection.sendall


@pytest.mark.parametrize(
    "sent", [b"", b"HTTP/1.1 400", AVR.encode() + b"*8D48", beast(SQUITTER, 9)]
)
def test_another_thread_can_close_a_read_that_is_waiting(live, sent):
    capture, send = live
    send(sent)
    ended = []
    reader = threading.Thread(target=lambda: ended.append(list(capture)), daemon=True)
    reader.start()
    reader.join(0.1)
    assert reader.is_alive()
    capture.close()
    reader.join(20)
    assert ended and not list(capture) and not capture.skipped


def test_stop_delivers_what_has_arrived(live):
    capture, send = live
    send(b"".join(beast(frame, 7 + i) for i, frame in enumerate(FRAMES)) + b"\x1a3cut")
    threading.Timer(0.1, lambda: stop_once_read(capture)).start()
    batches = list(capture)
    assert (np.concatenate([batch.frames for batch in batches]) == HEARD.frames).all()
    assert not capture.skipped


def stop_once_read(capture):
    while not capture._reader.current.input.consumed:
        threading.Event().wait(0.01)
    capture.stop()


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        (b"HTTP/1.1 400\r\n", "text that starts 'HTTP/1.1 400'"),
        (b"*0000;\n" * 2, "only 2 keep-alives"),
    ],
)
def test_a_source_with_no_frames_can_say_what_it_has(live, sent, said):
    capture, send = live
    assert capture.diagnosis() is None
    send(sent)
    threading.Thread(target=list, args=(capture,), daemon=True).start()
    for _ in range(2000):
        if capture.diagnosis() == said:
            break
        threading.Event().wait(0.01)
    assert capture.diagnosis() == said
    capture.close()
