import re
from dataclasses import replace
from fractions import Fraction

import pytest

import firmsim
from firmsim.firm.wording import singular
from firmsim.formats import bundled
from firmsim.views import narration
from firmsim.views.narration import Line, Narrator, explanation, narrate
from firmsim.views.narration.sums import Term, equation
from tests.support import command
from tests.views.records import run

FIGURE = r"-?[\d,./]+(?:e[-+]\d+)?"
TERM = re.compile(rf"(?:^|(?<=\) ))(-|\+|) ?({FIGURE})(?: × \(?({FIGURE})\)?)? \(")


def number(text):
    return float(Fraction(text.replace(",", "")))


def by_hand(sum_):
    """The value of a written sum from its printed figures, and the size of its terms."""
    terms = [number(sign + size) * number(rate or "1") for sign, size, rate in TERM.findall(sum_)]
    return sum(terms), sum(map(abs, terms))


def rounding(result, size):
    """What figures of four digits and a result to the cent may be out by."""
    if not result:
        return 5e-4 * size
    return 5e-4 * abs(result) + min(0.005, 0.005 * abs(result)) + 1e-8 * size


def texts(record, round, kind=None):
    return [line.text for line in narrate(record, round).lines if kind in (None, line.kind)]


def test_steelco_round_2_as_published():
    told = texts(run("steelco"), 2)
    assert "south: 2/7 of offer 2 (stand idle) and 5/7 of offer 4 (hard = 4 t). Before, it had all of offer 2." in told
    assert "The profit of the mix is $1,000, up from $0." in told
    assert "The coordinator prices iron at $10 per t." in told
    assert "north pays a levy of $200: its part nets 800 (profit) - 60 × 10 (iron) = 200." in told
    assert "south makes offer 6: soft = 4 t. It earns $240 and uses 20 t of iron." in told
    assert "gain = 240 (profit) - 20 × 10 (iron) = 40" in told
    assert told[-3:] == [
        "No plan can earn more than $1,040.",
        "bound = 1,000 (mix) + 40 (all gains) = 1,040",
        "The coordinator accepts offer 6.",
    ]


@pytest.mark.parametrize(
    ("name", "options"),
    [(name, {}) for name in (*bundled.names(), "unbounded")]
    + [("ampl_multi", {"steady": True, "forget": True}), ("seasonal", {"inner": "full"}), ("large", {"max_rounds": 3})],
)
def test_every_sum_can_be_checked_by_hand(name, options):
    """Each gain is written out in full, at every level, and its printed figures give its printed result."""
    record, checked = run(name, **options), 0
    for round in range(len(record.rounds) + 1):
        for text in texts(record, round):
            found = re.search(r"^(?:gain|bound|profit|cost) = (.*?)(?: for each step)?$|its part nets (.*)\.$", text)
            if found and found[1] != "0":
                sum_, _, result = (found[1] or found[2]).partition(" = ")
                value, size = by_hand(sum_)
                assert size, text
                assert not result or abs(value - number(result)) <= rounding(number(result), size), text
                checked += 1
    assert checked >= len(record.rounds) - 1


@pytest.mark.parametrize("name", ["backpack", "birch", "conejo", "farmer"])
def test_gains_subsidies_and_bounds_are_those_on_record(name):
    record = run(name)
    offers, subsidies = record.table("offers"), record.table("subsidies")
    for held in record.rounds.itertuples():
        told = texts(record, held.round)
        gains = [by_hand(text.removeprefix("gain = ")) for text in told if text.startswith("gain = ")]
        for (value, size), gain in zip(gains, offers[offers["round"] == held.round]["gain"], strict=True):
            assert value == pytest.approx(gain, abs=rounding(round(gain, 9), size) + 1e-9)
        nets = [by_hand(text.partition("its part nets ")[2]) for text in told if "its part nets" in text]
        paid = subsidies[subsidies["round"] == held.round]["subsidy"].sum()
        assert -sum(value for value, _ in nets) == pytest.approx(
            paid, abs=5e-4 * sum(abs(value) for value, _ in nets) + 1e-9
        )
        for bound in (text for text in told if text.startswith("bound = ")):
            assert by_hand(bound.removeprefix("bound = "))[0] == pytest.approx(held.bound, rel=5e-4)


def test_a_ray_gets_no_subsidy_and_gives_no_bound():
    told = texts(run("backpack"), 1)
    assert any("offer 3 is a ray" in text and "standard = 1 pack earns $8" in text for text in told)
    assert "gain = 8 (profit) for each step" in told
    assert "A ray gains without limit, so this round gives no bound." in told


def test_the_first_phase_is_not_in_money():
    record = run("overbooked")
    assert narrate(record, 1).title == "Round 1 (first phase)"
    (prices,) = texts(record, 1, "prices")
    assert "not money" in prices
    assert not any("$" in text or "profit)" in text for kind in ("gain", "subsidy") for text in texts(record, 1, kind))
    assert "'foundry' falls short by 30" in explanation(record, width=1000)


def test_a_plant_in_a_group_pays_the_prices_of_both_levels():
    record = run("three_levels")
    lines = narrate(record, len(record.rounds)).lines
    assert any(line.depth > 1 and "× 194 (capital)" in line.text and "× 108 (paint)" in line.text for line in lines)


