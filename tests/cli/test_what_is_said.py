"""Warnings, advice and progress reach the terminal, once, and in time."""

import json
import threading
from itertools import count

import pytest

from ofmp_core import save_scenario
from ofmp_core.cli import terminal, watch
from ofmp_core.search.background import Progress
from tests.results.helpers import brook, summary_in

pytestmark = pytest.mark.usefixtures("blank_report")


@pytest.mark.parametrize(
    "command",
    [
        "check",
        "simulate --out out",
        "optimize --walls 1 --simulations 3 --out out",
        "plan --kinds property --simulations 1 --out out",
        "compare --solvers de-d --walls 1 --seeds 1 --simulations 1 --out out",
    ],
)
def test_every_command_shows_the_scenarios_warnings_once(ofmp, command):
    scenario = brook(boundary="critical", gauges=())
    (warning,) = [text for text in scenario.warnings if "west" in text]
    save_scenario(scenario, "open.zip")
    done = ofmp(f"{command} open.zip")
    assert done.status == 0
    assert (done.out + done.err).count(f"Warning: {warning}") == 1


@pytest.mark.parametrize("stack", [False, True])
def test_stack_reaches_the_search(ofmp, tmp_path, stack):
    flags = "--walls 1 --simulations 3" + " --stack" * stack
    assert ofmp(f"compare site.zip --solvers de-d --seeds 1 {flags} --out c").status == 0
    assert json.loads((tmp_path / "c/comparison.json").read_text())["conditions"]["stack"] is stack
    assert ofmp(f"optimize site.zip --start dam.geojson {flags} --out a").status == 0
    assert summary_in(tmp_path / "a")["settings"]["stack"] is stack


def test_searches_with_and_without_stacking_are_not_compared(ofmp):
    line = "compare site.zip --solvers de-d --seeds 1 --walls 1 --simulations 1 --out c"
    assert ofmp(line).status == 0
    done = ofmp(f"{line} --stack")
    assert done.status == 2 and "stack" in done.err


def test_too_few_simulations_are_pointed_out_once(ofmp):
    done = ofmp("optimize site.zip --walls 4 --simulations 2 --out out")
    assert done.err.count("too small to find a good design") == 1


@pytest.mark.parametrize("command", ["optimize", "plan"])
def test_too_few_seconds_are_pointed_out_before_a_long_flood_starts(ofmp, monkeypatch, command):
    def interrupt(*_):
        raise KeyboardInterrupt

    save_scenario(brook().replace(duration=3e6), "long.zip")
    monkeypatch.setattr(watch, "search_to_the_end", interrupt)
    done = ofmp(f"{command} long.zip --seconds 5 --workers 1 --out out")
    assert done.status == 130
    assert "5 s hold too few" in done.err and "crop the terrain" in done.err


def test_a_long_simulation_shows_the_time_left_and_a_short_one_nothing(ofmp, monkeypatch):
    monkeypatch.setattr(terminal, "monotonic", lambda: 0)
    assert ofmp("simulate site.zip --out out").err == ""
    monkeypatch.setattr(terminal, "monotonic", count(step=60).__next__)
    assert "Simulating" in ofmp("simulate site.zip --out out").err


def test_the_time_left_follows_from_the_pace_so_far(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "monotonic", iter([0, 60]).__next__)
    with terminal.progress_bar("Simulating", terminal.PATIENCE) as show:
        show(0.25, "the flood")
    assert "25%" in (shown := capsys.readouterr().err) and "about 3 min left, the flood" in shown


def test_no_thread_waits_on_the_progress_bar_that_ctrl_c_could_leave_locked(monkeypatch):
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 10)
    monkeypatch.setattr("tqdm.tqdm.monitor", None)
    before = set(threading.enumerate())
    with terminal.progress_bar("Searching") as show:
        show(0.5, "")
        assert set(threading.enumerate()) <= before


def test_a_search_tells_the_time_left_of_its_first_flood():
    progress = Progress("preparing", None, 0.9, "Simulating the flood.", seconds_left=7200)
    assert watch._state(progress, None) == "about 2.0 h left, Simulating the flood"
