"""The centre that hands out quotas: Benders' master."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import mesa
import numpy as np
import scipy.sparse as sp

from firmsim.economics.branch import Branch, least_breach, vectors
from firmsim.economics.mechanisms.quota_manager import Report
from firmsim.errors import listed
from firmsim.firm import Floats, Ints
from firmsim.lp import Limits, Lp
from firmsim.messages import NoPlan
from firmsim.vectors import NO_INTS, Vectors, starts_of


@dataclass(frozen=True)
class Allotment:
    """Quotas for each manager and the levels of the centre's own activities, or with `endless` a direction for both."""

    quotas: list[Floats]
    levels: Floats
    prices: Floats | None = None  # once it has heard from all managers what their quotas earn
    ceiling: float = math.nan
    endless: bool = False


class QuotaCentre(mesa.Agent):
    """It knows the shared limits, its own activities and the reports. Its LP has a column for each own activity,
    each quota and each manager's profit, and a row for each shared item and each report."""

    def __init__(
        self,
        model: mesa.Model,
        own: Branch,
        shared: Limits,
        item_names: Sequence[str],
        items: Sequence[Ints],
        reach: Sequence[tuple[Floats, Floats]],
        money: float,
    ) -> None:
        super().__init__(model)
        self.own, self.shared, self.item_names, self.money = own, shared, item_names, money
        self._items = np.concatenate([NO_INTS, *items])  # of each quota
        self._start = own.profit.size + starts_of([part.size for part in items])  # of each manager's quotas
        least, most = (np.concatenate([[], *(ends[side] for ends in reach)]) for side in (0, 1))
        self._quotas = Limits(np.minimum(least, most), most, shared.scale[self._items])
        self._heard = np.zeros(len(items), dtype=bool)  # whether a report caps the manager's profit
        columns = vectors(own.bills).renumbered(own.items).then(Vectors.singles(self._items))
        shape = (shared.scale.size, self._start[-1] + len(items))
        start = np.append(columns.start, np.full(len(items), columns.start[-1]))
        self._sums = sp.csr_array(sp.csc_array((columns.value, columns.index, start), shape=shape))
        self._cuts: dict[bytes, tuple[Ints, Floats, float, float]] = {}  # the columns, entries, limit and scale

    def first_allotment(self) -> Allotment:
        """Equal parts, as far as each manager can use its part."""
        lower, upper, _ = self.shared
        limit = np.where(np.isfinite(upper), upper, np.where(np.isfinite(lower), lower, 0.0))
        takers = np.bincount(self._items, minlength=limit.size)
        quotas = np.clip(limit[self._items] / takers[self._items], self._quotas.lower, self._quotas.upper)
        return Allotment(*self._parts(np.concatenate([np.clip(0.0, *self.own.activities[:2]), quotas])))

    def hear(self, member: int, report: Report) -> bool:
        """File a report. Returns whether it says anything new."""
        if report.kind == "endless":
            return False
        met = report.kind == "met"
        self._heard[member] |= met
        columns = np.append(np.arange(self._start[member], self._start[member + 1]), self._start[-1] + member)
        entries = np.append(-report.worth, float(met))
        key = np.append(entries, [member, report.base]).tobytes()
        new = key not in self._cuts
        self._cuts[key] = columns[entries != 0], entries[entries != 0], report.base, self.money if met else 1.0
        return new

    def allot(self, for_profit: bool = True) -> Allotment:
        """The quotas that promise most by the reports so far, or without `for_profit` any that might be met."""
        cuts = list(self._cuts.values())
        rows = Vectors.of([cut[0] for cut in cuts], [cut[1] for cut in cuts])
        reports = sp.csr_array((rows.value, rows.index, rows.start), shape=(len(cuts), self._sums.shape[1]))
        caps = Limits(np.full(len(cuts), -np.inf), *(np.array([cut[k] for cut in cuts], dtype=float) for k in (2, 3)))
        free = np.where(self._heard, np.inf, 0.0)
        columns = self.own.activities.then(self._quotas).then(Limits(-free, free, np.full(free.size, self.money)))
        matrix, limits = vectors(sp.vstack([reports, self._sums])), caps.then(self.shared)
        profit = for_profit * np.concatenate([self.own.profit, np.zeros(self._items.size), np.ones(free.size)])
        found = Lp(matrix, columns, limits, duals=True).maximize(profit)
        if found.status == "infeasible":
            pressing = least_breach(matrix, columns, limits, len(cuts))[0].duals[len(cuts) :].nonzero()[0]
            names = listed(f"'{self.item_names[item]}'" for item in pressing) or "the shared items"
            raise NoPlan(f"No plan of the firm meets all of its shared limits: no quotas of {names} can all be met.")
        if found.status == "unbounded":
            return Allotment(*self._parts(found.levels), endless=True)
        if not (for_profit and self._heard.all()):
            return Allotment(*self._parts(found.levels))
        return Allotment(*self._parts(found.levels), found.duals[len(cuts) :], float(profit @ found.levels))

    def _parts(self, levels: Floats) -> tuple[list[Floats], Floats]:
        own, *quotas, _ = np.split(levels, self._start)
        return quotas, own
