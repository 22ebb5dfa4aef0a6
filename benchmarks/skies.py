"""Simulated air, for the framer's benchmarks and its study."""

import numpy as np

import modescrc as mc

DUMP1090 = "dump1090-mutability", "--raw", "--mlat", "--fix"


def traffic(count, rate=1900, aircraft=60, **settings):
    settings = {"realistic": True, "no_squitter": 0.2} | settings
    return mc.simulate.traffic(count, rate=rate, aircraft=aircraft, **settings)


def with_flaws(heard, snr=(6, 30), **settings):
    """Samples of a fleet whose transponders each have a strength and flaws of their own."""
    rng, sender = np.random.default_rng(0), np.searchsorted(heard.fleet, heard.address)
    ranges = {
        "snr": snr,
        "frequency_offset": (-70e3, 70e3),
        "phase_bend": (-1, 1),
        "pulse_jitter": (0, 30e-9),
        "pulse_widening": (-40e-9, 40e-9),
        "droop": (0, 1.5),
        "echo": (0, 0.2),
        "echo_delay": (0.2e-6, 1.5e-6),
    }
    flaws = {name: rng.uniform(*ends, len(heard.fleet))[sender] for name, ends in ranges.items()}
    flaws |= {"preamble_phase": 2.6 * (sender % 2), "dc": 0.004}
    return mc.simulate.modulate(heard, **flaws | settings)


def sky(seconds, replies=1900, **settings):
    """So many `replies` a second at 6 to 30 dB, among half as many again of Mode A/C."""
    heard = traffic(int(replies * seconds), replies)
    mode_ac = {"mode_ac": replies * 3000 / 1900, "mode_ac_snr": np.arange(6, 31)}
    return heard, with_flaws(heard, duration=seconds, **mode_ac | settings)


def interference(seconds):
    """cu8 samples at 2.4 MHz that hold no reply, by name."""
    rng, microseconds = np.random.default_rng(0), np.arange(int(seconds * 2.4e6)) / 2.4
    noise = rng.standard_normal(2 * len(microseconds), np.float32).view(np.complex64) * 0.014
    carrier = (0.3 * np.exp(2j * np.pi * 0.17 * microseconds)).astype(np.complex64)
    is_on = (rng.random(len(noise)) < 0.4) & (microseconds % 300 < 150)
    kinds = {
        "a steady carrier": noise + carrier,
        "pairs of pulses": noise + carrier * np.isin(microseconds % 97 // 3, [0, 4]),
        "bursts of random pulses": noise + carrier * is_on,
        "clipping": noise * np.float32(100),
        "gaps of zeros": noise * (microseconds % 700 < 500),
    }
    return {
        name: np.rint(wave.view(np.float32) * 128 + 127.5).clip(0, 255).astype(np.uint8)
        for name, wave in kinds.items()
    }
