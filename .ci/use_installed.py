"""Uses an installed OFMP as a newcomer would. Run by check-wheel, outside the checkout."""

import json
import re
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from ofmp_dashboard import Dashboard

import ofmp_core
from ofmp_core.files.scenario.builtin import builtin_scenarios

assert Path(ofmp_core.__file__).is_relative_to(sys.prefix), "this is not the installed copy"

scenarios = [ofmp_core.load_scenario(name) for name in builtin_scenarios()]
assert len(scenarios) >= 9 and all(scenario.assets for scenario in scenarios)

for solver in ("guided", "rbfopt-pl"):
    options = ["--walls", "2", "--solver", solver, "--simulations", "12", "--out", solver]
    subprocess.run(["ofmp", "optimize", "one-house", *options], check=True)
    summary = json.loads(Path(solver, "summary.json").read_text())
    assert summary["objective"] < summary["baseline_objective"]

assert Dashboard(scenarios[0]).__panel__().get_root() is not None

with socket.socket() as probe:
    probe.bind(("127.0.0.1", 0))
    port = probe.getsockname()[1]
server = subprocess.Popen(["ofmp", "dashboard", "--port", str(port), "--no-browser"])
try:
    page, deadline = "", time.monotonic() + 90
    while not page and server.poll() is None and time.monotonic() < deadline:
        try:
            page = build_opener(ProxyHandler({})).open(f"http://localhost:{port}/").read().decode()
        except OSError:
            time.sleep(0.5)
    assert re.search("<title>[^<]*OFMP", page), "ofmp dashboard served no page"
finally:
    server.terminate()
    server.wait()
print("The installed copy works.")
