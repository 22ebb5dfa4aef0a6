"""How much `correct` wins back from log odds, and whether its odds are honest.

It is seeded, and does not depend on the hardware. Each bit of a long frame is sent as +1 or -1,
and Gaussian noise is added. The log odds are those that such a channel truly has.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np

import modescrc as mc

sys.path.insert(0, str(Path(__file__).parent.parent))
from noisy_channel import through_noise

COUNT = 200_000
SHARES_WRONG = 0.01, 0.02, 0.03, 0.05


def wrong_ones(fixed, sent):
    return (fixed.corrected >= 0) & (fixed.frames != sent).any(axis=1)


def recovery(sent):
    print(f"Of {len(sent):,} squitters, with min_odds=100")
    print("| Bits wrong | Right, `max_bits=2` | Right, `log_odds` | Wrong | Pure noise taken |")
    print("|---|---|---|---|---|")
    for share in SHARES_WRONG:
        rows, log_odds = through_noise(sent, share)
        blind, fixed = mc.correct(rows, 2), mc.correct(rows, log_odds=log_odds)
        right = [((r.corrected >= 0) & ~wrong_ones(r, sent)).mean() for r in (blind, fixed)]
        rows, log_odds = through_noise(sent, share, seed=1, gain=0)
        noise = (mc.correct(rows, log_odds=log_odds).corrected >= 0).mean()
        cells = (
            f"{share:.0%}",
            *(f"{r:.1%}" for r in right),
            f"{wrong_ones(fixed, sent).mean():.3%}",
        )
        print(f"| {' | '.join(cells)} | {noise:.3%} |")


def honesty(sent):
    """Random words with the log odds of real frames are the noise that is hardest to tell."""
    words = np.random.default_rng(2).integers(0, 256, sent.shape, np.uint8)
    print("Wrong repairs: counted (as their odds predict) of those given such odds")
    for share in 0.03, 0.05:
        for label, step in ("frames alone", len(sent)), ("half random words", 2):
            on_air = sent.copy()
            on_air[step - 1 :: step] = words[step - 1 :: step]
            rows, log_odds = through_noise(on_air, share)
            fixed = mc.correct(rows, log_odds=log_odds, min_odds=10, bits=112)
            cells, is_wrong = [], wrong_ones(fixed, sent)
            for low, high in pairwise((10, 100, 200, 1000, np.inf)):
                chosen = (fixed.corrected >= 0) & (fixed.odds >= low) & (fixed.odds < high)
                counts = is_wrong[chosen].sum(), (1 / (1 + fixed.odds[chosen])).sum(), chosen.sum()
                cells.append("{}-{}: {} ({:.0f}) of {:,}".format(low, high, *counts))
            print(f"  {share:.0%} wrong, {label}:", "; ".join(cells))


if __name__ == "__main__":
    squitters = mc.simulate.traffic(COUNT, mix={17: 1}).sent
    recovery(squitters)
    honesty(squitters)
