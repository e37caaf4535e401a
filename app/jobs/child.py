"""What every child process of the server does for itself."""

import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.logs import configure_logging
from app.settings import Settings


def become_child(settings: Settings, title: str) -> None:
    """Leave signals to the parent, die with it, and be the first to go when memory runs out."""
    for stop in (signal.SIGINT, signal.SIGTERM):  # These often reach the whole process group.
        signal.signal(stop, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    configure_logging(settings)
    with suppress(OSError):
        Path("/proc/self/comm").write_text(title)  # as `top` shows it
        Path("/proc/self/oom_score_adj").write_text("1000")


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def memory_limit(extra: int) -> Iterator[None]:
    """Within this, taking more than `extra` further bytes raises `MemoryError`. Linux only."""
    if sys.platform != "linux":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_DATA)
    used = int(re.findall(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
    ceilings = [limit for limit in before if limit != resource.RLIM_INFINITY]
    resource.setrlimit(resource.RLIMIT_DATA, (min(used + extra, 2**62, *ceilings), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
