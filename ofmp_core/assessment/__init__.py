"""Is a design's benefit real, and whom does it harm?"""

from ofmp_core.assessment.checks import assess
from ofmp_core.assessment.findings import Assessment

__all__ = ["Assessment", "assess"]
