"""Where measures are worth placing: algorithms 2 to 4 of Tasseff et al. (2019)."""

from ofmp_core.restriction.pathlines import Pathlines, trace_pathlines
from ofmp_core.restriction.region import Restriction, default_alpha, restrict

__all__ = ["Pathlines", "Restriction", "default_alpha", "restrict", "trace_pathlines"]
