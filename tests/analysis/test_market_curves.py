from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from pytest import approx

import firmsim
from firmsim.analysis.market_curves import ItemMarkets
from firmsim.formats import bundled
from tests.support import command, judge


def at(curves, side, price):
    return np.interp(price, curves.prices, getattr(curves, side))


def test_the_steps_of_steelco():
    curves = ItemMarkets(firmsim.load("steelco")).curves(np.zeros(1), 0, 0, 20)
    assert curves.prices[1:][np.diff(curves.demand) < -1e-9] == approx([5, 12, 40 / 3])
    assert [at(curves, "demand", price) for price in (1, 8, 13, 14)] == approx([88, 80, 60, 0])
    assert set(curves.supply) == {80}


def test_a_seller_is_on_the_supply_side():
    firm = firmsim.load("birch")
    curves = ItemMarkets(firm).curves(np.array([288.0, 168, 54, 25]), firm.items.index("boxes"), 0, 500)
    assert [at(curves, "supply", price) for price in (287, 289)] == approx([0, 2])
    assert [at(curves, "demand", price) for price in (390, 392)] == approx([1, 0])  # Eire's bid is 312 + 54 + 25


def test_the_area_under_demand_is_what_the_item_adds_to_the_profit():
    firm = firmsim.load("lasdon")
    curves, row = ItemMarkets(firm).curves(np.zeros(1), 0, 0, 5), firm.item_rows[0]
    plenty, none = (
        judge(replace(firm, row_upper=np.where(np.arange(firm.row_upper.size) == row, supply, firm.row_upper)))[1]
        for supply in (1e6, 0)
    )
    assert np.trapezoid(curves.demand, curves.prices) == approx(plenty - none)


@pytest.mark.parametrize("name", bundled.names())
def test_the_curves_cross_at_the_final_price(name):
    record = firmsim.negotiate(name)
    firm, history = record.firm, record.histories[0]
    if record.status != "optimal" or record.behaviours:
        pytest.skip("no prices support its plan")
    prices = np.zeros(len(firm.items))
    prices[history.items] = history.rounds[-1].prices
    for item in history.items[prices[history.items] > 1e-6][:3]:
        curves = ItemMarkets(firm).curves(prices, item, 0, 2 * prices[item])
        excess = np.clip(curves.demand, 0, 1e12) - np.clip(curves.supply, 0, 1e12)
        below, above = np.interp(prices[item] * np.array([0.97, 1.03]), curves.prices, excess)
        assert below >= -1e-6 and above <= 1e-6


def test_indifference():
    markets = ItemMarkets(firmsim.load("steelco"))
    assert [taker.leeway(np.array([12.0]), 0) for taker in markets.takers(0)] == [None, approx((0, 20))]
    assert [taker.leeway(np.array([11.99]), 0) for taker in markets.takers(0)] == [None, None]


def test_the_plot_marks_the_price_of_each_round(tmp_path):
    record = firmsim.negotiate("steelco")
    for upto, labels in ((None, ["final price: 12", "round 2: 10", "round 1: 0"]), (1, ["round 1: 0"])):
        ax = firmsim.plots.market(record, Figure(), upto=upto)
        assert [text.get_text() for text in ax.texts if text.get_gid() != "note"] == labels
    figure = Figure()
    ax = firmsim.plots.market(firmsim.negotiate("race_car"), figure)  # its prices crowd around 8,000
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in ax.texts if text.get_gid() != "note"]
    assert len(boxes) == 6 and all(box.count_overlaps([*boxes, ax.bbox]) == 1 for box in boxes)
    assert command("plot", "three_levels", "--kind", "market", "-o", tmp_path / "m.svg").exit_code == 0
