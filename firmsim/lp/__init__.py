"""The one door to HiGHS's solver."""

from firmsim.lp.limits import Limits
from firmsim.lp.scaling import scales
from firmsim.lp.solver import Lp, NumericalTrouble, Solution

__all__ = ["Limits", "Lp", "NumericalTrouble", "Solution", "scales"]
