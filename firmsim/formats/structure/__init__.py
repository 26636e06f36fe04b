"""Finding divisions or stages from where a matrix has entries. Names play no part."""

from firmsim.formats.structure.divisions import find_divisions
from firmsim.formats.structure.stages import find_stages

__all__ = ["find_divisions", "find_stages"]
