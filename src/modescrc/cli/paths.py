"""What is wrong with the paths on a command line, found before any work."""

import errno
import glob
import os
import re
import stat
import sys
from collections.abc import Sequence

from ..capture.transport.folders import files_in
from ..capture.transport.sources import is_feed
from ..capture.writing.destination import status_of

_SCHEME = r"[A-Za-z][\w+.-]+://"


def _mend_for_missing(source: str) -> str:
    if re.fullmatch(r"(\[[0-9A-Fa-f:]+\]|[\w.-]+):[0-9]{1,5}", source):
        return f"for a feed, write tcp://{source}"
    if re.match(_SCHEME, source):
        return "a feed is written tcp://host:port, and anything else can be piped in as -"
    if re.search(r"[*?]|\[.+\]", source):
        if not glob.glob(source, recursive=True):
            return "no file matches that pattern either"
        if sys.platform == "win32":
            return "patterns are not expanded here, so name the files or their folder"
        return "remove the quotes so that the shell expands the pattern, or name the folder"
    return ""


def _check_target(target: str, sources: Sequence[str]) -> None:
    if not (written := status_of(target, sys.stdout)):
        if re.match(rf"{_SCHEME}|(localhost|[0-9.]{{7,}}|\[[0-9A-Fa-f:]+\]):[0-9]+$", target):
            raise ValueError(f"{target} is no file; only check --output sends, to tcp://HOST:PORT")
        return
    if stat.S_ISDIR(written.st_mode):
        raise ValueError(f"{target} is a folder; name a file in it")
    for source in sources if stat.S_ISREG(written.st_mode) else ():
        for path in files_in(source) if os.path.isdir(source) else [source]:
            if (read := status_of(path, sys.stdin)) and os.path.samestat(read, written):
                raise ValueError(f"{target} is also an input, and would be overwritten")


def check_paths(sources: Sequence[str], *targets: str | None) -> None:
    """So that a slip in the last name does not cost the whole run."""
    for source in sources:
        if source != "-" and not is_feed(source) and not os.path.exists(source):
            cause = filter(None, (os.strerror(errno.ENOENT), _mend_for_missing(source)))
            raise FileNotFoundError(errno.ENOENT, "; ".join(cause), source)
    for target in filter(None, targets):
        _check_target(target, sources)
