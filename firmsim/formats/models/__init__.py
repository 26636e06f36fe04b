"""Models as solvers exchange them: MPS and LP files with a .dec file, and dwsolver's guide files."""

from firmsim.formats.models.reading import read
from firmsim.formats.models.writing import write

__all__ = ["read", "write"]
