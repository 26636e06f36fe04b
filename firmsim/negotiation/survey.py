"""First prices for a large firm: a sample of its divisions negotiates over its share of the supplies."""

from dataclasses import replace

from firmsim.agents.coordinator import Coordinator, Policy
from firmsim.agents.steadying import Steadier
from firmsim.lp import Limits, NumericalTrouble
from firmsim.messages import NoPlan
from firmsim.record.minutes import Minutes

GAP = 0.12  # for a sample of one division; the error of a sample's own prices costs more than this
MOST_ROUNDS = 40


def survey(coordinator: Coordinator, size: int) -> Minutes:
    """Centre the coordinator's steadied prices on those of a sample. A sample with no optimum changes nothing."""
    count, book = len(coordinator.managers), coordinator.master.book
    sample = _sample(coordinator, size)
    share = len(sample) / max(count, 1)
    rows, activities = (
        Limits(share * limits.lower, share * limits.upper, limits.scale) if share else limits
        for limits in (book.rows, book.activities)
    )
    trial = Coordinator(
        coordinator.model,
        coordinator.name,
        replace(book, rows=rows, activities=activities),
        coordinator.items,
        [coordinator.managers[member] for member in sample],
        coordinator.minutes.members[sample].tolist(),
        Policy(
            steady=True,
            forget=True,
            pools=coordinator.policy.pools,
            gap=GAP / max(len(sample), 1),
            workers=coordinator.policy.workers,
        ),
    )
    trial.check_time = coordinator.check_time
    try:
        trial.collect_opening_offers()
        while not trial.settled and len(trial.minutes.rounds) < MOST_ROUNDS and (solved := trial.mix()).quote:
            trial.consult(solved)
    except (NoPlan, NumericalTrouble):
        return trial.minutes
    finally:
        trial.remove()
    if trial.master.feasible and trial.steadier and trial.steadier.best:
        coordinator.steadier = Steadier(coordinator.master, trial.steadier.centre, len(sample))
    return trial.minutes


def _sample(coordinator: Coordinator, size: int) -> list[int]:
    """Whole desks, spread evenly over the firm, with about `size` divisions between them."""
    desks: dict[int, list[int]] = {}
    for member, manager in enumerate(coordinator.managers):
        desks.setdefault(id(getattr(manager, "desk", manager)), []).append(member)
    seats = list(desks.values())
    count = min(len(seats), max(1, round(size * len(seats) / max(len(coordinator.managers), 1))))
    return [member for k in range(count) for member in seats[int((k + 0.5) * len(seats) / count)]]
