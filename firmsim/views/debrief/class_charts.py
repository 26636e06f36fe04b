"""The projector's charts, laid out for the template `chart.html`.

Matplotlib would hold up the server for a fifth of a second just when every phone asks for the new prices.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from firmsim.firm import Floats
from firmsim.firm.wording import Wording, denoised
from firmsim.games.class_game import ClassGame
from firmsim.games.played_firm import PlayedFirm
from firmsim.record.history import History
from firmsim.views.plots.canvas import COLOURS, INK, FigureFormatter, whole_ticks

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 640, 520, 78, 600, 18, 460  # of the picture, and of the axes within it
FEW_FIRMS, MOST_ITEMS = 5, 2

Points = list[tuple[float, float]]
Chart = dict[str, Any]


@dataclass(frozen=True)
class ChartLine:
    name: str  # empty for one that the legend leaves out
    points: Points
    colour: str
    look: str = "solid"  # or dashed, faint, dots, or cloud for hundreds of dots
    labels: tuple[str, ...] = ()


def items_shown(game: ClassGame) -> list[int]:
    """Places among the top's items: those worth most under perfect play."""
    prices = game.perfect.histories[0].rounds[-1].prices
    return sorted(np.argsort(-np.abs(prices), kind="stable")[:MOST_ITEMS].tolist())


def prices_announced(game: ClassGame, played: PlayedFirm, place: int) -> Points:
    """By round, the one that is being answered included."""
    history, call = played.model.history, played.model.coordinator.call
    path = _prices(history, place)
    if call and played.model.running and call.quote.profit_weight:
        path.append((call.round, _price(call.quote.prices, place)))
    return path if game.over else [point for point in path if point[0] <= game.round]


def charts_of(game: ClassGame, *, with_offers: bool) -> list[Chart]:
    """There is room for two."""
    places = items_shown(game)
    charts = [price_chart(game, place) for place in places]
    return [*charts, offers_chart(game, places[0])] if with_offers and len(places) == 1 else charts


def price_chart(game: ClassGame, place: int) -> Chart:
    """Perfect play is drawn once the game is over."""
    item, few = int(game.perfect.histories[0].items[place]), len(game.firms) <= FEW_FIRMS
    paths = [prices_announced(game, played, place) for played in game.firms]
    lines = [
        ChartLine(_firm_name(game, at), path, COLOURS[at * few], "solid" if few else "faint")
        for at, path in enumerate(paths)
    ]
    last = max([4, *(number for path in paths for number, _ in path)])
    if not few:  # a firm that has finished keeps its last price
        rounds = sorted({number for path in paths for number, _ in path})
        standing = ([[price for n, price in path if n <= number][-1:] for path in paths] for number in rounds)
        medians = [float(np.median(np.concatenate(prices))) for prices in standing]
        lines.append(ChartLine("the median", list(zip(rounds, medians, strict=True)), COLOURS[1]))
    if game.over and (perfect := _prices(game.perfect.histories[0], place)):
        last = max(last, min(perfect[-1][0], 2 * last))
        perfect = [point for point in perfect if point[0] < last] + [(last, perfect[-1][1])]
        lines.append(ChartLine("perfect play", perfect, INK, "dashed"))
    title = f"The price of {game.firm.items[item]}, {Wording(game.firm).price_unit(item)}"
    rounds_axis = [at for at in whole_ticks(12).tick_values(1, last) if 1 <= at <= last]
    chart = _laid_out(title, "Round", lines, (0.7, last + 0.3), rounds_axis)
    if game.over and rounds_axis[-1] == last == game.round + 1:  # the prices of the final mix, which no one answered
        chart["x_ticks"][-1] = chart["x_ticks"][-1][0], "end"
    return chart


