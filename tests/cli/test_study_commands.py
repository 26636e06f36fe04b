import json
import re

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import firmsim
from firmsim import economics
from firmsim.views.narration import explanation
from tests.support import command

PADDING = ("--set", "divisions.thompson.manager.behaviour=padding")


def answer(*arguments):
    result = command(*arguments, "--json")
    return result.exit_code, json.loads(result.stdout, parse_constant=pytest.fail)


def test_run_takes_changes_mechanisms_and_behaviours():
    status, found = answer("run", "steelco", "--set", "shared.iron.supply=90", "--mechanism", "quotas")
    assert (status, found["objective"], found["mechanism"]) == (0, approx(1080), "quotas")
    status, found = answer("run", "birch", "--mechanism", "fixed-prices", "--price", "boxes=480")
    assert (status, found["status"], found["objective"]) == (1, "stopped", approx(430))
    status, found = answer("run", "birch", *PADDING)
    assert (status, found["objective"], found["reported_objective"], found["bound"]) == (1, 288, approx(300), None)


def test_run_writes_a_mechanisms_own_table_and_plot(tmp_path):
    result = command("run", "lasdon", "--mechanism", "tatonnement", "--max-rounds", 9, "--out", tmp_path)
    assert "Excess demand" in result.stdout
    assert set(pd.read_csv(tmp_path / "excess.csv")["excess"].round()) == {7, -5}
    assert {"convergence.png", "excess.png", "record.firmsim"} <= {path.name for path in tmp_path.iterdir()}


def test_the_studies_print_their_findings():
    assert "not unique for iron" in command("ranges", "steelco").stdout
    assert re.search(r"cheesery +25 +0 +8.33 ", command("accounts", "lasdon").stdout)
    assert "Owen's allocation" in command("accounts", "owen").stdout
    lie = command("lie", "lasdon", "cheesery", "--item", "milk", "--up-to", 0.284, "--steps", 1).stdout
    assert "17.90 against 16.67" in lie and "Under the Groves scheme, none" in lie


