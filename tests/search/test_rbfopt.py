"""What is peculiar to RBFOpt. The suite for every strategy covers the rest."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import numpy as np
import psutil
import pytest

from ofmp_core import OfmpError, Search, Settings, optimize
from ofmp_core.search.budget import Finished
from ofmp_core.search.strategies.rbfopt_process import RbfoptProcess
from tests.results.helpers import channel

SITE = channel(sizes={"wall": {"length": 5, "width": 1, "height": 2}})
NODES = [[0.1, 0.1], [0.9, 0.2], [0.5, 0.9]]


def bowl(point):
    return (point[0] - 0.3) ** 2 + (point[1] - 0.6) ** 2


def tried(run):
    return [(trial.design, trial.objective) for trial in run.history]


@pytest.fixture
def process():
    borrowed = RbfoptProcess.borrow()
    borrowed.await_ready(lambda: None)
    yield borrowed
    borrowed.give_back()


def test_the_package_finds_the_bottom_of_a_bowl(process):
    process.begin(NODES, [bowl(node) for node in NODES], seed=0)
    values = []
    for _ in range(30):
        values.append(bowl(process.receive(lambda: None)["point"]))
        process.answer(values[-1])
    assert min(values) < 1e-4  # 30 blind guesses do this one time in a hundred


def test_a_wait_can_be_left_and_the_process_used_again(process):
    def stop():
        raise Finished

    points = []
    for _ in range(2):
        process.begin(NODES, [bowl(node) for node in NODES], seed=3)
        points.append(process.receive(lambda: None)["point"])
        process.answer(1.0)
        with pytest.raises(Finished):
            process.receive(stop)
        process.drop()
        process.await_ready(lambda: None)
    assert points[0] == points[1]


def test_two_runs_at_once_equal_the_same_runs_alone_and_spare_numpys_generator():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    plans = [
        Settings({"wall": 1}, solver, simulations=14, seed=seed)
        for seed, solver in enumerate(("rbfopt-d", "rbfopt-pl"))
    ]
    with closing(Search(SITE, plans[0])) as first, closing(Search(SITE, plans[1])) as second:
        together = first.wait(), second.wait()
    for plan, run in zip(plans, together, strict=True):
        alone = optimize(SITE, 1, solver=plan.solver, simulations=14, seed=plan.seed)
        assert tried(run) == tried(alone)
        assert not any("RBFOpt" in note for note in run.notes)
    assert np.array_equal(np.random.get_state()[1], state)  # noqa: NPY002


def test_continuing_is_the_same_as_a_larger_budget():
    with closing(Search(SITE, Settings({"wall": 1}, "rbfopt-d", simulations=2))) as search:
        for more in (6, 4):  # within the first designs, then within RBFOpt's own
            search.wait()
            search.extend(simulations=more)
        continued = search.wait()
    assert tried(continued) == tried(optimize(SITE, 1, solver="rbfopt-d", simulations=12))


def test_a_process_that_dies_is_an_error_and_not_a_hang():
    process = RbfoptProcess()
    process._child.kill()
    with pytest.raises(OfmpError, match="RBFOpt cannot run"):
        process.await_ready(lambda: None)


SCRIPT = """
import signal, sys
signal.signal(signal.SIGINT, lambda *_: print("interrupted", flush=True))
from ofmp_core.search.strategies.rbfopt_process import RbfoptProcess
process = RbfoptProcess()
process.await_ready(lambda: None)
print(process._child.pid, flush=True)
input()
process.begin([[0.1], [0.9]], [1, 2], 0)
print(*process.receive(lambda: None), flush=True)
input()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
def test_the_child_outlives_ctrl_c_but_not_its_parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT], start_new_session=True, **pipes
    ) as parent:
        try:
            child = psutil.Process(int(parent.stdout.readline()))
            os.killpg(parent.pid, signal.SIGINT)
            print(file=parent.stdin, flush=True)
            assert {parent.stdout.readline() for _ in range(2)} == {"interrupted\n", "point\n"}
        finally:
            parent.kill()
    for _ in range(300):
        try:
            child.wait(0.1)
            return
        except psutil.TimeoutExpired:
            if child.status() == psutil.STATUS_ZOMBIE:  # ended, but nobody collects orphans here
                return
    child.kill()
    pytest.fail("The child outlived its parent.")
