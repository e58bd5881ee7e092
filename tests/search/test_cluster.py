import socket
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

from ofmp_core import InputError, optimize
from ofmp_core.search import cluster, cluster_worker
from tests.sites import tank


def story(run):
    return [(trial.design, trial.objective, trial.status) for trial in run.history]


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as workers,
        Client(workers) as connected,
    ):
        yield connected


@pytest.mark.parametrize("solver", ["guided", "de-pl"])
def test_the_result_equals_the_local_one_and_the_scenario_is_sent_once(client, solver, monkeypatch):
    sent, register = [], client.register_plugin
    monkeypatch.setattr(
        client,
        "register_plugin",
        lambda plugin, name: (sent.append(plugin), register(plugin, name)),
    )
    options = {"walls": 2, "solver": solver, "simulations": 60, "seed": 3}
    assert story(optimize(tank(), client=client, **options)) == story(optimize(tank(), **options))
    assert [type(plugin) for plugin in sent] == [cluster_worker.Resident]


def test_a_worker_lost_in_mid_run_changes_nothing(client):
    victim, lost = next(iter(client.cluster.workers.values())), []

    def lose_a_worker(progress):
        if not lost and progress.run and progress.run.simulations > 3:
            lost.append(progress.run.simulations)
            victim.process.process.kill()

    options = {"walls": 2, "solver": "de-d", "simulations": 200}
    run = optimize(tank(), client=client, progress=lose_a_worker, **options)
    assert lost[0] < 200 and story(run) == story(optimize(tank(), **options))


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"), cluster.connect(address):
            pass


def test_without_the_extra_nothing_changes():
    code = """
import sys; sys.modules["distributed"] = None
from ofmp_core import load_scenario, optimize
from ofmp_core.search.cluster import connect
print(optimize(load_scenario("one-house"), 1, simulations=3).simulations)
connect("anywhere").__enter__()
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout == "3\n" and 'pip install ".[cluster]"' in result.stderr
