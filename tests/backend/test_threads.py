"""Threads that share objects. `make test-platforms` runs these where there is no GIL."""

import pickle
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import modescrc as mc
from modescrc.compat import pymodes
from support import altitude_reply, random_rows, remainder, run, squitter

THREADS = 4


def at_once(work):
    """What `work` gives for each thread's number, when all start together."""
    start = threading.Barrier(THREADS)

    def started(number):
        start.wait()
        return work(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(started, range(THREADS)))


if sysconfig.get_config_var("Py_GIL_DISABLED"):

    def test_no_module_turns_the_gil_on(extension):
        code = """if True:
            import importlib, pkgutil, sys, modescrc
            for module in pkgutil.walk_packages(modescrc.__path__, "modescrc."):
                path = module.module_finder.find_spec(module.name).origin
                if not path.endswith(".py"):
                    importlib.import_module(module.name)
            print("modescrc._backend.native.framer" in sys.modules, sys._is_gil_enabled())
        """
        assert run(sys.executable, "-c", code) == "True False\n"
        assert not sys._is_gil_enabled()


@pytest.mark.parametrize("strict", [False, True])
def test_threads_that_share_a_receiver_lose_nothing(compiled, strict):
    """Each thread announces its own aircraft, singly and in batches, and pickles the receiver."""
    fleets = [[0x400000 + 0x1111 * i + n for i in range(200)] for n in range(THREADS)]
    frames = [[(squitter(address), altitude_reply(address)) for address in own] for own in fleets]
    receiver = mc.Receiver(ttl=None, strict=strict)

    def hear(number):
        found = []
        for turn, (announcement, reply) in enumerate(frames[number]):
            assert receiver.check(announcement).status == mc.Status.VALID
            replies = receiver.check([reply] * 70)
            assert strict or (replies.status == mc.Status.KNOWN).all()
            found += set(replies.address.tolist())
            if turn % 50 == 0:
                assert fleets[number][turn] in pickle.loads(pickle.dumps(receiver)).known()
        return found

    assert at_once(hear) == fleets
    assert receiver.known().tolist() == sorted(np.ravel(fleets))
    assert receiver.__getstate__()["memory"]["frames_seen"] == THREADS * 200 * 71


@pytest.mark.parametrize("crc", [mc.syndrome, pymodes.crc], ids=["syndrome", "pyModeS's crc"])
def test_each_thread_gets_its_own_answers(extension, crc):
    texts = [mc.to_hex(random_rows(20, seed)).tolist() for seed in range(THREADS)]
    found = at_once(lambda number: [crc(text) for text in texts[number] * 1000])
    assert found == [[*map(remainder, own)] * 1000 for own in texts]


def test_a_list_whose_items_another_thread_replaces(extension):
    """Each new string has the old one's digits, so only a read of freed memory changes a result."""
    rows = random_rows(512) | np.uint8(0x80)
    texts, done = [bytes(row).hex() for row in rows], threading.Event()
    expected = [*map(remainder, texts)]

    def work(number):
        if number == 0:
            try:
                return all(mc.syndrome(texts).tolist() == expected for _ in range(500))
            finally:
                done.set()
        while not done.is_set():
            for i in range(number, len(texts), THREADS):
                texts[i] = texts[i].swapcase()
        return True

    assert all(at_once(work))