def test_the_studies_give_json_and_files(tmp_path):
    found = answer("curve", "steelco", "--to", 80, "--out", tmp_path)[1]
    assert [row["objective"] for row in found["profit_curve"]] == approx([0, 800, 1040])
    assert {path.name for path in tmp_path.iterdir()} == {"profit_curve.csv", "profit_curve.png"}
    found = answer("compare", "birch", "--mechanism", "offers,fixed-prices", "--price", "boxes=480")[1]
    assert [row["loss"] for row in found["summary"]] == approx([0, 142])
    assert answer("ranges", "steelco", "--set", "shared.iron.supply=0")[1]["price_ranges"][0]["high"] is None
    assert [row["item"] for row in answer("ranges", "birch", "boxes")[1]["price_ranges"]] == ["boxes"]
    assert len(answer("accounts", "birch", *PADDING)[1]["pay"]) == 3


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("run", "steelco", "--set", "shared.iorn.supply=1"), 2, "Did you mean 'iron'"),
        (("run", "birch", "--mechanism", "fixed-prices", "--price", "480"), 2, "ITEM=PRICE"),
        (("curve", "birch"), 2, "name one of the shared items"),
        (("curve", "steelco", "--plot", "curve.doc"), 2, "The endings are"),
        (("compare", "overbooked"), 2, "no optimum"),
        (("lie", "lasdon", "cheesry"), 2, "Did you mean 'cheesery'"),
        (("accounts", "overbooked"), 1, "no accounts"),
        (("ranges", "birch", "boxs"), 2, "Did you mean 'boxes'"),
        (("ranges", "overbooked"), 1, "no right prices"),
    ],
)
def test_a_study_that_cannot_be_made_says_why(arguments, status, words):
    result = command(*arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr


@pytest.mark.parametrize(
    ("source", "options", "said", "unsaid"),
    [
        ("lasdon", {"mechanism": "tatonnement", "max_rounds": 5}, "an excess supply of 5 t of milk", "subsidy"),
        ("lasdon", {"mechanism": "quotas"}, "cheesery is allotted 25 t of milk", "subsidy"),
        ("lasdon", {"mechanism": "fixed-prices"}, "just as well to buy 10 to 22 t", "is optimal"),
        ("birch", {"behaviours": {"thompson": "padding"}}, "true cost of this round's plan is $288", "No plan can"),
        ("steelco", {"behaviours": {"north": economics.Silent(0.9)}}, "north is silent", "is optimal"),
    ],
)
def test_the_explanation_fits_the_run(source, options, said, unsaid):
    text = explanation(economics.negotiate(source, **options), width=1000)
    assert said in text and unsaid not in text


def test_the_plots_show_the_tables():
    plots, compared = economics.plots, economics.compare("lasdon", max_rounds=6)
    curve = plots.profit_curve(economics.profit_curve("steelco", "iron"), Figure())
    assert {"price 12", "price 5"} <= {text.get_text() for text in curve.texts}
    assert plots.price_ranges(economics.price_ranges("steelco"), Figure()).texts[0].get_text() == "5 to 12"
    books = plots.accounts(economics.accounts(firmsim.negotiate("owen")), Figure())
    assert list(books.lines[0].get_xdata()) == approx([0, 0, 0, 992])
    assert plots.comparison(compared, Figure()).lines[0].get_ydata()[0] == approx(110 / 3)
    lies = plots.lie_curve(economics.lie_curve("lasdon", "cheesery", item="milk", sizes=[0, 0.284]), Figure())
    assert list(lies.lines[0].get_ydata()) == approx([50 / 3, 17.9])
    assert set(plots.excess(compared.records["tatonnement"], Figure()).lines[1].get_ydata().round()) == {7, -5}
    assert plots.quotas(compared.records["quotas"], Figure()).lines[0].get_ydata()[-1] == approx(15)
    assert "35 to 47" in [text.get_text() for text in plots.replies(compared.records["fixed-prices"], Figure()).texts]


def test_compare_names_the_prices_that_it_posts_and_lie_names_the_lie():
    told = " ".join(command("compare", "birch", "--mechanism", "fixed-prices").stdout.split())
    assert "The rule is 'market'" in told and "Posted: boxes at $480 per lot, board at $280 per lot" in told
    assert "That costs the firm $142" in told and "Numbers passed counts" in told
    told = " ".join(command("lie", "lasdon", "cheesery", "--steps", 1).stdout.split())
    assert "the manager of cheesery reports all of its capacities lower than they are" in told
    assert "Lie, in %" in told and " 60 " in told
    told = " ".join(command("lie", "birch", "thompson", "--item", "boxes", "--steps", 1).stdout.split())
    assert "says that it can make less of 'boxes' than it really can" in told


def test_an_agreement_can_be_named_as_it_is_printed(tmp_path):
    label = "plant wheat (good vs average)"
    assert label in " ".join(command("curve", "farmer").stderr.split())
    assert answer("curve", "farmer", label)[1]["item"] == "wheat gap good"
    assert [row["item"] for row in answer("ranges", "farmer", label)[1]["price_ranges"]] == ["wheat gap good"]
    posted = answer("run", "farmer", "--mechanism", "fixed-prices", "--rule", "final", "--price", f"{label}=3")[1]
    assert posted["prices"]["wheat gap good"] == 3
    assert command("plot", "farmer", "--item", label, "-o", tmp_path / "a.svg").exit_code == 0


def test_a_wide_table_cuts_no_word_in_two():
    lines = command("accounts", "two_plants").stdout.splitlines()
    assert any(line.split()[:1] == ["headquarters"] and "-14,250" in line for line in lines)


def test_goods_are_bought_and_sold():
    told = command("run", "birch", "--mechanism", "fixed-prices", "--price", "boxes=480", "--explain").stdout
    assert "boxes: left to itself, it would sell 2 lots." in told and "-2" not in told and "net use" not in told
