"""What is told, shown and refused of a firm with whole numbers."""

import json

import pytest
from matplotlib.figure import Figure
from pytest import approx

import firmsim
from firmsim import InputError, economics
from firmsim.games.coordinator_game import CoordinatorGame
from tests.lumpy_firms import scarf, two_plants
from tests.support import command


@pytest.fixture(scope="module")
def record():
    return firmsim.negotiate(two_plants())


@pytest.fixture
def path(tmp_path):
    firmsim.save(two_plants(), tmp_path / "plants.toml")
    return tmp_path / "plants.toml"


def test_the_narration_says_why_the_mix_fails_and_tells_each_directive(record):
    text = " ".join(firmsim.explanation(record).split())
    assert "cannot be carried out: b would have b_on = 0.25. That is 3/4 of offer 2 (b_on = 0) and 1/4 of" in text
    assert "Directive 1: b must say no to 'b_on'." in text and "Directive 2: b must say yes to 'b_on'." in text
    assert "so it needs 750 more to follow the plan" in text


def test_a_worksheet_does_not_give_the_directives_away(record, tmp_path):
    key = firmsim.write_worksheet(record, tmp_path / "sheet.html").read_text(encoding="utf-8")
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert "Directive 1" in key and "The tree of directives" in key
    assert "Directive 1" not in sheet and "12,000" not in sheet


def test_the_json_has_both_parts(path):
    answer = json.loads(command("run", path, "--json").stdout)
    assert [answer[key] for key in ("objective", "bound", "price_bound", "total_uplift")] == [12000, 12000, 11250, 750]
    assert answer["three_prices"] == [{"item": "power", "relaxed": 70, "fixed": 110, "negotiated": 95}]
    assert [row["outcome"] for row in answer["directives"]] == ["broken", "whole plan", "no better"]
    assert sum(row["uplift"] for row in answer["uplift"]) == 750


def test_the_accounts_have_the_uplift(record):
    table = economics.accounts(record).set_index("division")
    assert table["uplift"].to_dict() == {"a": 750, "b": 0, "headquarters": 0}
    assert table["profit"].sum() == -12000


def test_the_tree_has_a_box_for_each_directive_and_none_overlap():
    figure = Figure()
    axes = firmsim.plots.directives(record := firmsim.negotiate(scarf()), figure)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in axes.texts if text.get_bbox_patch()]
    assert len(boxes) == len(record.table("directives"))
    assert not any(one.overlaps(other) for at, one in enumerate(boxes) for other in boxes[:at])


def test_the_sawtooth_touches_its_hull_where_plants_run_flat_out():
    curve = economics.profit_curve(scarf(), "product", -70, -49.5).set_index("supply")
    assert curve.loc[[-56, -58, -61, -64], "objective"].tolist() == [352, 365, 388, 404]
    assert curve["price_bound"].to_numpy() == approx(-44 / 7 * curve.index.to_numpy())
    assert curve.index[curve["objective"] - curve["price_bound"] < 1e-6].tolist() == [-70, -63, -56]
    assert "convex hull" in firmsim.plots.profit_curve(curve.reset_index(), Figure()).lines[1].get_label()


@pytest.mark.parametrize("arguments", [["ranges"], ["compare"], ["lie", "a"]])
def test_a_study_that_needs_fractions_says_so(path, arguments):
    result = command(arguments[0], path, *arguments[1:])
    assert result.exit_code == 2 and "whole numbers" in result.stderr and "--relax" in result.stderr


def test_the_coordinators_game_says_that_it_cannot():
    with pytest.raises(InputError, match="whole numbers"):
        CoordinatorGame(two_plants())
