"""A record, told in plain sentences.

Offers have the numbers of the record's table. Where a level has more than 12 members, the four whose offers gain most
are told. There, or with more than 30 shared items, a list or a sum shows five terms and totals the others. Of more than
eight inner rounds for one answer, the first three and the last two are told. With more than 12 shared items, a long
plan is told by what it earns, and a long bill by the items that get a price in some round.
"""

import textwrap

from firmsim.errors import InputError
from firmsim.record import Record
from firmsim.views.narration.directives import LumpyNarrator
from firmsim.views.narration.lines import Line, Passage
from firmsim.views.narration.narrator import Narrator
from firmsim.views.narration.offers import OffersNarrator
from firmsim.views.narration.single_plan_narrators import (
    FixedPricesNarrator,
    PriceSchedulesNarrator,
    QuotasNarrator,
    SinglePlanNarrator,
    TatonnementNarrator,
)

__all__ = ["NARRATORS", "Line", "Narrator", "Passage", "explanation", "narrate", "narrator_of"]

NARRATORS: dict[str, type[Narrator]] = {  # by `record.mechanism`
    "offers": OffersNarrator,
    "tatonnement": TatonnementNarrator,
    "quotas": QuotasNarrator,
    "fixed-prices": FixedPricesNarrator,
    "price-schedules": PriceSchedulesNarrator,
}
DEEPEST_INDENT = 12


def narrator_of(record: Record) -> Narrator:
    return LumpyNarrator(record) if record.lumpy else NARRATORS.get(record.mechanism, SinglePlanNarrator)(record)


def narrate(record: Record, round: int) -> Passage:
    """One round as data: a `title`, and `lines` that each have a `kind`, a `text` and a `depth`.

    Round 0 holds the opening offers. `print` shows the passage as text.
    """
    last = len(record.histories[0].rounds)
    if round not in range(last + 1):
        raise InputError(f"there is no round {round!r}. The record has the rounds 0 to {last}.")
    return narrator_of(record).round(int(round))


def explanation(record: Record, width: int = 100, *, all_rounds: bool = True) -> str:
    """The whole negotiation in plain sentences, in lines of at most `width` characters.

    Without `all_rounds`, the middle of a long run is left out.
    """
    narrator = narrator_of(record)
    texts, before = [], 0
    for passage in narrator.passages(None if all_rounds else narrator.rounds_worth_telling()):
        if passage.round and passage.round > before + 1:
            span = (
                f"Round {before + 1} is"
                if passage.round == before + 2
                else f"Rounds {before + 1} to {passage.round - 1} are"
            )
            texts.append(f"{span} left out. --all-rounds tells every round.")
        texts.append(_as_text(passage, width))
        before = passage.round or 0
    return "\n\n".join(texts)


def _as_text(passage: Passage, width: int) -> str:
    rows = [passage.title]
    for line in passage.lines:
        indent = "  " * (1 + min(line.depth, DEEPEST_INDENT))
        rows += textwrap.wrap(
            line.text, width, initial_indent=indent, subsequent_indent=indent + "    ", break_on_hyphens=False
        )
    return "\n".join(rows)
