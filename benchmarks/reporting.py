"""What every benchmark prints: the machine, and Markdown tables of figures."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
"""Real terrain and field data. It lies beside the checkout, and may be absent."""


def machine() -> str:
    """The processor, its cores and the Python version, in one line."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def share_stated(run) -> float:
    """The share removed that a run's headline stands by: the lower figure, if a check gave one."""
    return run.confirmation.share if run.confirmation else run.share_removed


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as it comes, so that a generator shows a slow benchmark's progress."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(str(cell) for cell in row)} |", flush=True)
    print()
