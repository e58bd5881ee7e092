"""RBFOpt in a process of its own.

The package draws from NumPy's global generator, so two runs cannot share a process, and nothing
can interrupt one of its iterations. A plain subprocess needs no `__main__` guard in users' scripts.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from ofmp_core.errors import OfmpError

_MOST_IDLE = 2
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_idle: deque["RbfoptProcess"] = deque()


class RbfoptProcess:
    """One conversation with rbfopt_child.py. Every wait calls `check`, which may raise."""

    def __init__(self) -> None:
        # -P keeps this folder, with its own rbfopt.py, off the child's path. A group of its own
        # spares it the terminal's Ctrl-C.
        self._child = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("rbfopt_child.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._inbox: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self._ready = False
        threading.Thread(target=self._listen, name="ofmp-rbfopt", daemon=True).start()

    @classmethod
    def borrow(cls) -> "RbfoptProcess":
        """An idle process if there is one, since importing RBFOpt takes seconds."""
        with suppress(IndexError):
            while (process := _idle.popleft())._child.poll() is not None:
                process.end()
            return process
        return cls()

    def give_back(self) -> None:
        if len(_idle) < _MOST_IDLE:
            self.drop()
            _idle.append(self)
        else:
            self.end()

    def await_ready(self, check: Callable[[], None]) -> None:
        """Skips whatever a dropped job still had to say."""
        while not self._ready:
            self.receive(check)

    def begin(self, nodes: list[list[float]], values: list[float], seed: int) -> None:
        self._ready = False
        self._send(job={"nodes": nodes, "values": values, "seed": seed})

    def answer(self, value: float) -> None:
        self._send(value=value)

    def drop(self) -> None:
        self._send(drop=True)

    def receive(self, check: Callable[[], None]) -> dict[str, Any]:
        while True:
            check()
            with suppress(Empty):
                message = self._inbox.get(timeout=0.05)
                break
        if "broken" in message:
            self.end()
            raise OfmpError(f"RBFOpt cannot run ({message['broken']}). Choose another solver.")
        self._ready = "ready" in message
        return message

    def end(self) -> None:
        self._child.kill()
        self._child.wait()
        assert self._child.stdin is not None
        with suppress(OSError):
            self._child.stdin.close()

    def _send(self, **message: Any) -> None:
        with suppress(OSError, ValueError):  # it has ended, as the next `receive` will say
            print(json.dumps(message), file=self._child.stdin, flush=True)

    def _listen(self) -> None:
        assert self._child.stdout is not None
        with self._child.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # something that Python's start-up printed
                    self._inbox.put(json.loads(line))
        self._inbox.put({"broken": "its process has ended"})


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()
