"""What a tab of the lecture page holds and shows, without a browser."""

import io

import openpyxl
import pytest
from fastapi.testclient import TestClient
from matplotlib.figure import Figure

import firmsim
from firmsim.formats import bundled
from firmsim.web.application import fragment
from firmsim.web.lecture import coordinating, managing, pictures, watching
from firmsim.web.lecture.choices import WAYS
from firmsim.web.lecture.lecture_routes import lecture_application
from firmsim.web.lecture.tab import Tab
from tests.support import CASES, needs_cases


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    for module in (coordinating, managing, watching):
        monkeypatch.setattr(module, "picture", lambda plot, record, *_, **options: {"source": "", "title": options})


def tab_on(source):
    return Tab(firmsim.load(source), str(source))


def do(tab, *request):
    """The parts of the page after an action. The templates must be able to show them."""
    tab.act(request)
    parts = tab.view()
    assert "could not do that" not in tab.problem
    return parts | {"html": fragment("lecture.html", **parts)}


def go_through(tab):
    for panel in watching.PANELS:
        do(tab, "show", panel)
        do(tab, "step")
    while not do(tab, "leap")["transport"]["over"]:
        pass
    for group in [*tab.watching.model.record.groups, None]:
        do(tab, "look", group)
    assert do(tab, "go_to", 0)["transport"]["shown"] == 0
    do(tab, "switch", "manager")
    do(tab, "hint")
    do(tab, "hand_over")
    if "market" in (parts := do(tab, "switch", "coordinator")):
        do(tab, "post", parts["market"]["prices"])
        assert do(tab, "mix")["verdict"]["title"] == "The exact mix"
    assert ("cannot take a firm with whole numbers" in tab.problem) == (tab.watching.choices.firm.whole is not None)


@pytest.mark.long
@pytest.mark.parametrize("name", bundled.names())
def test_every_scenario_in_every_role(name):
    go_through(tab_on(name))


@needs_cases
@pytest.mark.parametrize("name", ["division-infeasible", "firm-unbounded", "no-divisions", "nothing-shared"])
def test_odd_firms_in_every_role(name):
    go_through(tab_on(CASES / "edge" / f"{name}.lp"))


@pytest.mark.parametrize("way", WAYS)
def test_every_mechanism(way):
    tab = tab_on("race_car" if way.endswith(("schedules", "seller")) else "birch")  # a seller sets only one price
    assert do(tab, "way", way)["choices"]["way"] == way
    member = do(tab, "go_to", 1, "prices")["scene"]["members"][0]
    assert member["out"] and not member["back"]
    assert do(tab, "step")["scene"]["members"][0]["back"]


def test_a_step_gives_away_nothing_of_the_next():
    tab = tab_on("steelco")
    do(tab, "go_to", 1)
    steps = [do(tab, "step") for _ in range(4)]
    secrets = ["$1,000", "$10 per t", "soft = 4 t", "$1,040"]
    for at, parts in enumerate(steps):
        assert [secret in parts["html"] for secret in secrets] == [place <= at for place in range(4)]
    drawn = [[picture["title"]["upto"] for picture in parts["side"]["pictures"]] for parts in steps]
    assert drawn == [[1, 1], [2, 1], [2, 1], [2, 2]]
    assert [do(tab, "back")["transport"]["stage"] for _ in range(4)] == ["offers", "prices", "mix", "verdict"]


def test_the_last_screen_shows_the_plan_and_not_the_last_offers():
    creamery = do(tab_on("lasdon"), "leap")["scene"]["members"][0]
    assert (creamery["label"], creamery["aside"]) == ("Final plan", "Its last offer was cream = 10.")
    assert creamery["plan"].startswith(("cream = 8.33", "cream = 25/3"))


def test_birch_has_no_sliders_and_its_prices_can_be_typed():
    tab = tab_on("birch")
    assert do(tab, "way", "Fixed prices: market")["choices"]["sliders"] == []
    do(tab, "leap")
    assert "cost $430" in do(tab, "post", "boxes", 480)["transport"]["outcome"]
    assert "cost $288" in do(tab, "post", "boxes", 400)["transport"]["outcome"]
    assert do(tab, "post", "boxes", None)["choices"]["posted"][0]["value"] == 430


