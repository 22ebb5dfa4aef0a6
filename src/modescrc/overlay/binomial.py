"""The upper tail of the binomial distribution."""

from math import exp, lgamma, log, log1p


def chance_of_at_least(hits: int, misses: int, share: float) -> float:
    """The chance of `hits` or more in `hits + misses` draws that each hit with chance `share`.

    At or below the mean, where it is at least a half, it is given as 1.
    """
    draws = hits + misses
    if hits <= draws * share:
        return 1.0
    ways = lgamma(draws + 1) - lgamma(hits + 1) - lgamma(misses + 1)
    first = ways + hits * log(share) + misses * log1p(-share)
    total = term = 1.0  # in units of the first term, after which they only fall
    for more in range(hits, draws):
        term *= (draws - more) / (more + 1) * share / (1 - share)
        total += term
        if term < 1e-16 * total:
            break
    return min(exp(first + log(total)), 1.0)
