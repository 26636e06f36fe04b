"""Models as solvers exchange them: MPS and LP files with a .dec file, and dwsolver's guide files."""

import re
import tempfile
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.formats.models import dec as dec_format
from firmsim.formats.models.program import SHARED, Blocks, Program, as_firm
from firmsim.formats.text import ending, read_text, unpacked_name


def read(path: Path, *, dec: Any = None, staged: bool = False, relax: bool = False, **_: Any) -> Firm:
    text = read_text(path)
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "model" + ending(path))
        copy.write_text(text, encoding="utf-8")
        if highs.readModel(str(copy)) == highspy.HighsStatus.kError:
            raise InputError("is not an MPS or LP model.", source=path)
    lp = highs.getLp()
    a = lp.a_matrix_
    program = Program(
        sp.csc_array((a.value_, a.index_, a.start_), shape=(lp.num_row_, lp.num_col_)),
        *map(np.array, (lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_)),
        lp.row_names_,
        lp.col_names_,
        lp.sense_ == highspy.ObjSense.kMaximize or bool(re.search(r"SENSE[: ]MAX", text[:500].upper())),
        lp.offset_,
    )
    dec = Path(dec) if dec else dec_format.beside(path)
    blocks = dec_format.read(dec, program, staged) if dec else Blocks([], np.full(lp.num_row_, SHARED))
    return as_firm(program, blocks, staged, unpacked_name(path).stem)
