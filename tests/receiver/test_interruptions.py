"""A signal handler runs inside the call that it interrupts, and may save what that call uses."""

import faulthandler
import pickle
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import modescrc as mc
from support import COMM_B, SQUITTER


@pytest.fixture(autouse=True)
def no_hanging():
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


def at_every_line(handler, call):
    """A tracer can run wherever a handler can."""

    def trace(frame, event, _):
        if frame.f_globals["__name__"].startswith("modescrc."):
            handler()
            return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        return call()
    finally:
        sys.settrace(before)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_a_handler_can_pickle_a_receiver_during_a_long_list(compiled):
    receiver, frames, saved, refusals = mc.Receiver(), [SQUITTER] * 1_000_000, [], set()
    busy = []

    def save(*_):
        if not busy:
            busy.append(True)
            copy = pickle.loads(pickle.dumps(receiver))
            if copy.__getstate__()["memory"]["frames_seen"] % len(frames):
                saved.append(copy)
                with pytest.raises(RuntimeError) as refusal:
                    receiver.check(SQUITTER)
                refusals.add(str(refusal.value))
            busy.clear()

    before = signal.signal(signal.SIGALRM, save)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.01)
    try:
        results = (receiver.check(frames) for _ in range(100))
        assert any(result.accepted.all() and saved for result in results)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert all(copy.known().tolist() == [0x4840D6] for copy in saved)
    assert ["can be read or pickled, but not changed" in text for text in refusals] == [True]


def test_the_twin_can_be_pickled_at_any_moment():
    heard = mc.simulate.traffic(12, aircraft=2, realistic=True)
    with mc.use_kernel("python"):
        receiver, alone, saved = mc.Receiver(strict=True), mc.Receiver(strict=True), {}
        at_every_line(
            lambda: saved.setdefault(pickle.dumps(receiver)),
            lambda: receiver.check(heard.frames, heard.time),
        )
        alone.check(heard.frames, heard.time)
        known = [set(pickle.loads(state).known().tolist()) for state in saved]
    assert receiver.__getstate__() == alone.__getstate__() and len(known) > 12
    assert known == sorted(known, key=len) and (known[0], known[-1]) == (set(), set(heard.fleet))


def test_a_tally_can_be_pickled_at_any_moment(kernel):
    tally, other, counts = mc.SwapTally(), mc.SwapTally(), []
    other.add([COMM_B] * 2, 0x4D010D, 0x50)
    at_every_line(
        lambda: counts.append(sum(pickle.loads(pickle.dumps(tally)).__getstate__()["verdicts"])),
        lambda: (tally.add([COMM_B] * 3, 0x4D010D, 0x40), tally.merge(other)),
    )
    assert counts == sorted(counts) and {0, 3, 5} <= set(counts) and counts[-1] == 5


def test_a_handler_cannot_lose_what_it_adds_to_a_tally(kernel):
    tally, outcomes = mc.SwapTally(), []

    def add():
        try:
            outcomes.append(tally.add(COMM_B, 0x4D010D, 0x40).verdict)
        except RuntimeError:
            outcomes.append(None)

    at_every_line(add, lambda: tally.add([COMM_B] * 3, 0x4D010D, 0x40))
    taken = outcomes.count(mc.Verdict.NO_OVERLAY)
    assert None in outcomes and tally.report().verdict == {"no_overlay": 3 + taken}


def test_threads_that_add_merge_and_save_lose_nothing(compiled):
    log = mc.simulate.station_log(3000, range(1, 2000))
    receiver, tally, one = mc.Receiver(), mc.SwapTally(), mc.SwapTally()
    one.add(log.frames[:1], log.address[:1], log.bds[:1])

    def work(_):
        receiver.check(log.frames)
        tally.add(log.frames, log.address, log.bds)
        pickle.dumps((receiver, tally.merge(one)))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(24)))
    assert receiver.__getstate__()["memory"]["frames_seen"] == 24 * 3000
    assert tally.report().verdict == {"ok": 24 * 3001}
