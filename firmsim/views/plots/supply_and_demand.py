"""The plot of an item's supply and demand against its price."""

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import isotonic_regression

from firmsim.analysis.market_curves import ItemMarkets
from firmsim.firm import Floats
from firmsim.firm.wording import denoised
from firmsim.record import Record
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, cut, literal, short
from firmsim.views.plots.scope import Names, Scope, chosen, left_out

MOST_PANELS, MOST_WANTED = 4, 12
MOST_DIVISIONS, MOST_ACTIVITIES, MOST_WHOLE = 500, 5000, 200  # each division is asked again at many prices
MOST_NAMED = 2  # rounds, in one label
MOST_MARKED = 10  # rounds; of more, the first ones and the last
LABEL_HEIGHT = 0.075  # as a part of a panel's


def market(
    record: Record, ax: Target = None, *, group: str | None = None, items: Names = None, upto: int | None = None
) -> Axes:
    """An item's supply and demand against its price, with the price of each round marked.

    The curves are the divisions' best replies. All other prices are held at those of the last round shown.
    Each item gets a panel; an Axes gets one item. `items` names those to show.
    """
    scope, canvas = Scope(record, group, upto), Canvas(ax)
    level, firm, title = scope.level, record.firm, scope.title("Supply and demand")
    own = level.history.items
    if not own.size:
        return canvas.message(title, "The divisions share nothing, so there is no market.")
    whole = 0 if firm.whole is None else int(firm.whole.sum())
    if len(level.members) > MOST_DIVISIONS or len(firm.activity_names) > MOST_ACTIVITIES or whole > MOST_WHOLE:
        return canvas.message(title, "This firm is too large for its divisions to be asked at every price.")

    posted = {
        number: denoised(level.prices_announced(number))
        for number, held in enumerate(level.rounds[: scope.shown], 1)
        if held.profit_weight and np.isfinite(held.prices).all()
    }
    held = posted[max(posted)] if posted else np.zeros(len(firm.items))
    marked = {number: posted[number] for number in [*list(posted)[: MOST_MARKED - 1], *list(posted)[-1:]]}
    names, markets = [firm.items[item] for item in own], ItemMarkets(firm, level.unit)
    places = chosen(names, items, np.abs(held[own]), MOST_PANELS, "shared item")
    if canvas.given:
        places = places[[0 if items else int(np.abs(held[own[places]]).argmax())]]
    places = places[:MOST_WANTED]
    panels = canvas.panels(places.size, 3.8)
    for panel, place in zip(panels, places.tolist(), strict=True):
        _draw(panel, scope, markets, int(own[place]), held, marked)
        if len(panels) > 1:
            panel.set_title(literal(cut(scope.words.label(own[place]), 32)), loc="left", size=style.LABEL + 1)
    if len(panels) == 1:
        title = scope.title(f"The market for {cut(scope.words.label(own[places[0]]), 40)}")
    others = f"as they were in round {max(posted)}" if posted else "at 0"
    return canvas.finish(
        title,
        "The curves show what the divisions would choose at each price.",
        "Where a lumpy division's choice jumps, the amounts in between are not on offer." if record.lumpy else "",
        "Dotted lines are the prices that were announced." if posted else "",
        f"Of {len(posted):,} rounds, the first {MOST_MARKED - 1} and the last are marked."
        * (len(marked) < len(posted)),
        f"The other prices are held {others}." if len(firm.items) > 1 else "",
        "The curves follow the true figures, whatever the managers report." if record.behaviours else "",
        left_out(places.size, own.size, "shared items", "with the highest prices", names if canvas.given else items),
    )


