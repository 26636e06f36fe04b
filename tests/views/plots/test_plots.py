import io
import re
import xml.etree.ElementTree as xml

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import firmsim
from firmsim.economics import negotiate
from firmsim.views import plots
from firmsim.views.plots.canvas import FigureFormatter
from firmsim.views.plots.plot_registry import function, plots_of
from firmsim.views.plots.polygon import Region
from tests.support import command
from tests.views.records import DOLLARS, run


def axes():
    return Figure().add_subplot()


def words(ax):
    return " ".join(" ".join(text.get_text().split()) for text in ax.figure.findobj(Text))


def paths(ax):
    """The lines with a mark for each round."""
    return [line.get_ydata() for line in ax.lines if line.get_marker() not in ("*", "None")]


def stars(ax):
    return [tuple(line.get_xydata()[0]) for line in ax.lines if line.get_marker() == "*"]


def test_prices_are_the_published_ones_and_the_last_is_marked():
    shipping, handling = plots.prices(run("backpack"), Figure()).figure.axes
    assert paths(shipping)[0] == pytest.approx([0, 12.19, 9.333], abs=0.005)
    assert stars(shipping) == [pytest.approx((3, 28 / 3))]
    assert handling.get_title("left") == "handling: 0"
    assert all(tick == round(tick) for tick in shipping.get_xticks())


def test_prices_of_the_first_phase_stay_off_the_money_axis():
    ax = plots.prices(run("tankers"), axes())
    assert np.isnan(paths(ax)[0][0]) and paths(ax)[0][-1] == pytest.approx(3)
    assert "first phase, whose prices are not money" in words(ax)


def test_a_total_is_marked_and_every_stage_is_named():
    def titles(**scenario):
        record = firmsim.negotiate(firmsim.from_dict(scenario))
        return [ax.get_title("left").split(":")[0] for ax in plots.prices(record, Figure()).figure.axes]

    make = {"activities": {"make": {"profit": 3, "uses": {"budget": 2, "hours": 1}}}}
    shared = {"budget": {"supply": 30, "total": True}, "hours": {"supply": 10}}
    by_period = titles(periods=["May", "June"], staged=True, shared=shared, divisions={"a": make})
    assert by_period == ["budget (all periods)", "hours (June)"]
    sow = {
        "own": {"land": {"supply": 5}},
        "activities": {"sow": {"cost": 1, "uses": {"land": 1}, "makes": {"corn": 2}}},
    }
    sell = {
        "own": {"corn": {}, "carts": {"supply": 8}},
        "activities": {"sell": {"profit": 3, "uses": {"corn": 1, "carts": 1}}},
    }
    assert titles(stages={"spring": sow, "autumn": sell}) == ["corn (autumn)", "carts (autumn)"]


def test_lines_that_start_late_are_explained():
    assert "holds no round while the one above it offers a ray" in words(plots.prices(run("seasonal"), Figure()))
    assert "starts late" not in words(plots.prices(run("seasonal"), Figure(), items="skis (winter)"))


def test_inner_prices_stand_against_the_outer_rounds():
    record = run("three_levels")
    rounds = record.table("rounds", "europe").merge(record.table("prices", "europe"))
    paint = paths(plots.prices(record, axes(), items="paint"))[0]
    assert paint == pytest.approx(rounds.groupby("outer_round")["price"].last().tolist())
    assert paths(plots.prices(record, axes(), group="europe"))[0] == pytest.approx(rounds["price"].tolist())


def test_every_stage_ends_at_its_final_price():
    record = run("seasonal")
    ax = plots.prices(record, axes(), items=["skis (summer)", "skis (autumn)", "skis (winter)"])
    assert [price for _, price in stars(ax)] == pytest.approx([202, 210, 218])


@pytest.mark.parametrize("plot", [plots.prices, plots.bounds])
def test_upto_keeps_the_axes_and_hides_the_end(plot):
    whole, part = plot(run("steelco"), axes()), plot(run("steelco"), axes(), upto=2)
    assert [len(path) for path in paths(part)] == [2] * len(paths(whole))
    assert (part.get_xlim(), part.get_ylim()) == (whole.get_xlim(), whole.get_ylim())
    assert stars(whole) and not stars(part)


