import pytest

from benchmarks.validation import malpasset


@pytest.fixture(scope="module")
def marks(data):
    return malpasset.run(data / "malpasset", 30)[1]


def test_levels_match_the_survey_and_the_scale_model(marks):
    for kind, limit in malpasset.LIMITS.items():
        assert marks[kind].rmse(marks[kind].modelled) <= limit
    # The same scoring gives GeoClaw its published errors.
    assert [m.rmse(m.geoclaw) for m in marks.values()] == pytest.approx([3.09, 4.07], abs=0.005)
