"""Models as solvers exchange them: MPS and LP files with a .dec file, and dwsolver's guide files."""

from firmsim.formats.models.reading import read

__all__ = ["read"]
