"""The program that hosts the rbfopt package. It runs as a script, and imports nothing of OFMP.

It speaks a JSON object a line. It says "ready", is given a "job", and then asks for the "value"
at each "point" until the job is "done" or it is told to "drop" it. Then it is ready again.
"""

import json
import os
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

import numpy as np

EVALUATIONS = 300  # RBFOpt's default; beyond it, each iteration grows slow


class _Dropped(BaseException):
    """Unwinds RBFOpt, past its own handlers."""


def _say(**message: Any) -> None:
    print(json.dumps(message), file=sys.__stdout__, flush=True)


def _listen(inbox: SimpleQueue[dict[str, Any]]) -> None:
    """The pipe closes when the parent ends, however it ends, and then so does this process."""
    try:
        for line in sys.stdin:
            inbox.put(json.loads(line))
    finally:
        os._exit(0)


def _optimise(rbfopt: Any, job: dict[str, Any], inbox: SimpleQueue[dict[str, Any]]) -> None:
    """Minimise over the unit cube, starting from the job's nodes."""

    def value(point: Any) -> float:
        _say(point=point.tolist())
        if "value" not in (answer := inbox.get()):
            raise _Dropped
        return answer["value"]

    nodes, values = np.array(job["nodes"]), np.array(job["values"])
    size = nodes.shape[1]
    settings = rbfopt.RbfoptSettings(
        max_evaluations=EVALUATIONS,
        rbf="cubic",
        global_search_method="sampling",
        do_local_search=False,  # it would need Bonmin or Ipopt
        # The default 1,000 for each variable, until their memory would grow out of hand.
        num_samples_aux_problems=min(1000, max(10**6 // size**2, 5)),
        rand_seed=job["seed"],
    )
    box = rbfopt.RbfoptUserBlackBox(size, np.zeros(size), np.ones(size), np.full(size, "R"), value)
    rbfopt.RbfoptAlgorithm(settings, box, nodes, values, do_init_strategy=False).optimize()


def _main() -> None:
    sys.stdout = sys.stderr  # RBFOpt's log must stay out of the conversation
    try:
        import rbfopt
    except Exception as error:
        _say(broken=repr(error))
        return
    inbox: SimpleQueue[dict[str, Any]] = SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    while True:
        _say(ready=True)
        while "job" not in (message := inbox.get()):
            pass
        with suppress(_Dropped):
            try:
                _optimise(rbfopt, message["job"], inbox)
            except Exception as error:
                _say(done=repr(error))
            else:
                _say(done=None)


if __name__ == "__main__":
    _main()