def test_a_large_firm_is_cut_and_says_so():
    told = texts(run("large", max_rounds=3), 2)
    assert len(told) < 35
    assert any(text.startswith("The other 10 managers make 10 offers") for text in told)


def test_a_manager_that_makes_no_offer():
    def south(announcement):
        return None if announcement.round else firmsim.Offer({})

    assert "south makes no offer." in texts(firmsim.negotiate("steelco", managers={"south": south}), 1)


def test_another_mechanism_plugs_in_its_sentences(monkeypatch):
    class Auctioneer(Narrator):
        def announcement(self, level, number):
            yield Line("prices", f"Going, going, {number}.")

    record = replace(run("steelco"), settings={"mechanism": "auction"})
    assert "subsid" not in explanation(record)
    monkeypatch.setitem(narration.NARRATORS, "auction", Auctioneer)
    assert texts(record, 2, "prices") == ["Going, going, 2."]


def test_a_mechanism_with_no_narrator_is_told_in_general_words_with_its_lies():
    firm = firmsim.economics.what_if("steelco", ["divisions.north.manager.behaviour=padding"])
    record = firmsim.negotiate(firm, mechanism="tatonnement", max_rounds=2)
    told = explanation(replace(record, settings={**record.settings, "mechanism": "auction"}))
    assert "answers with one plan" in told and "north pads its costs" in told and "south answers with" in told


def test_a_round_that_was_not_held():
    with pytest.raises(firmsim.InputError, match="rounds 0 to 3"):
        narrate(run("steelco"), 4)
    assert "limit of 0 rounds" in explanation(run("steelco", max_rounds=0))


def test_run_explains():
    assert "gain = 240 (profit) - 20 × 10 (iron) = 40" in command("run", "steelco", "--explain").stdout


def test_the_middle_of_a_long_run_is_told_only_on_request():
    arguments = "run", "lasdon", "--mechanism", "tatonnement", "--max-rounds", 20
    short, whole = (command(*arguments, flag).stdout for flag in ("--explain", "--all-rounds"))
    assert list(map(int, re.findall(r"^Round (\d+)$", short, re.MULTILINE))) == [*range(1, 9), *range(17, 21)]
    assert "Rounds 9 to 16 are left out" in short
    assert len(re.findall(r"^Round \d+$", whole, re.MULTILINE)) == 20 and "left out" not in whole
    assert "Rounds 4 to " in explanation(run("ampl_multi"), all_rounds=False)


def test_a_sum_of_rounded_figures_gives_no_fraction():
    terms = [Term(175, "profit"), Term(-10, "ovens", 424 / 42), Term(-(265 - 19 * 424 / 42), "levy")]
    assert equation(terms).endswith(" = 0.857")
    assert equation([Term(1, "profit"), Term(-2, "milk", 1 / 3)]).endswith(" = 1/3")


def test_units_after_per():
    words = ["hours", "batches", "boxes", "deliveries", "t", "gas", "glass", "m3", "kWhs"]
    assert list(map(singular, words)) == ["hour", "batch", "box", "delivery", "t", "gas", "glass", "m3", "kWhs"]


@pytest.mark.parametrize(
    ("name", "mechanism", "sentence"),
    [
        ("race_car", "offers", "It has no trade in engines."),
        ("race_car", "offers", "-8,507,812.50 (cost) + 2,062.5 × 8,250 (engines) - 8,437,500 (levy) = 70,312.50"),
        ("backpack", "offers", "bound = 484.80 (mix) + 0 (all gains) = 484.80"),
        ("backpack", "offers", "46.2 × 28/3 (shipping) + 135.20 (subsidy)"),
        ("tankers", "offers", "bound = 74 (mix) - 14.67 (all gains) = 59.33"),
        ("copiers", "offers", "profit = -400,000 (fixed costs)"),
        ("conejo", "offers", "a negative cost is money earned"),
        ("overbooked", "offers", "keeps to the limits yet: demand exceeds supply by 30 hours of foundry."),
        ("dantzig_thapa", "fixed-prices", "by 6 hours of rail and 10 hours of barge, and none may be left over."),
        ("copiers", "fixed-prices", "The firm's profit includes fixed costs of $400,000"),
        ("copiers", "tatonnement", "uses 400 chips.\n  There is no excess demand."),
        ("steelco", "tatonnement", "excess demand for 8 t of iron.\n  That does not keep to the shared limits.\n"),
        ("steelco", "quotas", "At the margin it values iron at $13.33 per t."),
        ("birch", "offers", "It costs $240, uses 2 lots of board, and makes 2 lots of boxes."),
        ("birch", "offers", "thompson: 1/2 of offer 2 (stand idle) and 1/2 of offer 5"),
        ("birch", "offers", "If the firm were given 1 lot and had to use it, the cost would rise by $49."),
        ("clothing", "offers", "uplift = 6.11 (cloth left over)"),
        ("dantzig_thapa", "offers", "The last hour of barge goes to"),
        ("lasdon", "fixed-prices", "The firm earns 1.67 less than its optimum of 36.67."),
        ("job_training", "quotas", "production has a quota of 0 for every item."),
    ],
)
def test_plain_wording(name, mechanism, sentence):
    assert sentence in explanation(run(name, mechanism=mechanism), 1000)
