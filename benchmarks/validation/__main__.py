"""Print every figure of docs/validation.md and redraw its pictures."""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.reporting import DATA, print_table, verdict
from benchmarks.validation import analytic, convergence, malpasset, plots, stress
from ofmp_core import simulate
from ofmp_core.flood.results import LEDGER_TOLERANCE

PICTURES = {
    "dam-breaks": ("stoker", "ritter"),
    "bumps": ("subcritical", "transcritical", "shock"),
    "channel-and-bowl": ("macdonald", "thacker"),
}


def report_analytic(out: Path) -> None:
    rows, results = [], {}
    for key, case in analytic.CASES.items():
        coarse, result = case.run(case.cells // 2), case.run(case.cells)
        results[key] = result
        limit = f"{case.limit:.1%}: {verdict(result.error <= case.limit)}"
        rows.append([case.title, case.cells, f"{result.error:.3%}", f"{coarse.error:.3%}", limit])
    print_table(["case", "cells along x", "error", "with half as many", "limit"], rows)
    for name, keys in PICTURES.items():
        shown = {analytic.CASES[key].title: results[key] for key in keys}
        plots.profiles(shown).savefig(out / f"{name}.png")


def report_convergence(out: Path) -> None:
    sides = (16, 32, 64, 128, 256, 512)
    errors = convergence.errors(sides)
    orders = ["", *(f"{order:.2f}" for order in convergence.orders(errors))]
    rows = zip(sides, (f"{error:.2e}" for error in errors), orders, strict=True)
    print_table(["cells a side", "mean error (m)", "order"], rows)
    plots.convergence(sides, errors).savefig(out / "convergence.png")


def report_malpasset(out: Path) -> None:
    if not (DATA / "malpasset").is_dir():
        print("Malpasset is skipped: its data belongs in ../shared/data, beside the checkout.\n")
        return
    rows = []
    for cell_size in (60, 30, 15):
        flood, marks = malpasset.run(DATA / "malpasset", cell_size)
        scores = []
        for kind, limit in malpasset.LIMITS.items():
            rmse = marks[kind].rmse(marks[kind].modelled)
            judged = f" (limit {limit} m: {verdict(rmse <= limit)})" if cell_size == 30 else ""
            scores.append(f"{rmse:.2f} m{judged}")
        model = marks["scale_model"]
        late = np.sqrt(np.mean((model.modelled_arrival - model.observed_arrival) ** 2))
        rows.append(
            [f"OFMP, {cell_size} m", *scores, f"{late:.0f} s", f"{flood.volumes.error:.0e}"]
        )
        if cell_size == 30:
            plots.malpasset(marks).savefig(out / "malpasset.png")
    rows.append(["GeoClaw", *(f"{m.rmse(m.geoclaw):.2f} m" for m in marks.values()), "", ""])
    print_table(["RMSE", "level, survey", "level, scale model", "arrival", "ledger"], rows)


def report_ledger(out: Path) -> None:
    ledgers = {name: simulate(case).volumes for name, case in stress.ledger_cases().items()}
    rows = (
        [
            name,
            *(f"{term:,.3f}" for term in (v.initial, v.inflow, v.outflow, v.final)),
            f"{v.error:.0e}: {verdict(v.error <= LEDGER_TOLERANCE)}",
        ]
        for name, v in ledgers.items()
    )
    print_table(["m³", "initial", "inflow", "outflow", "final", "unaccounted share"], rows)
    plots.ledger({name: v.error for name, v in ledgers.items()}).savefig(out / "ledger.png")


def report_films(out: Path) -> None:
    films = {slope: stress.film(slope) for slope in (0.01, 0.1, 0.5)}
    rows = (
        [
            f"{slope:.0%}",
            f"{speed.max():.2f} m/s",
            f"{exact.max():.2f} m/s",
            f"{np.abs(speed - exact).sum() / exact.sum():.1%}",
            f"{steps:,}",
        ]
        for slope, (speed, exact, steps) in films.items()
    )
    print_table(["slope", "top speed", "exact", "error of speed", "steps"], rows)
    speeds = {slope: film[:2] for slope, film in films.items()}
    plots.films(speeds, stress.CELL).savefig(out / "films.png")


def report_orientation(_: Path) -> None:
    print(f"Maximum depths differ by {stress.orientation_difference():.0e} between orientations.")


PARTS = {
    "analytic": report_analytic,
    "convergence": report_convergence,
    "malpasset": report_malpasset,
    "ledger": report_ledger,
    "films": report_films,
    "orientation": report_orientation,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, help="one part (default: all)")
    pictures = Path(__file__).resolve().parents[2] / "assets" / "validation"
    parser.add_argument("--out", type=Path, default=pictures, help="the folder for the pictures")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for part in [options.part] if options.part else PARTS:
        PARTS[part](options.out)


if __name__ == "__main__":
    main()
