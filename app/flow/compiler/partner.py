"""A second process that compiles kernels into the cache. Nothing depends on its success."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

Task = Callable[[], object]

_IDLE_SECONDS = 5
_COMMAND = "-P", "-c", f"from {__name__} import serve; serve()"


class Partner:
    """It starts when it is asked, and ends when it is left idle or this process ends."""

    def __init__(self) -> None:
        self.is_wanted = bool(sys.executable) and not getattr(sys, "frozen", False)
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, task: Task) -> None:
        """Have it call `task`, after all that it has been asked before."""
        if not self.is_wanted:
            return
        with suppress(OSError):
            if not self._process or self._process.poll() is not None:
                self._process = _start()
            assert self._process.stdin is not None
            self._process.stdin.write(pickle.dumps(task))


PARTNER = Partner()


def _start() -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, *_COMMAND],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )
    threading.Thread(target=_bury, args=(process,), daemon=True).start()
    return process


def _bury(process: subprocess.Popen[bytes]) -> None:
    with process:
        process.wait()


def serve() -> None:
    """The partner's side."""
    PARTNER.is_wanted = False
    tasks = SimpleQueue[Task]()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    with suppress(Empty):
        task = tasks.get()
        while True:
            task()
            task = tasks.get(timeout=_IDLE_SECONDS)
    os._exit(0)


def _listen(tasks: SimpleQueue[Task]) -> None:
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