def test_an_indifferent_manager_is_named():
    tab = tab_on("steelco")
    do(tab, "switch", "coordinator")
    assert "south is indifferent: using anything from 0 to 20 t" in do(tab, "post", [12])["verdict"]["text"]
    assert "indifferent" not in do(tab, "post", [11.99])["html"]


def test_an_earlier_run_does_not_squash_the_axes():
    earlier = firmsim.negotiate("lasdon", mechanism="tatonnement", step=50, max_rounds=60)
    ax = firmsim.plots.prices(firmsim.negotiate("lasdon"), Figure(), earlier=earlier)
    assert ax.get_xlim()[1] > 50 and ax.get_ylim()[1] > 5
    pictures._fit_to_this_run(ax, 3)
    assert ax.get_xlim()[1] < 9 and ax.get_ylim()[1] < 1.5


def test_a_large_firm_shows_only_some_of_its_divisions():
    scene = do(Tab(firmsim.generate("conglomerate", 40), "large"), "step")["scene"]
    assert (len(scene["members"]), scene["rest"]) == (8, "32 more divisions are not shown.")


def test_a_behaviour_and_its_setting():
    tab = tab_on("steelco")
    do(tab, "leap")
    do(tab, "behave", "padding")
    figures = do(tab, "behave", "padding", 0.2)["scene"]["centre"]["figures"]
    assert [tuple(each.values()) for each in figures] == [("Reported profit", "$880"), ("True profit", "$1,040")]
    do(tab, "behave", "hiding")
    assert do(tab, "behave", "hiding", 2)["choices"]["setting"]["value"] == 0.1
    assert "from 0 to 1" in tab.problem
    assert "1,040" in do(tab, "restore")["transport"]["outcome"]


def test_a_slider_shows_a_demand_as_positive_and_the_games_follow_it():
    tab = tab_on("seasonal")
    slider = next(each for each in do(tab, "reset")["choices"]["sliders"] if each["item"] == "skis (winter)")
    assert (slider["kind"], slider["value"]) == ("demand, pairs", 1800)
    do(tab, "supply", "skis (winter)", 1700)
    do(tab, "switch", "manager")
    firm = tab.games["manager"].game.firm
    assert firm.row_upper[firm.item_rows[firm.items.index("skis (winter)")]] == -1700


def test_a_download_covers_the_whole_run():
    client = TestClient(lecture_application(firmsim.load("steelco"), "steelco"))
    book = openpyxl.load_workbook(io.BytesIO(client.get("/save?tab=a&kind=workbook").content))
    assert 1040 in [cell.value for cell in book["rounds"][4]]
    report = client.get("/save?tab=a&kind=report")
    assert "steelco-report.html" in report.headers["content-disposition"] and "Optimal after 3 rounds" in report.text
    assert "Round 0" in client.get("/?tab=a").text


def test_the_name_of_a_scenario_is_not_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    firmsim.save(firmsim.load("lasdon"), "kept.toml")
    tab = tab_on("steelco")
    for name in ("kept.toml", str(tmp_path / "kept"), "../scenarios/lasdon"):
        do(tab, "choose", name)
        assert "there is no bundled scenario" in tab.problem
    assert tab.watching.source == "steelco"


def test_a_manager_starts_from_the_opening_offer_and_sees_a_demand_as_positive():
    tab = tab_on("backpack")
    do(tab, "switch", "manager")
    played_division = do(tab, "take_seat", "domestic")["turn"]["offer_form"]
    assert played_division["figures"]["levels"] == [0, 12] and "packs (at least 12)" in played_division["controls"]
    assert played_division["figures"]["limits"][0] == [12, None]


def test_the_market_is_chosen_by_the_label_of_its_item():
    assert "plant wheat (good vs average)</option>" in do(tab_on("farmer"), "show", "market")["html"]
