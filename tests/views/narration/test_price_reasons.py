import re
from fractions import Fraction

import numpy as np
import pytest

import firmsim
from firmsim.views.narration import explanation, narrate
from tests.support import command
from tests.views.records import run


def notes(record, round):
    return [line.text for line in narrate(record, round).lines if line.kind == "note"]


def number(text):
    return float(Fraction(text.replace(",", "")))


def test_one_price_comes_from_the_last_offer_to_get_some():
    assert notes(run("steelco"), 2) == [
        "The last unit of iron goes to offer 4 of south, which earns $280 and uses 28 t of iron. "
        "So the price is 280 ÷ 28 = $10 per t."
    ]
    assert "offer 3 saves 30 and uses 10 more tankers. So the price is 30 ÷ 10 = 3" in notes(run("tankers"), 4)[0]


@pytest.mark.parametrize("name", ["birch", "blend", "internal_market", "owen", "ampl_steelt", "dantzig_thapa"])
def test_a_student_who_solves_the_printed_equations_gets_the_prices(name):
    record = run(name)
    priced = {item: price for item, price in record.prices.items() if price}
    rows, sides = [], []
    for text in notes(record, len(record.rounds))[1:]:
        left, right = text.partition(": ")[2].split(" = ")
        terms = re.findall(r"(-?) ?(?:([\d,./]+) × )?(.+?)(?: \+ | (?=- )|$)", left)
        sizes = {item: number(sign + (size or "1")) for sign, size, item in terms}
        rows.append([sizes.get(item, 0) for item in priced])
        sides.append(number(right))
    assert np.linalg.solve(rows, sides) == pytest.approx(list(priced.values()), rel=1e-3)


def test_a_price_that_is_not_unique_is_given_with_its_range():
    told = (
        "The price of iron is not unique: any price from $5 to $12 per t is right. "
        "With 1 t more, the profit would rise by $5. With 1 t less, the profit would fall by $12."
    )
    assert told in " ".join(command("run", "steelco").stdout.split())
    assert told in explanation(run("steelco"), 1000)
    assert "not unique" not in explanation(run("lasdon"), 1000)


def test_the_end_sets_each_order_against_the_last_offer():
    ending = explanation(run("backpack"), 1000).partition("The end")[2]
    assert "That is its last offer, offer 7." in ending
    assert "offer 8, which was deluxe = 15 packs. The order is 0.136 of offer 4 and 0.864 of offer 6." in ending


def test_a_stage_is_also_set_against_its_last_offer():
    ending = explanation(run("seasonal"), 1000).partition("The end")[2]
    assert "That is not its own part of its last offer, offer 7, which was make = 500 pairs, store = 400" in ending


def test_a_far_limit_is_mentioned_once():
    far = firmsim.economics.what_if("backpack", {"divisions.offshore.activities.standard.max": 1e9})
    assert explanation(firmsim.negotiate(far), 1000).count("up to that limit") == 1
    assert "up to that limit" not in explanation(run("backpack"), 1000)
