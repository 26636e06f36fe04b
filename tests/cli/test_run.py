"""firmsim run"""

import json
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import firmsim
from tests.support import ROOT, command


def test_it_prints_the_rounds_the_plan_and_the_prices():
    result = command("run", "steelco")
    lines = [line.split() for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert ["2", "1,000", "1,040", "1", "10"] in lines
    assert ["soft", "10", "t"] in lines
    assert "Final prices" in result.stdout and "Optimal after 3 rounds" in result.stdout


def test_json():
    answer = json.loads(command("run", "steelco", "--json").stdout)
    assert [answer[key] for key in ("status", "objective", "bound", "rounds", "divisions")] == [
        "optimal",
        1040,
        1040,
        3,
        2,
    ]
    assert answer["plan"] == {"north": {"hard": 0, "soft": 10}, "south": {"hard": 0, "soft": 4}}
    assert list(answer["prices"]) == ["iron"] and set(answer["seconds"]) == {"read", "negotiate"}


def test_a_stopped_run_exits_with_1_and_still_writes_its_files(tmp_path):
    result = command("run", "steelco", "--max-rounds", 2, "--out", tmp_path / "o", "--xlsx", tmp_path / "o.xlsx")
    assert result.exit_code == 1
    tables = {"rounds", "prices", "subsidies", "offers", "bills", "mix", "plan"}
    assert {path.name for path in (tmp_path / "o").iterdir()} == {"record.firmsim", "convergence.png"} | {
        f"{t}.csv" for t in tables
    }
    assert pd.read_csv(tmp_path / "o" / "rounds.csv")["objective"].tolist() == approx([0, 1000])
    assert firmsim.Record.load(tmp_path / "o" / "record.firmsim").status == "stopped"
    assert tables < set(openpyxl.load_workbook(tmp_path / "o.xlsx").sheetnames)


def test_a_large_firm_is_cut_to_a_readable_size(tmp_path):
    firmsim.save(firmsim.generate("conglomerate", 45), tmp_path / "big.mps")
    result = command("run", tmp_path / "big.mps")
    assert len(result.stdout.splitlines()) < 130
    assert "largest of 2,700" in result.stdout and "steadied prices" in result.stdout


def test_names_stay_text(tmp_path):
    firm = firmsim.from_arrays(
        [1],
        [[1], [1]],
        row_upper=3,
        row_divisions=[None, "[bold]a"],
        row_names=["=1+1", "é"],
        activity_names=["x\x1b[2J"],
    )
    firmsim.save(firm, tmp_path / "firm.toml")
    printed = command("run", tmp_path / "firm.toml", "--out", tmp_path).stdout
    assert "[bold]a" in printed and "\x1b[2J" not in printed
    assert set(pd.read_csv(tmp_path / "prices.csv")["item"]) == {"'=1+1"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["steelko"], "Did you mean 'steelco'"),
        (["absent.toml"], "absent.toml"),
        (["steelco", "--gap", "nan"], "gap is nan"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, words):
    result = command("run", *arguments, "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("error:")) == (2, "", 1)
    assert words in result.stderr


def test_results_never_take_the_place_of_the_source(tmp_path):
    firmsim.save(firmsim.load("steelco"), tmp_path / "plan.csv")
    before = (tmp_path / "plan.csv").read_bytes()
    assert command("run", tmp_path / "plan.csv", "--out", tmp_path).exit_code == 2
    assert (tmp_path / "plan.csv").read_bytes() == before


def test_files_of_another_run_in_the_folder_are_named_and_kept(tmp_path):
    (tmp_path / "quotas.csv").write_text("old")
    assert "also holds quotas.csv" in command("run", "steelco", "--out", tmp_path).stderr
    assert (tmp_path / "quotas.csv").read_text() == "old"


def test_a_mechanism_writes_its_folder_when_nothing_is_shared(tmp_path):
    firmsim.save(firmsim.from_arrays([1], [[1]], row_upper=3, row_divisions=["a"]), tmp_path / "alone.toml")
    assert command("run", tmp_path / "alone.toml", "--mechanism", "quotas", "--out", tmp_path).exit_code == 0


def test_the_story_owns_up_to_a_change():
    assert (
        "Changed since: shared.iron.supply = 20." in command("show", "steelco", "--set", "shared.iron.supply=20").stdout
    )


def test_the_prices_of_stages_go_forward_in_time():
    prices = json.loads(command("run", "seasonal", "--json").stdout)["prices"]
    assert [item for item in prices if item.startswith("skis")] == [
        f"skis ({s})" for s in ("summer", "autumn", "winter")
    ]


def test_a_dict_is_pointed_to_from_dict():
    with pytest.raises(firmsim.InputError, match="from_dict"):
        firmsim.negotiate({"shared": {}})


def test_help_imports_neither_mesa_nor_numpy():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "firmsim", "--help"], capture_output=True, encoding="utf-8", cwd=ROOT
    )
    imported = {line.rsplit("|", 1)[-1].strip() for line in shown.stderr.splitlines()}
    assert shown.returncode == 0 and "typer" in imported
    assert not imported & {"mesa", "numpy", "matplotlib"}


def test_every_public_name_loads():
    assert all(getattr(firmsim, name) for name in firmsim.__all__)