def offers_chart(game: ClassGame, place: int) -> Chart:
    """What the offers of each round asked for at its price: the class's own demand curve."""
    firm, item = game.firm, int(game.perfect.histories[0].items[place])
    row, few, lines = firm.item_rows[item], len(game.firms) <= FEW_FIRMS, []
    limit = next((float(x) for x in (firm.row_upper[row], firm.row_lower[row]) if math.isfinite(x)), 0.0)
    sign = -1 if limit < 0 else 1  # a demand is a negative supply
    for at, played in enumerate(game.firms):
        amounts = _asked_for(played.model.history, item)
        asked = {
            number: (sign * amounts[number], price)
            for number, price in _prices(played.model.history, place)
            if number in amounts and (game.over or number < game.round)
        }
        labels = tuple(map(str, asked)) if len(game.firms) == 1 else ()
        name = _firm_name(game, at) if len(game.firms) > 1 else "all offers of round 1, 2, …"
        lines.append(ChartLine(name, list(asked.values()), COLOURS[at * few], "dots", labels))
    if not few:
        lines = [ChartLine("a round of one firm", [at for line in lines for at in line.points], COLOURS[0], "cloud")]
    amounts_seen, prices = np.array([(0, 0), (sign * limit, 0), *(p for line in lines for p in line.points)]).T
    ticks = _ticks(amounts_seen)
    edge = [(sign * limit, float(end)) for end in _ticks(prices)[[0, -1]]]
    lines.insert(0, ChartLine("supply" if limit > 0 else "needed" if limit else "in balance", edge, INK, "dashed"))
    measure, verb = Wording(firm).measure(item), "made" if sign < 0 else "asked for"
    across = f"{firm.items[item]} {verb}{'' if limit else ', less what is made'}{f' ({measure})' if measure else ''}"
    return _laid_out(f"What the offers {verb} at each price", across, lines, (ticks[0], ticks[-1]), ticks.tolist())


def _asked_for(history: History, item: int) -> dict[float, float]:
    """By round, for those in which every member offered a plan."""
    offers, bills = history.offers, history.offers.bills
    plans = np.bincount(offers.round, ~offers.ray)
    amounts = np.bincount(offers.round[bills.owner], bills.value * (bills.index == item), plans.size)
    whole = (plans == history.members.size) & (plans == np.bincount(offers.round))
    return {number: float(amounts[number]) for number in np.flatnonzero(whole).tolist()}


def _prices(history: History, place: int) -> Points:
    rounds = enumerate(history.rounds, 1)
    return [(number, _price(held.prices, place)) for number, held in rounds if held.profit_weight]


def _price(prices: Floats, place: int) -> float:
    """Looking for rounding takes long with hundreds of firms, and only several prices can show any."""
    return float(prices[0] if prices.size == 1 else denoised(prices)[place]) + 0.0


def _firm_name(game: ClassGame, at: int) -> str:
    if len(game.firms) > FEW_FIRMS:
        return "" if at else "each firm"
    return "the class" if len(game.firms) == 1 else f"firm {at + 1}"


def _ticks(values: np.ndarray) -> np.ndarray:
    low, high = min(values.min(), 0.0), max(values.max(), 0.0)
    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high if high > low else 1.0))
    return ticks[(ticks >= 0) | (low < 0)]


def _laid_out(title: str, across: str, lines: list[ChartLine], span: tuple[float, float], ticks: list[float]) -> Chart:
    heights = _ticks(np.array([0.0, *(y for line in lines for _, y in line.points)])).tolist()

    def x(value: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (value - span[0]) / (span[1] - span[0]), 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value - heights[0]) / (heights[-1] - heights[0]), 1)

    def drawn(line: ChartLine) -> dict[str, Any]:
        points = [(x(a), y(b)) for a, b in line.points]
        places = [f"{a} {b}" for a, b in points]
        path = "".join(f"M{at}h0" for at in dict.fromkeys(places)) if line.look == "cloud" else "M" + "L".join(places)
        return vars(line) | {"points": points, "path": path}

    return {
        "title": title,
        "across": across,
        "frame": {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT, "bottom": BOTTOM},
        "x_ticks": list(zip(map(x, ticks), FigureFormatter().format_ticks(ticks), strict=True)),
        "y_ticks": list(zip(map(y, heights), FigureFormatter().format_ticks(heights), strict=True)),
        "lines": list(map(drawn, lines)),
    }
