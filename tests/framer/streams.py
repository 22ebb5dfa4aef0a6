"""Streams of bits and of samples, with frames planted in them."""

import io

import numpy as np

import modescrc as mc

PREAMBLE = [1, 1, 0, 0, 0, 0, 0, 0], [1, 1, 0.05, 1, 1, 0.05, 0.05, 0.05]


def bits_of(frame):
    return np.unpackbits(np.frombuffer(bytes.fromhex(frame), np.uint8))


def random_bits(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, np.uint8)


def plant(bits, offset, frame, phases=1, copies=1):
    """At `copies` neighbouring offsets. Gives the elements of the first copy."""
    places = offset + phases * np.arange(4 * len(frame))
    for copy in range(copies):
        bits[places + copy] = bits_of(frame)
    return places


def planted(frames, gap=200, phases=1, copies=1):
    """Frame k lies at offset (k + 1) * gap * phases."""
    bits = random_bits((len(frames) + 2) * gap * phases)
    for number, frame in enumerate(frames, 1):
        plant(bits, number * gap * phases, frame, phases, copies)
    return bits


def hex_of(found):
    return mc.to_hex(found.frames).tolist()


def rows(*pieces):
    """Every column of some results, a row at a time."""
    columns = [
        [getattr(piece, name).tolist() for name in (*piece._fields, "signal", "_rms")]
        for piece in pieces
    ]
    return [row for piece in columns for row in zip(*piece, strict=True)]


def in_pieces(framer, bits, cuts, confidence=None):
    sure = [None] * (len(cuts) + 1) if confidence is None else np.split(confidence, cuts)
    fed = [framer.feed(*piece) for piece in zip(np.split(bits, cuts), sure, strict=True)]
    return rows(*fed, framer.finish())


def hard_stream(phases, seed, count=70):
    """Bits and confidence, with frames that are damaged, overlap, and may lack a preamble."""
    rng = np.random.default_rng(seed)
    heard = mc.simulate.traffic(count, seed=seed, aircraft=6, realistic=True)
    bits = random_bits(180 * count * phases, seed)
    confidence = rng.random(len(bits)) * 0.6
    offsets = np.sort(rng.integers(8 * phases, len(bits) - 113 * phases, count))
    for offset, frame in zip(offsets, mc.to_hex(heard.frames).tolist(), strict=True):
        for copy in range(rng.integers(1, min(phases, 4) + 1)):
            places = plant(bits, offset + copy, frame, phases)
            confidence[places] = rng.normal(1, 0.25, len(places)).clip(0)
            wrong = rng.choice(places, rng.choice([0, 0, 0, 1, 1, 2, 3]), replace=False)
            bits[wrong] ^= 1
            confidence[wrong] *= rng.choice([0.1, 0.1, 1])
            if rng.random() < 0.5:
                before = places[:8] - 8 * phases
                bits[before], confidence[before] = PREAMBLE
    return bits, confidence


class Trickle(io.RawIOBase):
    """A pipe that gives a few bytes at a time."""

    def __init__(self, data, step):
        self._file, self._step = io.BytesIO(data), step

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._file.readinto(memoryview(buffer)[: self._step])


def with_flaws(heard, snr=(6, 30), seed=0, **settings):
    """Samples of a fleet whose transponders each have a strength and flaws of their own."""
    rng = np.random.default_rng(seed)
    sender = np.searchsorted(heard.fleet, heard.address)
    ranges = {
        "snr": snr,
        "frequency_offset": (-70e3, 70e3),
        "phase_bend": (-1, 1),
        "phase_settling": (-0.5, 0.5),
        "pulse_jitter": (0, 30e-9),
        "pulse_widening": (-40e-9, 40e-9),
        "droop": (0, 1.5),
        "echo": (0, 0.2),
        "echo_delay": (0.2e-6, 1.5e-6),
    }
    flaws = {name: rng.uniform(*ends, len(heard.fleet))[sender] for name, ends in ranges.items()}
    flaws["preamble_phase"] = 2.6 * (sender % 2)
    return mc.simulate.modulate(heard, **flaws | settings)


def spaced(count, apart=250e-6, **settings):
    """Traffic in which no two replies overlap."""
    heard = mc.simulate.traffic(count, **{"aircraft": 8, "realistic": True} | settings)
    heard.time = apart * (1 + np.arange(count)) + np.random.default_rng(0).uniform(0, 1e-5, count)
    return heard


def matches(found, frames, time):
    """For each frame found, the one sent that has all its bits and its time; or -1."""
    time, frames = np.asarray(time), np.atleast_2d(mc.pack(frames))
    same = abs(found.time[:, None] - time) < 1e-6
    ours, theirs = np.nonzero(same)
    same[ours, theirs] = (found.frames[ours] == frames[theirs]).all(axis=1)
    sent = np.where(same.any(axis=1), same.argmax(axis=1), -1)
    assert len(set(sent[sent >= 0].tolist())) == (sent >= 0).sum(), "a frame came twice"
    return sent


def true_and_false(found, heard):
    sent = matches(found, heard.frames, heard.time)
    return int((sent >= 0).sum()), int((sent < 0).sum())
