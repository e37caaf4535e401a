"""A second process that compiles kernels into the cache. Nothing depends on its success."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

Task = Callable[[], object]

_IDLE_SECONDS = 5
_COMMAND = "-P", "-c", f"from {__name__} import serve; serve()"


class Partner:
    """It starts when it is asked, and ends when it is left idle or this process ends."""

    def __init__(self) -> None:
        self.is_wanted = _is_plain_python()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, task: Task) -> None:
        """Have it call `task`, after all that it has been asked before."""
        if not self.is_wanted:
            return
        # It may not start, or may just have ended; and a reloaded module's task has no pickle.
        with suppress(OSError, ValueError, pickle.PicklingError):
            message = pickle.dumps(task)
            if not self._process or self._process.poll() is not None:
                self._process = _start()
            assert self._process.stdin is not None
            self._process.stdin.write(message)


def _is_plain_python() -> bool:
    """In a frozen program, or in one that embeds Python, the executable is that whole program."""
    name = Path(sys.executable or "").name.lower()
    return name.startswith("python") and not getattr(sys, "frozen", False)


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
    try:
        task = tasks.get()
        while True:
            task()
            task = tasks.get(timeout=_IDLE_SECONDS)
    finally:
        os._exit(0)  # Python's own exit would abort, since the listener holds standard input.


def _listen(tasks: SimpleQueue[Task]) -> None:
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
