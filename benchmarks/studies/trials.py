"""Streams with some frames under trial, and the share of those that a strict receiver passes."""

import warnings
from typing import NamedTuple

import numpy as np

import modescrc as mc

REPLIES = 0, 4, 5, 16, 20, 21
ANNOUNCING = 11, 17, 18


class Stream(NamedTuple):
    frames: np.ndarray
    time: np.ndarray | None
    seeds: np.ndarray  # a log of replies alone needs to be told its aircraft
    on_trial: np.ndarray

    def heard_by(self, **settings):
        return mc.Receiver(addresses=self.seeds, **settings).check(self.frames, self.time)

    def pick(self, rows):
        time = None if self.time is None else self.time[rows]
        return Stream(self.frames[rows], time, self.seeds, self.on_trial[rows])


def real_streams(folder):
    for path in sorted(folder.iterdir()):
        if path.suffix in (".md", ".json"):
            continue
        with warnings.catch_warnings(action="ignore"):
            batches = list(mc.read(path))
        frames = np.concatenate([batch.frames for batch in batches])
        time = np.concatenate([batch.time for batch in batches])
        seeds = []
        if path.stem in ("pymodes_df20", "pymodes_df21"):  # their second column is the address
            seeds = [int(line.split(",")[1], 16) for line in path.read_text().splitlines()]
        yield Stream(frames, time, np.unique(np.uint32(seeds)), np.ones(len(frames), bool))


def passed(streams):
    """Of the frames on trial that the default accepts, how many strict passes, and their number."""
    totals = np.zeros(2, np.int64)
    for stream in streams:
        for k, strict in enumerate((True, False)):
            totals[k] += stream.heard_by(strict=strict).accepted[stream.on_trial].sum()
    return totals


def with_noise(stream, rng, each=4):
    """After each accepted frame come `each` random replies, from aircraft that have been heard."""
    heard = stream.heard_by()
    stream, addresses = stream.pick(heard.accepted), heard.address[heard.accepted]
    source = np.repeat(np.arange(len(addresses)), each + 1)
    stream, noise = stream.pick(source), np.arange(len(source)) % (each + 1) > 0
    firsts = [first for first in range(256) if first >> 3 in REPLIES or first >> 3 >= 24]
    rows = rng.integers(0, 256, (noise.sum(), 14), np.uint8)
    rows[:, 0] = rng.choice(firsts, len(rows))
    stream.frames[noise] = mc.encode_ap(rows, addresses[rng.integers(0, source[noise] + 1)])
    return stream._replace(on_trial=noise)


def in_pairs(stream, rng):
    """The accepted frames, with aircraft renamed in random pairs that differ in the last bit."""
    heard = stream.heard_by()
    stream, df = stream.pick(heard.accepted), heard.df[heard.accepted]
    fleet, who = np.unique(heard.address[heard.accepted], return_inverse=True)
    place = rng.permutation(len(fleet))
    names = 2 + 2 * rng.choice(1 << 22, len(fleet), replace=False)[place // 2] + place % 2
    frames, address = heard.frames[heard.accepted], names[who]
    announces, code = np.isin(df, ANNOUNCING), heard.code[heard.accepted].clip(0)
    frames[announces, 1:4] = address[announces].astype(">u4")[:, None].view(np.uint8)[:, 1:]
    frames = mc.encode_ap(frames, np.where(announces, code, address))
    return stream._replace(frames=frames, seeds=names if len(stream.seeds) else stream.seeds)


def with_flips(stream, rng, share=0.02):
    """That share of the replies have their last bit flipped."""
    frames = stream.frames.copy()
    flipped = np.isin(frames[:, 0] >> 3, REPLIES) & (rng.random(len(frames)) < share)
    frames[flipped, np.where(frames[flipped, 0] > 0x7F, 13, 6)] ^= 1
    return stream._replace(frames=frames, on_trial=flipped)


def in_tenths(stream, rng):
    part = rng.integers(0, 10, len(stream.frames))
    return [stream.pick(part == k) for k in range(10)]


CONDITIONS = {
    "as recorded": lambda stream, rng: [stream],
    "with no times": lambda stream, rng: [stream._replace(time=None)],
    "each frame twice": lambda stream, rng: [stream.pick(np.arange(2 * len(stream.frames)) // 2)],
    "one frame in ten": in_tenths,
}
