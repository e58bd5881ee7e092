"""How the visitor is looking at things."""

from typing import Any

import param

OPTIMISER, YOURS = "Optimiser", "Your design"
WITH, WITHOUT, DIFFERENCE = "With measures", "Without", "Difference"
PATHLINES, RESTRICTION = "Pathlines", "Restriction"
RESULTS, ASSESSMENT, SITE = "Results", "Assessment", "Site"


class Display(param.Parameterized):
    mode: Any = param.Selector(objects=[OPTIMISER, YOURS], doc="Whose design is on the map.")
    view: Any = param.Selector(objects=[WITH, WITHOUT, DIFFERENCE])
    flood = param.Integer(-1, doc="Which of the scenario's floods, or -1 for the deepest of all.")
    playing = param.Boolean(False, label="Play")
    overlays: Any = param.ListSelector([], objects=[PATHLINES, RESTRICTION])
    tab: Any = param.Selector(objects=[RESULTS, ASSESSMENT, SITE])
    opening = param.Parameter(None, doc="While the site editor is open: 'new' or 'edit'.")
