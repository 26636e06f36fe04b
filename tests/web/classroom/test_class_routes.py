"""Who may ask what of a class, without a browser."""

import io
import re
import time
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import openpyxl
import pytest
from fastapi.testclient import TestClient

import firmsim
from firmsim.formats import bundled
from firmsim.games import classroom
from firmsim.games.class_file import ClassFile
from firmsim.games.class_game import GameRules
from firmsim.web.classroom.class_routes import class_application
from firmsim.web.classroom.live_class import LiveClass
from firmsim.web.request_guard import RequestGuard
from tests.support import command

PUBLIC = "https://class.invalid/"


class Room:
    """A class behind an HTTPS address. Each client is one browser, and nothing leaves this process."""

    def __init__(self, path):
        firm = firmsim.load("steelco")
        self.live = LiveClass(classroom.Classroom(ClassFile(path), firm), firm, [PUBLIC], is_local=False)
        self.application = RequestGuard(class_application(self.live), local=True, public_url=PUBLIC)
        self.teacher = self.browser(f"teacher?key={self.live.room.secret}")

    def browser(self, path=""):
        client = TestClient(self.application, PUBLIC, headers={"origin": PUBLIC.rstrip("/")})
        assert client.get(path).status_code == 200
        return client

    def student(self, name):
        client = self.browser()
        client.joined = client.post("act", json=["join", {"code": self.live.room.code.lower(), "name": name}])
        return client

    def teach(self, *request):
        response = self.teacher.post("teacher/act", json=request)
        assert response.status_code == 200, response.text
        list(self.live.keep_up())
        return self.teacher.get("teacher").text


@pytest.fixture
def room(tmp_path):
    yield (room := Room(tmp_path / "class.sqlite"))
    room.live.room.file.close()


def test_a_student_reaches_nothing_of_the_teacher_or_of_another_division(room):
    north, south = room.student("Heron"), room.student("Otter")
    room.teach("start", 1, {})
    for path in ("teacher", "projector", "teacher/view", "projector/view", "teacher/save?kind=report", "teacher?key=é"):
        assert north.get(path).status_code == 403
    for path in ("teacher/act", "projector/act", "teacher/upload"):
        assert north.post(path, json=["end", 1]).status_code == 403
    for request in (["end", 1], ["offer", 1, 1, [0, 4], False, 0, 1], {"offer": 1}, [], [[]]):
        assert north.post("act", json=request).status_code == 422
    assert room.browser().post("act", json=["offer", 1, 1, [0, 4], False, 0]).status_code == 403
    assert "$80" in north.get("").text and "$60" in south.get("").text
    assert not any(word in north.get("view").text for word in ("south", "$60", "60.0", "70.0", "15.0", "Otter"))
    assert room.live.room.secret not in room.teacher.get("projector").text + room.teacher.get("teacher").text
    assert all(cookie.secure for cookie in [*north.cookies.jar, *room.teacher.cookies.jar])


def test_a_phone_gets_news_only_when_it_has_some(room):
    north, south = room.student("Heron"), room.student("Otter")
    room.teach("start", 1, {"spare": 0})
    news = "view?since=" + north.get("view").text.split('data-version="')[1].split('"')[0]
    south.post("act", json=["offer", 1, 1, [4, 0], False, 0])
    assert north.get(news).status_code == 204
    room.teach("move_on", 1, 1)
    assert "You missed the last round" in north.get(news).text


def test_a_quick_firm_learns_its_next_prices_with_the_others(room):
    north, south, _ = map(room.student, "abc")
    room.teach("start", 1, {"spare": 0})
    north.post("act", json=["offer", 1, 1, [0, 10], False, 0])
    south.post("act", json=["offer", 1, 1, [4, 0], False, 0])
    assert "$10" not in north.get("view").text + room.teacher.get("projector/view").text
    assert "$10" in room.teach("move_on", 1, 1) + north.get("view").text


def test_the_phones_are_answered_while_a_game_is_made(room):
    north, _ = map(room.student, "ab")
    starting = room.live.teach("start", (1, GameRules(spare=6)))
    for _ in range(4):  # one for each firm
        next(starting)
        assert "Wait for the teacher" in north.get("view").text
    list(starting)
    assert "Round 1 of 8" in north.get("view").text


def test_the_projector_names_the_slow_first_and_counts_those_who_have_finished(room):
    students = [room.student(f"player {number}") for number in range(16)]
    room.teach("start", 1, {"spare": 0})
    for student in students[:2]:
        student.post("act", json=["offer", 1, 1, [0, 0], False, 0])
    room.teach("move_on", 1, 1)
    students[2].post("act", json=["offer", 1, 2, [0, 0], False, 0])
    page = room.teacher.get("projector").text
    assert "1 of 14 have answered" in page and "2 more have finished" in page
    assert re.findall(r"player (\d+)</bdi>", page) == [*map(str, range(3, 16)), "2"]


