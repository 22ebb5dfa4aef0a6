"""What `install()` gains in whichever pyModeS is installed, and what filtering first does."""

import math
from importlib import import_module
from importlib.metadata import version

import pyModeS

import modescrc as mc
from modescrc.cli.timing import race
from modescrc.compat import pymodes as compat

IS_2 = version("pyModeS").startswith("2.")


def decode(text):
    if not IS_2:
        try:
            return pyModeS.decode(text)
        except ValueError as error:
            return str(error)
    return pyModeS.crc(text), pyModeS.icao(text), pyModeS.bds.infer(text)


def gain(label, work):
    best, answers = dict.fromkeys(("before", "after"), math.inf), {}
    for _ in range(40):
        for state, switch in ("after", compat.install), ("before", compat.uninstall):
            switch()
            answers[state] = work()
            best[state] = min(best[state], race({state: work}, 0.1)[state])
    assert answers["before"] == answers["after"]
    print(f"  {label}: {best['before'] / best['after']:.2f}x")


def main():
    print("pyModeS", version("pyModeS"))
    long = mc.to_hex(mc.simulate.traffic(1000, mix={17: 2, 20: 1}).frames).tolist()
    for name in ("c_common", "py_common") if IS_2 else ("util",):
        module = import_module(f"pyModeS.{name}")
        gain(f"{module.__name__}.crc", lambda module=module: [*map(module.crc, long)])
    mixed = mc.to_hex(mc.simulate.traffic(1000).frames).tolist()
    gain("a whole decode", lambda: [*map(decode, mixed)])

    for noise in 0.5, 0.9:
        texts = mc.to_hex(mc.simulate.traffic(5000, noise=noise, aircraft=20).frames)

        def filtered(texts=texts):
            result = mc.Receiver().check(texts)
            return [*map(decode, mc.to_hex(result.frames[result.accepted]).tolist())]

        best = race({"all": lambda t=texts: [*map(decode, t.tolist())], "filtered": filtered}, 9)
        print(f"  Receiver first, {noise:.0%} noise: {best['all'] / best['filtered']:.2f}x")


if __name__ == "__main__":
    main()
