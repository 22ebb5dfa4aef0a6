"""Small captures, and reading them whole."""

import io

import modescrc as mc

HEARD = mc.simulate.traffic(40)
FRAMES = mc.to_hex(HEARD.frames).tolist()


def gather(capture):
    batches = list(capture)
    frames = [frame for batch in batches for frame in mc.to_hex(batch.frames).tolist()]
    times = [None if t != t else t for batch in batches for t in batch.time.tolist()]
    return frames, times, capture


def load(data, **options):
    source = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return gather(mc.read(source, **options))


def record(kind, body):
    return bytes([0x1A, kind]) + body.replace(b"\x1a", b"\x1a\x1a")


def beast(frame, counter=0, signal=0):
    raw = bytes.fromhex(frame)
    return record(0x32 + (len(raw) == 14), counter.to_bytes(6) + bytes([signal]) + raw)
