import pytest

from ofmp_core import evaluate, load_design, load_run, save_scenario
from tests.results.helpers import brook_town, rows_in, summary_in


@pytest.fixture
def town(ofmp):
    save_scenario(brook_town(), "town.zip")


def test_every_scheme_of_a_plan_is_reproduced_from_its_file(ofmp, town, tmp_path, blank_report):
    done = ofmp("plan town.zip --budget £60k --simulations 9 --workers 1 --out a")
    assert done.status == 0
    found, scenario = summary_in(tmp_path / "a"), brook_town()
    assert done.out.splitlines()[0] == f"Brook: {found['headline']}"
    assert found["headline"].endswith(" · confirmed") and "Schemes by cost" in done.out
    assert 0 < found["cost"] <= found["settings"]["budget"] == 60_000
    assert found["unit"] == "GBP/year" and found["benefit_cost"]["ratio"] > 0
    costs = [scheme["cost"] for scheme in found["frontier"]]
    assert (
        costs == sorted(costs) == [float(r["cost"]) for r in rows_in(tmp_path / "a/frontier.csv")]
    )
    assert [scheme["cost"] for scheme in found["frontier"] if scheme["chosen"]] == [found["cost"]]
    for scheme in found["frontier"]:
        design = load_design(tmp_path / "a" / scheme["design"], scenario)
        assert design.cost(scenario) == pytest.approx(scheme["cost"], rel=1e-6)
        assert evaluate(scenario, design).objective == pytest.approx(scheme["objective"], rel=1e-6)


def test_simulate_reproduces_the_cost_and_benefit_of_levees(ofmp, town, tmp_path, blank_report):
    assert ofmp("plan town.zip --kinds Levee --simulations 9 --workers 1 --out a").status == 0
    found = summary_in(tmp_path / "a")
    assert {measure["kind"] for measure in found["design"]} == {"levee"} and found["recommendation"]
    done = ofmp("simulate town.zip --design a/design.geojson --out a")
    again = summary_in(tmp_path / "a")
    assert "frontier" not in again and "add --verify" in done.err
    for key in ("cost", "objective", "baseline_objective", "kept_dry", "worse_off"):
        assert again[key] == pytest.approx(found[key], rel=1e-6)
    # The search that was in the folder is not lost to the simulation.
    assert "earlier_search.ofmp" in done.err
    assert len(load_run(tmp_path / "a/earlier_search.ofmp").frontier) == len(found["frontier"])


def test_a_budget_that_buys_nothing_is_explained(ofmp, town, tmp_path):
    done = ofmp("plan town.zip --budget 5 --simulations 9 --workers 1 --out a")
    assert done.status == 0 and summary_in(tmp_path / "a")["cost"] == 0
    for text in (done.out, (tmp_path / "a/report.html").read_text("utf-8")):
        assert "No design was found that helps" in text and "buys nothing" in text
