"""`modescrc check`: run the receiver over captures or live feeds."""

import argparse
import errno
import io
import sys
import time
from contextlib import ExitStack

from ..os_errors import drop_unwritable_output
from ..terminal import complain
from .checking import Check
from .options import add_arguments, check_paths
from .summary import Summary

__all__ = ["add_arguments", "run", "summary_of"]


def summary_of(content: bytes, name: str, *flags: str) -> Summary:
    """What the command finds in bytes that are at hand, for the demo."""
    add_arguments(parser := argparse.ArgumentParser())
    (file := io.BytesIO(content)).name = name
    with ExitStack() as cleanup:
        check = Check(parser.parse_args(["-", *flags]), cleanup)
        check.read_source(file, in_folder=False)
    return check.summary


def _report(summary: Summary, seconds: float, options: argparse.Namespace) -> None:
    if options.json:
        import json

        report = json.dumps(summary.as_dict(seconds))
    else:
        from .summary_text import as_text

        report = as_text(summary, seconds)
    is_taken = options.output in ("-", "/dev/stdout")
    print(report, file=sys.stderr if is_taken else sys.stdout, flush=True)


def run(options: argparse.Namespace) -> int:
    check_paths(options)
    with ExitStack() as cleanup:
        check, start = Check(options, cleanup), time.perf_counter()
        status = check.read_all()
        seconds = time.perf_counter() - start
        if status == 0:
            check.commit()
    try:
        _report(check.summary, seconds, options)
    except OSError as error:
        if not (check.stop.signalled and error.errno == errno.EIO):  # the terminal has hung up
            raise
        drop_unwritable_output()
    for failure in check.failures:
        complain(str(failure))
    return status
