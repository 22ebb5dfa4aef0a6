"""How many frames the framer finds, and how many of them are false. Name sections to run only
those. `bits` and `real` need MODESCRC_CAPTURES; `levels` draws docs/guides/framing.svg."""

import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import modescrc as mc

DUMP1090 = "dump1090-mutability", "--raw", "--mlat", "--fix"
LEVELS = 6, 7, 8, 9, 10, 12, 15, 20, 30
PIECE = 1 << 24
HEADING = (
    "| SNR (dB) | modescrc, true | false | dump1090-mutability, true | false |\n" + "|---" * 5 + "|"
)


def captures():
    if not os.environ.get("MODESCRC_CAPTURES"):
        sys.exit("set MODESCRC_CAPTURES to the folder of real captures")
    return Path(os.environ["MODESCRC_CAPTURES"])


def planted_in_noise(frames, time, phases, seed):
    """The number of offsets, the (offset, frame) pairs that were planted, and those found."""
    rng, framer, pieces = np.random.default_rng(seed), mc.Framer(phases), []
    offsets = np.rint((time - time.min() + 1e-3) * 1e6 * phases).astype(np.int64)
    rows = np.unpackbits(frames, axis=1)
    is_sent = np.arange(112) < np.where(rows[:, :1], 112, 56)
    places, values = (offsets[:, None] + phases * np.arange(112))[is_sent], rows[is_sent]
    for start in range(0, places.max() + 1, PIECE):
        bits = np.unpackbits(np.frombuffer(rng.bytes(PIECE // 8), np.uint8))
        here = (places >= start) & (places < start + PIECE)
        bits[places[here] - start] = values[here]
        pieces.append(framer.feed(bits))
    found = [
        pair
        for piece in (*pieces, framer.finish())
        for pair in zip(piece.offset.tolist(), mc.to_hex(piece.frames).tolist(), strict=True)
    ]
    sent = set(zip(offsets.tolist(), mc.to_hex(frames).tolist(), strict=True))
    return len(pieces) * PIECE, sent, found


def on_bits():
    batches = list(mc.read(captures() / "adsbmap_2026-07-14.beast", warn=False))
    frames, time = (np.concatenate([getattr(b, n) for b in batches]) for n in ("frames", "time"))
    heard = mc.Receiver().check(frames, time)
    fleet, wanted = (
        set(heard.address[heard.accepted].tolist()),
        heard.accepted & (heard.status != 1),
    )
    for phases in 1, 8:
        total, seed = Counter(), 0
        while total["offsets"] < 2e9:
            offsets, sent, found = planted_in_noise(frames[wanted], time[wanted], phases, seed)
            false = [frame for offset, frame in found if (offset, frame) not in sent]
            senders = set(mc.Receiver().check(false).address.tolist())
            total.update(offsets=offsets, sent=len(sent), true=len(found) - len(false))
            total.update(false=len(false), invented=len(senders - fleet))
            seed += 1
        print(
            f"{phases} phases, {total['offsets']:.2g} offsets: {total['true'] / total['sent']:.2%} "
            f"found (target 99%), {total['false'] / total['offsets'] * 1e9:.1f} false in 1e9 "
            f"(target 10), {total['invented']} invented aircraft (target 0)",
            flush=True,
        )


def ours(path, format="cu8", rate=2.4e6):
    return [
        pair
        for batch in mc.read(path, format, rate=rate)
        for pair in zip(batch.time.tolist(), mc.to_hex(batch.frames).tolist(), strict=True)
    ]


def theirs(path):
    said = subprocess.run([*DUMP1090, "--ifile", path], check=True, capture_output=True, text=True)
    lines = [line for line in said.stdout.splitlines() if line.startswith("@")]
    return [(int(line[1:13], 16) / 12e6, line[13:-1].upper()) for line in lines]


def on_real_recordings():
    for name in "modes1_2000000.cu8", "dump1090rs_2400000.cs16":
        rate, format = name.rpartition("_")[2].split(".")
        frames = [
            frame for _, frame in ours(captures().parent / "samples" / name, format, int(rate))
        ]
        senders = Counter(f"{address:06X}" for address in mc.Receiver().check(frames).address)
        print(f"{name}: {len(frames)} frames, from {dict(senders)}")


def true_and_false(found, frames, sent_at):
    """A true frame has every bit right, and a time within a millisecond."""
    times = defaultdict(list)
    for frame, time in zip(mc.to_hex(frames).tolist(), sent_at.tolist(), strict=True):
        times[frame].append(time)
    true = sum(any(abs(time - sent) < 1e-3 for sent in times[frame]) for time, frame in found)
    return true, len(found) - true


def on_levels():
    """10,000 replies from 50 aircraft at 2,000 a second, so that a quarter overlap another."""
    heard, rng = mc.simulate.traffic(10_000, aircraft=50, realistic=True), np.random.default_rng(0)
    results = {"modescrc": [], "dump1090-mutability --fix": []}
    print(HEADING)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "samples")
        for level in (*LEVELS, None):
            snr = rng.uniform(*((5, 30) if level is None else (level - 1, level + 1)), 10_000)
            offset = rng.uniform(-200e3, 200e3, 10_000)
            mc.simulate.modulate(heard, snr=snr, frequency_offset=offset).tofile(path)
            row = [
                true_and_false(decoder(path), heard.frames, heard.time)
                for decoder in (ours, theirs)
            ]
            for column, counts in zip(results.values(), row, strict=True):
                column += [counts] * (level is not None)
            cells = (f"{count:,}" for counts in row for count in counts)
            print(f"| {level or '5 to 30'} |", " | ".join(cells), "|", flush=True)
    draw(results)


def on_first_frames():
    """As in a short recording, each of 5,000 DF11 and DF17 is all that its aircraft sends."""
    rng = np.random.default_rng(0)
    sent = mc.simulate.traffic(5000, mix={17: 1}, realistic=True).frames.copy()
    sent[:, 1:4] = rng.integers(0, 256, (5000, 3))
    sent[::2, 0], sent[::2, 4:] = 0x5D, 0
    sent, time = mc.encode_pi(sent), 4e-4 * (1 + np.arange(5000)) + rng.uniform(0, 1e-5, 5000)
    print(HEADING)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "samples")
        for level in 8, 10, 12, 20:
            offset = rng.uniform(-200e3, 200e3, 5000)
            mc.simulate.modulate(sent, time, snr=level, frequency_offset=offset).tofile(path)
            row = (true_and_false(decoder(path), sent, time) for decoder in (ours, theirs))
            print(f"| {level} |", " | ".join(f"{n:,}" for pair in row for n in pair), "|")


def draw(results):
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure((8, 3.4), layout="tight")
    titles = "True frames, of 10,000 sent", "False frames"
    for column, (axes, title) in enumerate(zip(figure.subplots(1, 2), titles, strict=True)):
        for (name, counts), style in zip(results.items(), ("o-", "s--"), strict=True):
            axes.plot(LEVELS, [pair[column] for pair in counts], style, label=name, markersize=4)
        axes.set(xlabel="signal to noise (dB)", title=title, ylim=(0, None))
        axes.grid(alpha=0.3)
    figure.axes[0].legend(loc="lower right", frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}):
        path = Path(__file__).parents[2] / "docs/guides/framing.svg"
        figure.savefig(path, metadata={"Date": None, "Creator": None})


SECTIONS = {
    "levels": on_levels,
    "first": on_first_frames,
    "bits": on_bits,
    "real": on_real_recordings,
}

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