def _draw(ax: Axes, scope: Scope, markets: ItemMarkets, item: int, held: Floats, posted: dict[int, Floats]) -> None:
    firm, words = scope.firm, scope.words
    rounds = {number: float(prices[item]) for number, prices in posted.items()}
    seen, last = [0.0, *rounds.values()], float(held[item])
    reach = 1.6 * abs(last) or 1.25 * markets.usual_price(held, item) or 1.0
    only_a_floor = np.isinf(firm.row_upper[firm.item_rows[item]]) and np.isfinite(firm.row_lower[firm.item_rows[item]])
    low = min(1.15 * min(seen), -reach if last < 0 or only_a_floor else 0.0)
    high = max(1.15 * max(seen), 0.0 if last < 0 or only_a_floor else reach)
    ax.set_ylim(low - 0.04 * (high - low), high + 0.18 * (high - low))  # the legend stands above the curves
    ax.set_xlabel(style.with_unit("Quantity", words.measure(item)))
    unit = words.price_unit(item)
    ax.set_ylabel(literal(f"Price {unit}") if unit.startswith("per") else style.with_unit("Price", unit))
    style.figure_ticks(ax.xaxis, 5 if ax.get_position().width > 0.5 else 3)

    curves = markets.curves(held, item, low, high)
    if curves is None:
        text = "Whatever this price, a division\nhas no best plan at the other prices."
        ax.text(0.5, 0.5, text, transform=ax.transAxes, size=style.SMALL, color=style.GREY, **style.CENTRED)
        return
    both = np.concatenate([curves.demand, curves.supply])
    widest = float(both[np.isfinite(both)].max(initial=0.0)) or 1.0
    ax.set_xlim(-0.03 * widest, 1.15 * widest)
    sides = words.parties(item) if item in words.agreements else ("demand", "supply")
    for at, (name, amounts) in enumerate(zip(sides, (curves.demand, curves.supply), strict=True)):
        look: style.Style = {"color": style.COLOURS[at], "linewidth": 3 - 0.6 * at, "linestyle": ("-", "--")[at]}
        ax.plot(np.minimum(amounts, 2 * widest), curves.prices, label=literal(cut(name, 16)), **look)
    ax.legend(loc="upper left", ncols=2, fontsize=style.SMALL + 1, frameon=False, borderaxespad=0)
    _mark_rounds(ax, rounds, final=scope.final)


def _mark_rounds(ax: Axes, rounds: dict[int, float], *, final: bool) -> None:
    """A dotted line for each price, with its label beside the plot. Labels that would overlap are moved apart."""
    by_price: dict[str, list[int]] = {}
    for number in sorted(rounds, reverse=True):
        by_price.setdefault(short(rounds[number]), []).insert(0, number)
    if not by_price:
        return
    prices, (low, high) = np.array([rounds[numbers[-1]] for numbers in by_price.values()]), ax.get_ylim()
    heights = _apart((prices - low) / (high - low))
    for at, (figure, numbers) in enumerate(by_price.items()):
        colour = style.GREY if at else style.INK
        ax.axhline(prices[at], color=colour, linestyle=":", linewidth=0.9 if at else 1.6, zorder=1, gid="price")
        text = f"round{'s' * (len(numbers) > 1)} {'…, ' * (len(numbers) > MOST_NAMED)}"
        text = "final price" if final and not at else text + ", ".join(map(str, numbers[-MOST_NAMED:]))
        ax.annotate(
            f"{text}: {figure}",
            (1, prices[at]),
            (1.05, heights[at]),
            xycoords=ax.get_yaxis_transform(),
            textcoords="axes fraction",
            arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.7, "relpos": (0, 0.5), "shrinkB": 0},
            va="center",
            size=style.SMALL,
            color=colour,
            weight="normal" if at else "bold",
            annotation_clip=False,
            gid="beside",
        )


def _apart(heights: Floats) -> Floats:
    """The nearest heights from 0 to 1, in the same order, that leave room for a label at each."""
    order = np.argsort(heights)
    room = LABEL_HEIGHT * np.arange(heights.size)
    moved = np.clip(isotonic_regression(heights[order] - room).x, 0, 1 - room[-1]) + room
    return moved[np.argsort(order)]