@pytest.mark.parametrize(
    ("url", "shown"), [("http://192.0.2.1:8765/", "192.0.2.1:8765"), (f"{PUBLIC}econ/", f"{PUBLIC}econ/")]
)
def test_the_projector_shows_an_address_that_works_as_typed(room, url, shown):
    room.live.addresses = [url]
    assert f'"address">{shown}<' in room.teacher.get("projector").text


def test_a_firm_of_costs_that_starts_with_no_feasible_mix(room):
    northern = room.student("Heron")
    room.teach("choose", "birch")
    room.teach("start", 1, {})
    assert "Prices in money appear here" in room.teacher.get("projector").text
    assert '["lot of boxes", "lots of boxes", false]' in northern.get("view").text
    northern.post("act", json=["offer", 1, 1, [0, 1, 0], False, 0])
    room.teach("move_on", 1, 1)
    assert "The price of boxes" in room.teacher.get("projector").text


def test_the_projector_and_the_phones_show_the_same_price(room):
    dear = replace(room.live.firm, objective=12.3456 * room.live.firm.objective)
    north, south = map(room.student, "ab")
    room.live.room.choose(dear)
    room.teach("start", 1, {"spare": 0})
    north.post("act", json=["offer", 1, 1, [0, 10], False, 0])
    south.post("act", json=["offer", 1, 1, [4, 0], False, 0])
    room.teach("move_on", 1, 1)
    assert "$123.46" in north.get("view").text and "$123.46" in room.teacher.get("projector").text


def test_the_code_the_seats_and_the_rates_are_limited(room, monkeypatch):
    assert "not the code" in room.browser().post("act", json=["join", {"code": "AAAAAA", "name": "a"}]).text
    monkeypatch.setattr(classroom, "MOST_PLAYERS", 2)
    now = time.monotonic()
    monkeypatch.setattr("firmsim.web.classroom.rate_limit.time", SimpleNamespace(monotonic=lambda: now))
    eager, other, third = map(room.student, "abc")
    assert "is full" in third.joined.text
    assert [eager.get("view").status_code for _ in range(61)][-2:] == [200, 429]
    assert other.get("view").status_code == 200  # from the same address


@pytest.mark.parametrize("name", ["birch", "backpack", "conejo", "seasonal", "three_levels", "race_car"])
def test_every_kind_of_firm_can_be_shown_when_no_one_answers(room, name):
    student = room.student("Heron")
    room.teach("choose", name)
    room.teach("start", 1, {"rounds": 2, "misreporting": True})
    for number in (1, 2):
        assert f"Round {number} of 2" in student.get("view").text
        assert "have answered" in room.teacher.get("projector").text
        room.teach("move_on", 1, number)
    assert "missed 2" in student.get("view").text and "Perfect play gives" in room.teacher.get("projector").text
    assert {room.teacher.get(f"teacher/save?kind={kind}").status_code for kind in ("report", "records")} == {200}


def test_an_upload_the_exports_and_a_new_class(room, tmp_path):
    odd = "=1+1 <b id=odd>'"
    north, south = room.student(odd), room.student("Otter")
    content = bundled.path("steelco").read_bytes().replace(b"supply = 80", b"supply = 70")
    assert room.teacher.post("teacher/upload", files={"files": ("mine.toml", content)}).status_code == 200
    room.teach("start", 1, {"misreporting": True, "spare": 0})
    north.post("act", json=["offer", 1, 1, [0, 10], False, 0])
    south.post("act", json=["offer", 1, 1, [0, 4], False, -0.2])
    console = room.teach("end", 1)
    report, workbook, records = (room.teacher.get(f"teacher/save?kind={k}") for k in ("report", "workbook", "records"))
    for page in (console, report.text):
        assert "&lt;b id=odd&gt;" in page and "<b id=odd" not in page and "profit 20% too low" in page
    assert "script" not in report.text and "<h1>The class&#39;s games</h1>" in report.text
    rows = list(openpyxl.load_workbook(io.BytesIO(workbook.content))["ranking"].rows)
    assert [(row[2].value, row[2].data_type) for row in rows[1:]] == [("Otter", "s"), (odd, "s")]
    path = zipfile.ZipFile(io.BytesIO(records.content)).extract("game-1-firm-1.firmsim", tmp_path)
    record = firmsim.Record.load(path)
    assert (record.objective, record.reported_objective) == pytest.approx((920, 896))
    assert command("report", path, "-o", tmp_path / "firm.html").exit_code == 0

    assert "0 players" in room.teach("new_class", room.live.room.code)
    assert "Join the class" in north.get("").text and (tmp_path / "class-1.sqlite").exists()
