"""A program that ends while work goes on in the background ends cleanly."""

import subprocess
import sys

import pytest

# Registered first, so it runs last: what it names would be cut off in native code.
WITNESS = """
import atexit, threading
atexit.register(lambda: print([t.name for t in threading.enumerate()]))
"""
PROGRAMS = {
    "a search that has just begun": """
from ofmp_core import Search, Settings, load_scenario
Search(load_scenario("village"), Settings(seconds=3600))
""",
    "a search under way": """
import time
from ofmp_core import Search, Settings, load_scenario
search = Search(load_scenario("village"), Settings(seconds=3600))
while search.progress.state == "preparing":
    time.sleep(0.01)
""",
    "a dashboard that has just opened": """
from ofmp_dashboard import Dashboard
Dashboard("village")
""",
}


@pytest.mark.parametrize("case", PROGRAMS)
def test_no_thread_outlives_the_program(case):
    command = [sys.executable, "-c", WITNESS + PROGRAMS[case]]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr
    assert result.stdout == "['MainThread']\n"
