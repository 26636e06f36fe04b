"""Headquarters posts prices once, and lets the divisions choose."""

import math
from collections.abc import Mapping
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from firmsim.agents.subtree_lp import SubtreeLp, units_under
from firmsim.errors import InputError, choice, did_you_mean, listed
from firmsim.firm import Floats, Ints
from firmsim.firm.wording import Wording, counted
from firmsim.mechanisms.ending import Ending
from firmsim.mechanisms.mechanism import Refusal, Source
from firmsim.mechanisms.offers.negotiation import Negotiation
from firmsim.mechanisms.prices.market import Market, Replies
from firmsim.mechanisms.prices.order_filling import with_orders_filled
from firmsim.mechanisms.prices.price_rules import RULES, posted_prices
from firmsim.mechanisms.prices.seller_price import good_to_price, sellers_choice
from firmsim.mechanisms.single_plan import optimum_of
from firmsim.record import Record

MOST_TOLD = 3  # of the items whose amounts the prices leave open


class FixedPrices(Market):
    """One round. `rule` is `final` (the negotiation's prices), `market`, `cost-plus` (by the part `markup`) or
    `seller` (the price of one good that is best for the division that makes it).

    `prices` posts some items' prices outright; the rule for the rest is then `market` unless another is named.
    An item of which the rule says nothing gets its final price.
    """

    name = "fixed-prices"
    most_rounds = 1

    def __init__(
        self,
        firm: Source,
        *,
        rule: str | None = None,
        prices: Mapping[str, float] | None = None,
        markup: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__(firm, **options)
        self._options = {name: options.get(name) for name in ("behaviours", "time_limit")}
        self._options["rng"] = self.rng if self.seed is None else self.seed
        usual = "cost-plus" if markup is not None else "market" if prices else "final"
        rule = choice("rule", rule or usual, RULES)
        if markup is not None and not (rule == "cost-plus" and isinstance(markup, Real) and 0 <= markup < math.inf):
            raise InputError(f"markup is {markup!r}; it must be 0 or more, and is only for the rule 'cost-plus'.")
        markup = 0.2 if markup is None else float(markup)
        given = self._checked(prices or {})
        self._good = good = good_to_price(self, given) if rule == "seller" else None
        posted = given | ({self.item_names[good.item]: 0.0} if good else {})
        self.prices = posted_prices(self.reported, self.item_names, rule, posted, markup, lambda: self._final)
        if good:
            self._choice = sellers_choice(self, good, self.prices)
            self.prices[good.item] = self._choice.price
        self.options |= {"rule": rule, "prices": given} | ({"markup": markup} if rule == "cost-plus" else {})
        self._findings: list[str] = []

    def play_round(self) -> None:
        replies = self.ask(self.prices)
        chosen, settled = replies, None
        if good := self._good:
            chosen, settled = Replies(self._choice.levels, 0 * replies.growth, replies.ceiling), good.item
            seller, price = self.managers[good.seller].name, Wording(self.firm).money(self._choice.price)
            self._findings.append(f"The price of {price} for '{self.item_names[good.item]}' is best for '{seller}'.")
        levels, possible = chosen.levels, not chosen.growth.any()
        filled = with_orders_filled(self, chosen, self.prices, settled) if self._unbalanced(chosen) else None
        if filled is not None:
            levels, possible = filled, True
        self._note_ranges(replies, levels)
        if good or (filled is not None and (chosen.growth.any() or not np.allclose(filled, chosen.levels))):
            self._findings.append("The buyers choose, and the sellers fill their orders.")
        self.write_round(levels, self.prices, numbers=2 * self.touches, ceiling=replies.ceiling, possible=possible)
        if self.running and self.has_plan:
            self._note_loss(levels)
        self.end(Ending("stopped", "The prices were posted once, and the divisions chose."))

    def verdict(self) -> str:
        return " ".join(self._findings)

    def _unbalanced(self, replies: Replies) -> bool:
        """Whether the replies break a limit, or leave over something that has a price."""
        left_over = (self.prices != 0) & (np.abs(self.excess(replies.levels, self.prices)) > 1e-9 * self.limits.scale)
        return bool(replies.growth.any() or self.breach(replies.levels).any() or left_over.any())

    def _note_ranges(self, replies: Replies, levels: Floats) -> None:
        """The least and the most of each item among all of each division's best replies, and the totals."""
        names, totals = np.array(self.item_names, dtype=str), np.zeros((2, len(self.item_names)))
        for units in [*(units_under(self.firm, unit) for unit in self.history.members.tolist()), [0]]:
            subtree = SubtreeLp(self.scaled, units)
            asked = subtree.bills @ replies.levels[subtree.columns]
            if best := subtree.best_plans(self.prices[subtree.items]):
                ends = np.array(subtree.reach(best))
            else:  # it has no best plan, since more is always better
                rates = subtree.bills @ replies.growth[subtree.columns]
                asked = np.where(rates == 0, asked, np.copysign(np.inf, rates))
                ends = np.array([asked, asked])
            with np.errstate(invalid="ignore"):
                totals[:, subtree.items] += ends
            figures = {
                "least": ends[0],
                "most": ends[1],
                "chosen": asked,
                "use": subtree.bills @ levels[subtree.columns],
            }
            self.note("replies", division=subtree.name, item=names[subtree.items], **figures)
        lower, upper, scale = self.limits
        supply = np.where(np.isinf(upper), lower, upper)
        self.note(
            "markets",
            item=names,
            price=self.prices,
            supply=supply,
            least=totals[0],
            most=totals[1],
            use=self.bills @ levels,
        )
        with np.errstate(invalid="ignore"):
            torn = np.flatnonzero((totals[1] - totals[0] > 1e-7 * scale) & (self.prices != 0))
        if torn.size:
            self._findings.append(_open_choice(Wording(self.firm), self.history.items[torn], totals[:, torn]))
        if replies.growth.any() and not self._good:
            self._findings.append("At these prices some activity would grow without limit.")

    def _note_loss(self, levels: Floats) -> None:
        best, firm, money = optimum_of(self.firm), self.firm, Wording(self.firm).money
        if best.status == "optimal" and best.objective is not None:
            loss = firm.sign * (best.objective - firm.objective_of(levels))
            worse = f"The firm earns {money(loss)} less" if firm.maximize else f"That costs the firm {money(loss)} more"
            self._findings.append(
                f"{worse} than its optimum of {money(best.objective)}."
                if loss > 1e-8 * firm.worth.gross(levels)
                else "The plan is as good as any, though these prices do not prove it."
            )

    def _checked(self, prices: Mapping[str, float]) -> dict[str, float]:
        if not isinstance(prices, Mapping):
            raise InputError(f"prices is {prices!r}; it must be a dict by item. A rule goes in `rule`.")
        words = Wording(self.firm)
        prices = {words.name_of(name): price for name, price in prices.items()}
        for name, price in prices.items():
            if name not in self.item_names:
                raise InputError(f"the whole firm shares no item '{name}'.{did_you_mean(name, self.item_names)}")
            if not (isinstance(price, Real) and abs(price) < 1e15):
                raise InputError(f"the price of '{name}' is {price!r}; it must be a number.")
        return {name: float(price) for name, price in prices.items()}

    @cached_property
    def _final(self) -> Record:
        record = Negotiation(self.firm, **self._options).run(agent_data=False)
        if not record.prices:
            raise Refusal(f"the mechanism 'fixed-prices' has no final prices to post. {record.message}")
        return record


def _open_choice(words: Wording, items: Ints, ends: Floats) -> str:
    """`ends` holds the least and the most of each item that the divisions' best replies add up to."""
    spans = dict(zip(items.tolist(), ends.T.tolist(), strict=True))
    goods = [item for item in spans if item not in words.agreements]
    trades = "; ".join(words.trade(item, *spans[item], named=True) for item in goods[:MOST_TOLD])
    subjects = listed(dict.fromkeys(f"'{words.subject(item)}'" for item in spans if item in words.agreements))
    parts = [
        trades and f"together the divisions may {trades}",
        subjects and f"nothing makes the divisions agree on {subjects}",
    ]
    rest = f" The same goes for {counted(len(goods) - MOST_TOLD, 'more item')}." * (len(goods) > MOST_TOLD)
    start = "The prices leave the choice open, since some managers have several best plans"
    return f"{start}: {', and '.join(filter(None, parts))}.{rest}"