def test_an_earlier_run_is_faint():
    ax = plots.prices(run("steelco"), axes(), earlier=run("steelco", accept="best"))
    (faint,) = [line for line in ax.lines if line.get_alpha()]
    assert list(faint.get_ydata()[:3]) == [0, 0, 10]
    assert ax.get_xlim()[1] > 4


def test_bounds_subsidies_and_gains():
    record = run("steelco")
    assert np.allclose(paths(plots.bounds(record, axes())), [[1080, 1040, 1040], [0, 1000, 1040]])
    assert np.allclose(paths(plots.gains(record, axes())), [[800, 0, 0], [280, 40, 0]])
    assert np.allclose(paths(plots.subsidies(run("backpack"), axes()))[0], [-176, 387.2, 135.2])


def test_the_mix_shows_its_weights():
    ax = plots.mix(run("steelco"), axes())
    rows = [label.get_text() for label in ax.get_yticklabels()]
    cells = {(text.get_position()[0], rows[text.get_position()[1]]): text.get_text() for text in ax.texts[:-1]}
    assert {row: weight for (round, row), weight in cells.items() if round == 2} == {
        "north: offer 3": "1",
        "south: offer 2": "2/7",
        "south: offer 4": "5/7",
    }


def test_use_against_the_supply():
    ax = plots.use(run("steelco"), axes())
    assert np.allclose([(bar.get_x(), bar.get_width()) for bar in ax.patches], [(0, 0.75), (0.75, 0.25)])
    assert "foundry: 230 of 200 hours" in words(plots.use(run("overbooked"), axes()))
    assert "planks: uses 70 of 70 m3" in words(plots.use(run("internal_market"), axes()))


def test_a_groups_use_is_that_of_the_final_plan():
    record = run("three_levels")
    widths = [bar.get_width() for bar in plots.use(record, axes(), group="asia").patches]
    assert widths == pytest.approx([sum(record.plan[plant].values()) / 90 for plant in ("taichung", "hanoi")])


def test_the_final_mix_lies_between_two_offers():
    record = run("lasdon")
    corners = Region(record.firm, record.firm.position("creamery")).corners()
    assert np.allclose(corners, [(0, 0), (10, 0), (6, 8), (0, 10)])
    ax = plots.region(record, axes(), divisions="creamery")
    assert stars(ax) == [pytest.approx((25 / 3, 10 / 3))]
    labels = {text.get_text().split(",")[0]: text.xy for text in ax.texts if hasattr(text, "xy")}
    assert labels["3"] == pytest.approx((6, 8))
    assert "creamery makes offer 3: cream = 6 and butter = 8" in str(firmsim.narrate(record, 1))


def test_a_ray_is_an_arrow():
    (arrow,) = [text for text in plots.region(run("backpack"), axes()).texts if getattr(text, "arrow_patch", None)]
    assert arrow.xy[0] == arrow.xyann[0] and arrow.xy[1] > arrow.xyann[1]


def test_blocks_stand_on_the_diagonal():
    blocks = [block.get_bbox().bounds for block in plots.structure(run("steelco").firm, axes()).patches]
    assert blocks == [(0, 0, 4, 1), (0, 1, 2, 2), (2, 3, 2, 2)]


@pytest.mark.parametrize(
    ("name", "left"), [("prices", 24), ("subsidies", 8), ("gains", 8), ("mix", 11), ("use", 18), ("structure", 6)]
)
def test_a_large_firm_says_how_many_are_left_out(name, left):
    assert f"; {left} are left out" in words(function(name)(run("large", max_rounds=3), axes()))


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (lambda: run("steelco", max_rounds=0), "No round was held"),
        (lambda: run("steelco", max_rounds=1), "limit of 1 round"),
        (lambda: run("overbooked"), "falls short by 30"),
        (lambda: run("unbounded"), "without limit"),
        (lambda: run("unshared"), "share nothing"),
        (lambda: negotiate("lasdon", mechanism="tatonnement", max_rounds=5), "limit of 5 rounds"),
        (lambda: negotiate("three_levels", mechanism="tatonnement", max_rounds=2), "limit of 2 rounds"),
    ],
)
def test_an_odd_run_still_plots_or_says_why_not(record, reason):
    record = record()
    drawn = {name: function(name)(record, axes()) for name in plots_of(record)}
    assert reason in words(drawn["prices"])
    assert all(ax.has_data() or ax.texts for ax in drawn.values())


