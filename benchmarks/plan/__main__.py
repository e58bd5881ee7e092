"""Run as `python -m benchmarks.plan [TABLE ...]`; with no table, all of them."""

import argparse

from benchmarks.plan import against_walls, real_sites, tiny, waiting
from benchmarks.reporting import DATA, machine
from ofmp_core.flood.compilation import warm_up

ON_FIELD_DATA = {
    "prototype": real_sites.river_town,
    "budgets": real_sites.river_town_by_budget,
    "pickering": real_sites.pickering,
    "merewether": real_sites.merewether,
    "dear": waiting.dear_floods,
}
TABLES = {
    "tiny": tiny.table,
    "walls": against_walls.table,
    "visitor": waiting.visitor,
    "fine": waiting.fine_towns,
}
TABLES |= ON_FIELD_DATA


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    names = parser.parse_args().tables or list(TABLES)
    if unknown := [name for name in names if name not in TABLES]:
        parser.error(f"no table is named {unknown[0]!r}; choose from {', '.join(TABLES)}")
    print(machine(), end="\n\n")
    warm_up()
    for name in names:
        print(f"## {name}\n")
        if name in ON_FIELD_DATA and not DATA.is_dir():
            print("Skipped: the field data belongs in ../shared/data, beside the checkout.\n")
        else:
            TABLES[name]()


if __name__ == "__main__":
    main()
