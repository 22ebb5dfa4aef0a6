"""The `modescrc` command. Each command's module has `add_arguments` and `run`."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .os_errors import OUT_OF_MEMORY, described, drop_unwritable_output, is_from_starting_a_thread
from .terminal import complain

_COMMANDS = {
    "demo": "a tour of the codec, Data Parity and the receiver",
    "check": "check and repair captures or live feeds",
    "verify": "find the transponders that swap registers, from a log of replies",
    "explain": "say in plain words what a frame's parity means",
    "encode": "put the right parity on a frame",
    "conformance": "run the Data Parity test procedure",
    "c-source": "write the core as modescrc.c and modescrc.h",
    "bench": "measure every kernel on this machine",
}


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="modescrc", description="Mode S parity, fast.")
    parser.add_argument("--version", action="store_true", help="show the version and the kernel")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in arguments[:1]:  # start-up time counts, so the others are not imported
            module = import_module(f"{__name__}.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _run(arguments: Sequence[str], is_whole_process: bool) -> int:
    collects = gc.isenabled()
    gc.disable()  # imports make many objects and no garbage
    try:
        from .. import __version__
        from .._backend import kernel, kernels  # by their public names, all the rest would load

        parser = _parser(arguments)
    finally:
        if is_whole_process:
            gc.freeze()
        if collects:
            gc.enable()
    options = parser.parse_args(arguments)
    if options.version:
        print(f"modescrc {__version__}, kernel {kernel()} (usable here: {', '.join(kernels())})")
        return 0
    if not hasattr(options, "run"):
        parser.print_help(sys.stderr)
        return 2
    kernel()  # a bad MODESCRC_KERNEL is reported before any work
    return int(options.run(options))


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # nothing here multiplies matrices, and its idle threads spin for a while
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments, arguments is None)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        from ..capture.writing.destination import is_closed_pipe

        drop_unwritable_output()
        if is_closed_pipe(error):
            return 0
        complain(described(error))
    except MemoryError:
        complain(OUT_OF_MEMORY)
    except RuntimeError as error:
        if not is_from_starting_a_thread(error):
            raise
        complain(f"cannot start a thread: {OUT_OF_MEMORY}")
    except (ValueError, ImportError) as error:
        complain(str(error))
    finally:
        if arguments is None:  # Python's last collection would add a fifth to a short run
            gc.freeze()
    return 2
