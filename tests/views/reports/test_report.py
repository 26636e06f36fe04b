import re

import pytest

import firmsim
from firmsim.views.notebook import firm_html, record_html
from firmsim.views.reports import write_report, write_worksheet
from tests.browser import page  # noqa: F401
from tests.support import command
from tests.views.records import DOLLARS, SCRIPT, run


@pytest.mark.long
def test_the_report_in_a_browser(page, tmp_path):  # noqa: F811
    """It steps through the rounds, prints them all, asks for nothing, and runs nothing of the user's."""
    record = run("hostile")
    write_report(record, tmp_path / "a.html")
    page.goto((tmp_path / "a.html").as_uri())

    def shown():
        return page.locator(".round:visible h3").all_inner_texts()

    assert (page.title(), page.inner_text("h1")) == (SCRIPT, SCRIPT)
    assert "{{ 7 * 7 }}" in page.inner_text("header")
    assert page.locator("script").count() == 1
    assert DOLLARS in page.locator("svg text").all_text_contents()
    assert page.locator("figure svg").count() == 10
    assert page.evaluate(
        "(ids => ids.length === new Set(ids).size)([...document.querySelectorAll('[id]')].map(e => e.id))"
    )

    assert shown() == ["Round 0: the opening offers"] and page.is_disabled("#back")
    page.click("#next")
    page.keyboard.press("ArrowRight")
    assert shown() == ["Round 2"]
    assert page.is_visible("#cursor-2-0 path") and not page.is_visible("#cursor-1-0 path")
    assert page.is_visible("#reached-2-0-0 > path") and not page.is_visible("#reached-3-0-0 > path")
    page.press("#slider", "End")
    assert shown() == ["The end"] and page.is_disabled("#next")

    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    page.emulate_media(media="print")
    assert len(shown()) == len(record.rounds) + 2 and not page.is_visible("#stepper")
    assert page.errors == []
    assert [url for url in page.requests if not url.startswith("data:")] == [page.url]


def test_the_worksheet_holds_no_answer_and_its_key_does(tmp_path):
    assert command("report", "steelco", "-o", tmp_path / "a.html", "--worksheet").exit_code == 0
    sheet, key = ((tmp_path / name).read_text(encoding="utf-8") for name in ("a.html", "a-key.html"))
    assert "Work out round 3" in sheet
    assert "north makes offer 3" in sheet and "$10 per t" in sheet
    for task in ("Which price does each shared item get?", "What does south offer?"):
        assert sheet.count(task) == key.count(task) == 1
    for answer in ("mix is $1,040", "$12 per t", "offer 8", "from 5 to 12", "It takes 4 rounds in place of 3"):
        assert answer in key and answer not in sheet
    assert re.findall(r'<section id="(\w+)"', key) == ["firm", "rounds", "questions", "answer"]
    assert "final price:" not in key.partition('<section id="answer"')[0]


def test_a_worksheet_with_curves_stops_before_the_right_price_is_announced(tmp_path, monkeypatch):
    monkeypatch.setattr("firmsim.views.inline_plots._drawn", lambda name, draw: "")
    key = write_worksheet(run("race_car"), tmp_path / "a.html").read_text(encoding="utf-8")
    sheet = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Work out rounds 4 and 5" in sheet and "$8,000" in key and "$8,000" not in sheet


def test_variants_have_one_key(tmp_path):
    assert command("report", "conejo", "-o", tmp_path / "a.html", "--variants", 2, "--seed", 5).exit_code == 0
    pages = {path.stem: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert sorted(pages) == ["a-1", "a-2", "a-key"] and cells(pages["a-1"]) != cells(pages["a-2"])
    for number, part in enumerate(pages["a-key"].split('<section class="sheet">')[1:], 1):
        data, prices = part.split("Final prices")
        assert cells(data) == cells(pages[f"a-{number}"]) and cells(prices)[0][0] == "timber"
        assert all("which products pay for their timber?" in text for text in (part, pages[f"a-{number}"]))
        assert "Optimal after" in part and "Optimal after" not in pages[f"a-{number}"]


def test_a_report_of_a_run_with_no_round(tmp_path):
    record = run("unshared", max_rounds=0)
    write_report(record, tmp_path / "a.html")
    assert "Stopped after 0 rounds" in (tmp_path / "a.html").read_text(encoding="utf-8")
    with pytest.raises(firmsim.InputError, match="nothing to ask"):
        write_worksheet(record, tmp_path / "b.html")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a.pdf", "ends in .html"),
        ("-o a.html --blank 2,3-4", "round 4 cannot be left blank. Choose from the rounds 1 to 3"),
        ("-o a.html --variants 2 --blank 9", "round 9 cannot be left blank"),
        ("-o a.html --variants 999999999", "Ask for 1 to 200"),
        ("-o a.html --blank two", "such as 2 or 2,4-6"),
        ("-o a.html --blank 3-1", "such as 2 or 2,4-6"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = command("report", "steelco", *arguments.split())
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def cells(html):
    return [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall(r"<tr>.*?</tr>", html)]


def test_jupyter_shows_tables():
    record = run("steelco")
    assert ["north", "soft", "10", "t"] in cells(record_html(record))
    assert ["iron", "supply 80", "t"] in cells(firm_html(record.firm))
    assert "810 more are left out" in firm_html(run("large", max_rounds=3).firm)


def test_jupyter_shows_names_as_text():
    for html in (firm_html(run("hostile").firm), record_html(run("hostile"))):
        assert "<script" not in html and "&lt;script&gt;" in html
