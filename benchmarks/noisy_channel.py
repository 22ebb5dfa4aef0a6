"""Frames through Gaussian noise, with the log odds of each bit."""

from statistics import NormalDist

import numpy as np


def through_noise(sent, share_wrong, seed=0, gain=1):
    """Each bit is +1 or -1, plus noise that flips that share. With no gain, there is only noise."""
    sigma = -1 / NormalDist().inv_cdf(share_wrong)
    heard = np.random.default_rng(seed).standard_normal((len(sent), 112), np.float32) * sigma
    heard += gain * (np.unpackbits(sent, axis=1).astype(np.float32) * 2 - 1)
    return np.packbits(heard > 0, axis=1), abs(heard) * (2 / sigma**2)
