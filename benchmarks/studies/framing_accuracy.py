"""How many frames the framer finds, and how many are false. Name sections to run only those.

A cell holds the true frames, and in brackets the false. `bits` and `real` need MODESCRC_CAPTURES.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

import numpy as np

import modescrc as mc

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from skies import DUMP1090, interference, sky, traffic, with_flaws

CAPTURES = Path(os.environ["MODESCRC_CAPTURES"]) if os.environ.get("MODESCRC_CAPTURES") else None
LEVELS = 6, 7, 8, 9, 10, 12, 15, 20, 30
COUNT, PIECE = 2000, 1 << 24


def pairs_of(found):
    return [*zip(found.time.tolist(), mc.to_hex(found.frames).tolist(), strict=True)]


def ours(samples, effort="high", rate=2.4e6, format="cu8"):
    return pairs_of(mc.find_frames(samples, rate=rate, format=format, effort=effort))


def theirs(samples):
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(path := Path(folder, "samples"))
        said = subprocess.run(
            [*DUMP1090, "--ifile", path], check=True, capture_output=True, text=True
        )
    lines = [line for line in said.stdout.splitlines() if line.startswith("@")]
    return [(int(line[1:13], 16) / 12e6, line[13:-1].upper()) for line in lines]


DECODERS = {
    "high effort": ours,
    "low effort": partial(ours, effort="low"),
    "dump1090-mutability": theirs,
}


def lateness(found, sent):
    """Of the true frames: those with every bit right, each once, within half a millisecond."""
    times, errors = defaultdict(list), []
    for time, frame in sent:
        times[frame].append(time)
    for time, frame in found:
        nearest = min(times[frame], key=lambda when: abs(when - time), default=np.inf)
        if abs(time - nearest) < 5e-4:
            times[frame].remove(nearest)
            errors.append(time - nearest)
    return np.array(errors)


def scored(found, sent):
    true = len(lateness(found, sent))
    return true, len(found) - true


def print_row(*cells):
    texts = (
        "{:,} ({:,})".format(*cell) if isinstance(cell, tuple) else str(cell) for cell in cells
    )
    print("|", " | ".join(texts), "|", flush=True)


def start_table(title, *headings):
    print(f"\n{title}\n")
    print_row(*headings)
    print_row(*["---"] * len(headings))


def compare(label, samples, sent):
    print_row(label, *(scored(decoder(samples), sent) for decoder in DECODERS.values()))


def on_levels():
    heard = traffic(COUNT, aircraft=20)
    start_table(
        f"{COUNT:,} replies from 20 flawed transponders, 1,900 a second", "SNR, dB", *DECODERS
    )
    for snr in LEVELS:
        compare(snr, with_flaws(heard, (snr - 1, snr + 1)), pairs_of(heard))


def on_radios():
    heard = traffic(COUNT, aircraft=20)
    sent, recorded = pairs_of(heard), partial(with_flaws, heard, (8, 20))
    start_table("The same at 8 to 20 dB", "Radio", *DECODERS)
    compare("as it should be", recorded(), sent)
    compare("500 kHz off centre", recorded(frequency_offset=500e3), sent)
    compare("1 MHz off centre", recorded(frequency_offset=1e6), sent)
    compare("DC at three times the noise", recorded(dc=0.06), sent)
    slow = recorded(rate=2e6, format="cf32").view(np.complex64)
    halves = np.array_split(np.fft.fft(slow, 1 << 22), 2)
    fast = (
        2 * np.fft.ifft(np.concatenate([halves[0], np.zeros(1 << 22), halves[1]]))[: 2 * len(slow)]
    )
    for label, samples, rate in ("2 MHz", slow, 2e6), ("2 MHz, resampled to 4", fast, 4e6):
        print_row(
            label, *(scored(ours(samples, e, rate, "cf32"), sent) for e in ("high", "low")), ""
        )


def on_overlaps():
    """Fifty replies come alone first, so that the aircraft are known."""
    heard, rng = traffic(1050, aircraft=10, mix={17: 1}, no_squitter=0), np.random.default_rng(0)
    number, is_paired = np.arange(1050), np.arange(1050) >= 50
    heard.time = 4e-4 * (1 + number - number % 2 * is_paired) + rng.uniform(0, 80e-6, 1050)
    apart = heard.address != heard.address[number ^ 1]  # a transponder sends one at a time
    is_weaker = is_paired & (number % 2 == 1)
    wanted = {
        pair for pair, chosen in zip(pairs_of(heard), is_weaker & apart, strict=True) if chosen
    }
    start_table(
        f"The weaker found, of {len(wanted)} pairs that overlap; the stronger is at 28 dB",
        "Weaker by, dB",
        *DECODERS,
    )
    for by in 0, 3, 6, 10, 15:
        offsets = rng.uniform(-70e3, 70e3, 1050)
        samples = mc.simulate.modulate(
            heard, snr=28 - by * is_weaker, frequency_offset=offsets, phase_bend=0.5
        )
        print_row(by, *(len(lateness(decoder(samples), wanted)) for decoder in DECODERS.values()))


def on_a_busy_sky():
    heard, samples = sky(3)
    start_table(f"A busy sky, with {len(heard):,} replies", "", *DECODERS)
    found, sent = [decoder(samples) for decoder in DECODERS.values()], pairs_of(heard)
    print_row("frames", *(scored(each, sent) for each in found))
    errors = [lateness(each, sent) for each in found]
    usual = [each[abs(each - np.median(each)) < 1e-6] for each in errors]
    print_row("spread of times, ns", *(round(1e9 * each.std()) for each in usual[:2]), "")
    print_row(
        "invented aircraft",
        *(len(announced_in(each) - set(heard.fleet.tolist())) for each in found),
    )
    for name, junk in interference(1).items():
        print_row(f"frames in {name}", *(len(decoder(junk)) for decoder in DECODERS.values()))


def announced_in(found):
    return {int(frame[2:8], 16) for _, frame in found if int(frame[:2], 16) >> 3 in (11, 17, 18)}


def on_first_frames():
    """As in a short recording, where one reply is all that an aircraft sends."""
    rng, frames = np.random.default_rng(0), traffic(COUNT, mix={17: 1}, no_squitter=0).frames.copy()
    frames[:, 1:4] = rng.integers(0, 256, (COUNT, 3))
    frames[::2, 0], frames[::2, 4:] = 0x5D, 0
    frames, time = mc.encode_pi(frames), 4e-4 * (1 + np.arange(COUNT)) + rng.uniform(0, 1e-5, COUNT)
    sent = [*zip(time.tolist(), mc.to_hex(frames).tolist(), strict=True)]
    start_table(f"{COUNT:,} aircraft that each send one DF11 or DF17", "SNR, dB", *DECODERS)
    for snr in 8, 10, 12, 20:
        compare(snr, mc.simulate.modulate(frames, time, snr=snr), sent)


def on_data_parity():
    heard = traffic(2 * COUNT, aircraft=20, mix={20: 2, 21: 1}, data_parity=0.3)
    sent, mode_ac = pairs_of(heard), {"mode_ac": 3000, "mode_ac_snr": np.arange(6, 31)}
    kinds = [
        {p for p, has in zip(sent, heard.overlay, strict=True) if has == kind}
        for kind in (True, False)
    ]
    title = "{:,} Comm-B replies with Data Parity and {:,} without, among Mode A/C".format(
        *map(len, kinds)
    )
    start_table(
        title, "SNR, dB", "with, found", "without, found", "errors that passed as Data Parity"
    )
    for snr in 8, 10, 14, 20:
        receiver = mc.Receiver(strict=True, addresses=heard.fleet, data_parity=np.unique(heard.bds))
        samples = with_flaws(heard, (snr - 1, snr + 1), **mode_ac)
        found = mc.find_frames(samples, rate=2.4e6, format="cu8", receiver=receiver)
        pairs = pairs_of(found)
        claimed = [pair for pair, bds in zip(pairs, found.bds, strict=True) if bds >= 0]
        print_row(
            snr, *(len(lateness(pairs, kind)) for kind in kinds), scored(claimed, kinds[0])[1]
        )


def on_real_recordings():
    start_table(
        "Real recordings: frames, and in brackets aircraft",
        "Recording",
        "high effort",
        "low effort",
    )
    for name, format, rate in (
        ("eifel.sigmf-data", "cf32", 2e6),
        ("modes1_2000000.cu8", "cu8", 2e6),
        ("dump1090rs_2400000.cs16", "cs16", 2.4e6),
    ):
        data = (CAPTURES.parent / "samples" / name).read_bytes()
        found = (mc.find_frames(data, rate=rate, format=format, effort=e) for e in ("high", "low"))
        print_row(name, *((len(each), len(set(each.address.tolist()))) for each in found))
    if (script := CAPTURES.parent / "sky.py").exists():
        other = runpy.run_path(str(script))
        start_table("Skies from another modulator", "Sky", *DECODERS, "spread of times, ns")
        for name in other["SKIES"]:
            samples, sent = other["make"](name)
            *both, spread = other["score"](ours(samples), sent)
            low = other["score"](ours(samples, "low"), sent)[:2]
            print_row(
                f"{name}, {len(sent):,} sent",
                tuple(both),
                low,
                scored(theirs(samples), sent),
                round(spread),
            )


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
    print("\nReal frames planted in random bits\n")
    batches = list(mc.read(CAPTURES / "adsbmap_2026-07-14.beast", warn=False))
    frames, time = (np.concatenate([getattr(b, n) for b in batches]) for n in ("frames", "time"))
    heard = mc.Receiver().check(frames, time)
    fleet, wanted = (
        set(heard.address[heard.accepted].tolist()),
        heard.accepted & (heard.status != 1),
    )
    for phases in 1, 8:
        total, seed = Counter(), 0
        while total["offsets"] < 1e9:
            offsets, sent, found = planted_in_noise(frames[wanted], time[wanted], phases, seed)
            false = [frame for offset, frame in found if (offset, frame) not in sent]
            senders = set(mc.Receiver().check(false).address.tolist())
            total.update(offsets=offsets, sent=len(sent), true=len(found) - len(false))
            total.update(false=len(false), invented=len(senders - fleet))
            seed += 1
        print(
            f"{phases} phases, {total['offsets']:.2g} offsets: {total['true'] / total['sent']:.2%} "
            f"found, {total['false'] / total['offsets'] * 1e9:.1f} false in 1e9 "
            f"offsets, {total['invented']} invented aircraft",
            flush=True,
        )


SECTIONS = {
    "levels": on_levels,
    "radios": on_radios,
    "overlaps": on_overlaps,
    "busy": on_a_busy_sky,
    "first": on_first_frames,
    "data-parity": on_data_parity,
}
REAL = {"real": on_real_recordings, "bits": on_bits}

if __name__ == "__main__":
    for section in sys.argv[1:] or [*SECTIONS, *(REAL if CAPTURES else ())]:
        if section in REAL and not CAPTURES:
            sys.exit("set MODESCRC_CAPTURES to the folder of real captures")
        (SECTIONS | REAL)[section]()
