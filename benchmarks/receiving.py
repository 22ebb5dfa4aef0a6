"""The speed of a Receiver and of `correct`, each beside its target."""

from functools import partial

import numpy as np

import modescrc as mc
from modescrc.cli.timing import processor, race
from workloads import baseline, comm_b, mixed, report

DAMAGE = {"bit_error_rate": 0.01, "noise": 0.5}
COMPARED = 2000  # rows that the twin checks
OFFSETS = 0, 1, 8, 16, 31, 48, 64, 100, 1024, 2048, 4032, 4080


def against_baseline(label, target, call):
    report(label, target, {"baseline": baseline(comm_b().frames), "call": call})


def assert_same_as_twin(result_of):
    found = result_of(slice(None))
    with mc.use_kernel("python"):
        expected = result_of(slice(COMPARED))
    for name in expected._fields:
        assert np.array_equal(getattr(found, name)[:COMPARED], getattr(expected, name)), name


def checking(heard, timed=True, marked=False, **settings):
    frames = heard.frames
    time, marks = heard.time if timed else None, heard.uncertain if marked else None

    def afresh(rows):
        some_time, some_marks = (None if c is None else c[rows] for c in (time, marks))
        return mc.Receiver(**settings).check(frames[rows], some_time, uncertain=some_marks)

    assert_same_as_twin(afresh)
    return partial(mc.Receiver(**settings).check, frames, time, uncertain=marks)


def placed(frames, offset):
    """A copy that starts so far into a page. The results land where the allocator puts them."""
    memory = np.empty(frames.size + 8192, np.uint8)
    start = -memory.ctypes.data % 4096 + offset
    copy = memory[start : start + frames.size].reshape(frames.shape)
    copy[:] = frames
    return copy


def alignments():
    heard = mixed()
    rx = mc.Receiver()
    calls = {at: partial(rx.check, placed(heard.frames, at), heard.time) for at in OFFSETS}
    best = race({str(at): call for at, call in calls.items()}, 4)
    worst = int(max(best, key=best.get))
    against_baseline(f"check, at the worst alignment ({worst})", 2.5, calls[worst])


def receiver():
    for label, heard, target, options in (
        ("undamaged, no times", mixed(), 2.5, {"timed": False}),
        ("undamaged", mixed(), 2.5, {}),
        ("damaged, no times", mixed(**DAMAGE), 1.5, {"timed": False}),
        ("damaged", mixed(**DAMAGE), 1.5, {}),
        ("damaged, max_bits=2", mixed(**DAMAGE), 0.7, {"max_bits": 2}),
        ("a tenth with bursts, and marks", mixed(bursts=0.1), None, {"marked": True}),
        ("5 frames a second", mixed(rate=5, aircraft=10), None, {}),
        ("20,000 aircraft", mixed(aircraft=20_000), None, {}),
    ):
        against_baseline(f"check, {label}", target, checking(heard, **options))


def new_receivers():
    """With the cost of making each one, and of learning the fleet."""
    heard = mixed()
    for label, strict in ("default", False), ("strict", True):

        def call(strict=strict):
            return mc.Receiver(strict=strict).check(heard.frames, heard.time)

        against_baseline(f"check by a new {label} receiver", None, call)


def strict():
    for payloads, realistic in ("realistic", True), ("random payloads", False):
        for state, damage in ("undamaged", {}), ("damaged", DAMAGE):
            heard = mixed(realistic=realistic, **damage)
            calls = {"default": checking(heard), "strict": checking(heard, strict=True)}
            report(f"strict / default, {payloads}, {state}", 0.5, calls)


def correct():
    frames = mixed(**DAMAGE).frames
    for max_bits, target in (1, 1.5), (2, None):
        assert_same_as_twin(lambda rows, max_bits=max_bits: mc.correct(frames[rows], max_bits))
        call = partial(mc.correct, frames, max_bits)
        against_baseline(f"correct, damaged, max_bits={max_bits}", target, call)


if __name__ == "__main__":
    print(processor())
    for section in receiver, alignments, new_receivers, strict, correct:
        section()
