import signal
import subprocess
import sys
import time
from importlib.metadata import version
from types import SimpleNamespace

import pytest

from ofmp_core import SimulationError, load_run, save_design
from ofmp_core.cli import finish, simulate, watch
from tests.results.helpers import channel, dam, summary_in


def test_simulate_reproduces_what_optimize_found(ofmp, tmp_path):
    done = ofmp("optimize site.zip --walls 1 --revegetation 1 --simulations 12 --verify --out a")
    assert done.status == 0
    assert "less water on assets" in done.out and "Does the benefit hold?" in done.out
    assert "Searching" in done.err and "\x1b" not in done.out
    assert ofmp("simulate a/run.ofmp --design a/design.geojson --out b").status == 0
    found, again = summary_in(tmp_path / "a"), summary_in(tmp_path / "b")
    assert again["objective"] == found["objective"] < found["baseline_objective"]
    assert found["settings"]["measures"] == {"wall": 1, "revegetation": 1}
    assert found["assessment"]["as_designed"]["objective"] == found["objective"]
    assert "assessment" not in again and again["confirmation"]["verdict"] == "not checked"
    worth = [measure["worth"] for measure in found["measures"]]
    assert worth == [check["loss"] for check in found["assessment"]["measures"]]


def test_simulate_verifies_a_design_and_warns_of_its_conflicts(ofmp, tmp_path):
    save_design([dam(33.5, 0.1)], channel(), "bad.geojson")
    done = ofmp("simulate site.zip --design bad.geojson --verify --out out")
    assert done.status == 0
    assert summary_in(tmp_path / "out")["conflicts"] and "Warning" in done.err
    assert "overtopped by" in done.out
    assert "Is it real?" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_start_improves_the_given_design(ofmp, tmp_path):
    assert ofmp("simulate site.zip --design dam.geojson --out a").status == 0
    assert ofmp("optimize site.zip --start dam.geojson --simulations 5 --out b").status == 0
    assert summary_in(tmp_path / "b")["objective"] <= summary_in(tmp_path / "a")["objective"]
    assert summary_in(tmp_path / "b")["settings"]["measures"] == {"wall": 1}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate absent.toml --out out", "absent.toml"),
        ("simulate site.zip --design absent.geojson --out out", "absent.geojson"),
        ("simulate site.zip", "--out"),
        ("simulate site.zip --out site.zip", "site.zip"),
        ("optimize site.zip --solver de-pls --out out", "Did you mean"),
        ("optimize site.zip --walls 0 --out out", "walls"),
        ("optimize site.zip --walls two --out out", "--walls"),
        ("optimize site.zip --seconds nan --out out", "seconds"),
        ("optimize site.zip --measure wal=2 --out out", "Did you mean 'wall'"),
        ("optimize site.zip --measure wall --out out", "KIND=N"),
        ("optimize site.zip --measure wall=1,2 --out out", "one number"),
        ("optimize site.zip --walls 1 --measure wall=2 --out out", "twice"),
        ("plan site.zip --budget lots --out out", "--budget"),
        ("plan site.zip --budget 0 --out out", "above zero"),
        ("plan site.zip --budget 1,500 --out out", "1500 or 1.5"),
        ("plan site.zip --kinds levee,moat --out out", "moat"),
        ("compare site.zip --walls 3-1 --out out", "--walls"),
        ("compare site.zip --solvers de-d,best --out out", "best"),
        ("check absent.toml", "absent.toml"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_leaves_nothing(ofmp, tmp_path, line, words):
    done = ofmp(line)
    assert (done.status, done.out) == (2, "")
    assert words in done.err and "Searching" not in done.err
    assert not (tmp_path / "out").exists()


def test_the_folder_is_tested_before_the_search(ofmp, monkeypatch):
    monkeypatch.setattr(watch, "search_to_the_end", lambda *_, **__: pytest.fail("It searched."))
    for command in ("optimize", "plan"):
        assert ofmp(f"{command} site.zip --out site.zip/out").status == 2


def unstable(*_, **__):
    raise SimulationError("It became unstable.")


def test_a_failed_simulation_exits_1_and_is_no_result(ofmp, monkeypatch, tmp_path):
    monkeypatch.setattr(simulate, "appraise", unstable)
    done = ofmp("simulate site.zip --out out")
    assert (done.status, done.err) == (1, "Error: It became unstable.\n")
    assert not (tmp_path / "out" / "summary.json").exists()


def test_a_failed_verification_does_not_lose_the_design(ofmp, monkeypatch, tmp_path):
    monkeypatch.setattr(finish, "assess", unstable)
    assert ofmp("simulate site.zip --design dam.geojson --verify --out out").status == 1
    assert len(summary_in(tmp_path / "out")["design"]) == 1


def test_compare_prints_its_table(ofmp, tmp_path):
    done = ofmp(
        "compare site.zip --solvers de-d,de-pl --walls 1-2 --seeds 1 --simulations 3 --out c"
    )
    assert done.status == 0
    assert done.out.count("de-pl") == 2 and "2 walls" in done.out
    assert len((tmp_path / "c" / "results.csv").read_text().splitlines()) == 5


def test_check_and_version(ofmp):
    done = ofmp("check site.zip")
    assert done.status == 0 and "40 × 12" in done.out and "\x1b" not in done.out
    assert ofmp("--version").out == f"ofmp {version('ofmp')}\n"


def test_dashboard_passes_its_flags_on(ofmp, monkeypatch):
    calls = []
    server = SimpleNamespace(
        serve=lambda *source, **flags: calls.append((source, flags)), forget_all=None
    )
    monkeypatch.setitem(sys.modules, "ofmp_dashboard.server", server)
    assert ofmp("dashboard village --port 8123 --no-browser").status == 0
    assert calls == [(("village",), {"port": 8123, "address": "localhost", "show": False})]


def test_simulate_imports_nothing_slow(tmp_path):
    command = ["-X", "importtime", "-m", "ofmp_core", "simulate", "one-house", "--out", tmp_path]
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numba" in imported
    assert not imported & {"matplotlib", "pandas", "panel", "bokeh", "rbfopt", "scipy.optimize"}
    assert summary_in(tmp_path)["objective"] > 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_writes_the_best_design_so_far(tmp_path):
    command = ["-m", "ofmp_core", "optimize", "three-houses", "--walls", "1", "--seconds", "600"]
    command += ["--out", tmp_path]
    with subprocess.Popen([sys.executable, *command], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("less water" in line for line in iter(process.stderr.readline, ""))
            process.send_signal(signal.SIGINT)
            time.sleep(0.005)
            process.send_signal(signal.SIGINT)  # as `timeout` and impatient people do
            assert "Traceback" not in process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == 0
    run = load_run(tmp_path)
    assert summary_in(tmp_path)["objective"] == run.objective < run.baseline_objective
