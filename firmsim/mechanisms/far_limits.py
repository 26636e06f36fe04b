"""Limits such as 1e9, which people write for "no limit".

With one in force, a manager offers plans of a billion units beside plans of ten, and the small figures drown in the
rounding of the large ones. So such limits are left out. An optimum that keeps them all the same is the firm's own.
Any that a plan or a ray runs into are put back, and the run starts again.

A limit is far if it is about 8,000 times the firm's small ones, with nothing in between. Should the new run meet
numerical trouble, headquarters rations those limits as extra shared items. The record holds the last run, and its
setting `far_limits` counts those left out and put back. The games keep all limits.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.firm import Firm, Floats
from firmsim.firm.added_rows import fields_with_rows
from firmsim.record.history import Flags

GAP = 9  # powers of two; a far limit stands this much above the next lower one
FAR = 13  # and this much above the firm's small limits
VAST = 26  # or this much above those, gap or no gap
NOISE = 1e-9  # a limit below this, in the firm's own figures, says nothing of its size


class FarLimits:
    """`scaled` is the firm without the limits that are left out. Those of the `exempt` units all stay."""

    def __init__(self, firm: Firm, exempt: Collection[int] = ()) -> None:
        self.firm = self.for_record = firm
        self.scaled = ScaledFirm(firm)
        # Two lines, over the rows and then the activities: minus the lower limits, and the upper limits.
        limits = self.scaled.rows.then(self.scaled.activities)
        self._limits = np.array([-limits.lower, limits.upper])
        free = ~np.isin(np.concatenate([firm.row_owner, firm.activity_owner]), list(exempt))
        self.far = _far(self._limits, limits.scale) & free
        self.left_out, self.rationed = self.far.copy(), False
        if self.far.any():
            self._leave_out()

    def broken_by(self, levels: Floats, ray: bool = False) -> Flags:
        """Which of the limits left out a plan breaks, or a ray would break in the end."""
        if not self.left_out.any():
            return self.left_out
        matrix, unit = self.firm.matrix, self.scaled.activities.scale
        amounts = np.array([[-1.0], [1.0]]) * np.concatenate([matrix @ levels, levels])
        if not ray:
            return self.left_out & (amounts > self._limits)
        terms = np.concatenate([abs(matrix) @ np.abs(levels), unit * np.abs(levels / unit).max()])
        return self.left_out & (amounts > 1e-10 * terms)

    def put_back(self, levels: Floats, ray: bool = False) -> bool:
        """Put back the limits that a plan or a ray breaks. Returns whether there were any."""
        broken = self.broken_by(levels, ray)
        if broken.any():
            self.left_out &= ~broken
            self._leave_out()
        return bool(broken.any())

    def ration(self) -> bool:
        """After numerical trouble: make shared items of the far limits that are back, so that only the top's LP holds
        large figures. Returns whether that changes anything."""
        if self.rationed or self.left_out.sum() == self.far.sum():
            return False
        self.rationed = True
        self._leave_out()
        return True

    def on_record(self) -> Mapping[str, Mapping[str, int]]:
        count, left = int(self.far.sum()), int(self.left_out.sum())
        return {"far_limits": {"left_out": left, "put_back": count - left}} if count else {}

    def _leave_out(self) -> None:
        below, above = np.where(self.far if self.rationed else self.left_out, np.inf, self._limits)
        rows, back = len(self.firm.row_names), self.far & ~self.left_out
        firm = replace(
            self.firm, row_lower=-below[:rows], row_upper=above[:rows], lower=-below[rows:], upper=above[rows:]
        )
        if self.rationed:
            self.for_record, firm = self._with_items(self.firm, back), self._with_items(firm, back)
        self.scaled = ScaledFirm(firm)

    def _with_items(self, firm: Firm, limits: Flags) -> Firm:
        """The firm with some limits repeated as shared items."""
        sides, places = limits.nonzero()
        lines = sp.vstack([firm.matrix, sp.eye_array(len(firm.activity_names))], format="csr")[places]
        names, owners = (*firm.row_names, *firm.activity_names), np.concatenate([firm.row_owner, firm.activity_owner])
        labels = [
            f"the {('least', 'most')[side]} of {names[at]} in {firm.units[owners[at]].name}"
            for side, at in zip(sides, places, strict=True)
        ]
        entries = sp.diags_array(2.0 * sides - 1) @ lines
        return Firm(**fields_with_rows(firm, [entries], self._limits[limits], labels, [0] * len(labels)))


def _far(limits: Floats, scale: Floats) -> Flags:
    """The limits that leave far more room than the firm's other figures call for."""
    stated = np.isfinite(limits) & (np.abs(limits) > NOISE)
    logs = np.log2(np.where(stated, np.abs(limits), 1.0) / scale)
    if not stated.any() or np.ptp(logs[stated]) < FAR:
        return np.zeros(limits.shape, dtype=bool)
    distinct = logs[stated][np.unique(np.abs(limits[stated]), return_index=True)[1]]  # 1e9 counts once, however often
    small, sizes = np.sort(distinct)[(distinct.size - 1) // 4], np.sort(logs[stated])
    after_a_gap = sizes[1:][(np.diff(sizes) >= GAP) & (sizes[1:] >= small + FAR)]
    return stated & (limits > 0) & (logs >= after_a_gap.min(initial=small + VAST))