def test_a_record_without_the_plans_behind_its_offers():
    ax = plots.region(run("steelco", final_plan="bills"), axes())
    assert "does not hold the plans" in words(ax) and stars(ax) == [pytest.approx((0, 10))]


def test_names_stay_text():
    figure, out = Figure((24, 8)), io.StringIO()
    for plot, ax in zip(map(function, plots_of(run("hostile"))), figure.subplots(3, 3).flat, strict=True):
        plot(run("hostile"), ax)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(out, format="svg")
    labels = [text.text for text in xml.fromstring(out.getvalue()).iterfind(".//{*}text")]
    assert {DOLLARS, "\u200b_$a$ <b>", "Price, $ per $"} <= set(labels)


def test_a_mechanism_s_own_plot_is_a_kind_and_is_in_the_report(tmp_path):
    assert (
        command("plot", "lasdon", "--mechanism", "quotas", "--kind", "quotas", "-o", tmp_path / "q.svg").exit_code == 0
    )
    assert "mechanism 'quotas'" in command("plot", "lasdon", "--kind", "quotas", "-o", tmp_path / "q.svg").stderr
    firmsim.write_report(negotiate("lasdon", mechanism="quotas"), tmp_path / "r.html")
    assert "Quotas of" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_pyplot_is_used_only_without_an_ax():
    before = pyplot.get_fignums(), dict(matplotlib.rcParams)
    plots.prices(run("steelco"), axes())
    plots.prices(run("steelco"), Figure())
    assert (pyplot.get_fignums(), dict(matplotlib.rcParams)) == before
    assert plots.prices(run("steelco")).figure is pyplot.gcf()
    pyplot.close()


def test_ticks_tell_close_values_apart():
    assert FigureFormatter().format_ticks([-6972.4e6, -6972.2e6]) == ["−6,972.4 M", "−6,972.2 M"]
    assert FigureFormatter().format_ticks([0, 0.25, 0.5]) == ["0", "0.25", "0.50"]
    assert FigureFormatter().format_ticks([0, 2e-7]) == ["0", "2e−07"]


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_the_command_writes_from_a_saved_record(tmp_path, ending, start):
    run("steelco").save(tmp_path / "record.firmsim")
    source = tmp_path if ending == "png" else tmp_path / "record.firmsim"
    assert command("plot", source, "-o", tmp_path / f"a.{ending}", "--kind", "use").exit_code == 0
    assert (tmp_path / f"a.{ending}").read_bytes().startswith(start)


def test_the_command_negotiates_as_told(tmp_path):
    command("plot", "steelco", "--steady", "--earlier", "steelco", "-o", tmp_path / "a.svg")
    lines = re.findall("<!-- (.*) -->", (tmp_path / "a.svg").read_text(encoding="utf-8"))
    assert "Prices are steadied. The faint line is the earlier run." in " ".join(lines)


def test_the_animation_has_a_frame_for_each_round(tmp_path):
    assert command("plot", "conejo", "-o", tmp_path / "a.gif").exit_code == 0
    with Image.open(tmp_path / "a.gif") as gif:
        assert (gif.n_frames, gif.size) == (2, (1440, 810))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("steelco -o a.jpg", ".png, .svg and .pdf"),
        ("steelco -o a.png --item irn", "Did you mean 'iron'?"),
        ("steelco -o a.png --only north", "--only does not apply to the prices plot"),
        ("steelco -o a.gif --kind mix", "--kind does not apply to the animation"),
        ("steelco -o a.png --group north", "held no rounds"),
        ("conejo -o a.png --kind region --only workshop", "it has 3 activities"),
        ("old.firmsim -o a.png --no-steady", "finished run"),
        ("absent.firmsim -o a.png", "absent.firmsim"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = command("plot", *arguments.split())
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_a_firm_is_not_a_record():
    with pytest.raises(firmsim.InputError, match="needs a Record, not a Firm"):
        plots.prices(run("steelco").firm)


def test_agreements_and_set_ups_are_drawn_as_what_they_are():
    told = words(plots.replies(run("farmer", mechanism="fixed-prices"), axes(), items="wheat gap good"))
    assert "120 to 420" in told and "Sold" not in told and "supply" not in told
    told = words(plots.directives(run("two_plants"), axes()))
    assert "plant B has 0.25 of a set-up" in told and "plant B does not set up" in told
