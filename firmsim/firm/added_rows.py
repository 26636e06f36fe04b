"""Further upper limits on a firm."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from firmsim.firm.fields import NEW, ROW
from firmsim.firm.firm import Firm, taken, used_fields
from firmsim.firm.parts import Floats


def fields_with_rows(
    firm: Firm,
    entries: Sequence[sp.sparray],
    upper: Sequence[float] | Floats,
    names: Sequence[str],
    owners: Sequence[int],
) -> dict[str, Any]:
    """The firm's fields, with the rows `vstack(entries) @ x <= upper` after its own."""
    count = len(firm.row_names)
    fields = taken(used_fields(firm), ROW, [*range(count), *[NEW] * len(names)])
    fields["row_lower"][count:], fields["row_upper"][count:], fields["row_owner"][count:] = -np.inf, upper, owners
    return fields | {"matrix": sp.vstack([firm.matrix, *entries]), "row_names": (*firm.row_names, *names)}
