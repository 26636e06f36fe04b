"""A Negotiation is a Mesa model like any other."""

import inspect

import mesa
import pytest

import firmsim
from firmsim import economics


def batch_run(parameters, **options):
    return mesa.batch_run(firmsim.Negotiation, parameters, display_progress=False, **options)


def test_last_round_of_each_run():
    firms = ["steelco", economics.with_supplies("steelco", {"iron": 70}), "overbooked"]
    rows = batch_run({"firm": firms, "accept": ["all", "best"]})
    assert [row["status"] for row in rows] == ["optimal"] * 4 + ["infeasible"] * 2
    assert [row["objective"] for row in rows[:4]] == pytest.approx([1040, 1040, 920, 920])


def test_every_round():
    rows, rounds = batch_run({"firm": "steelco"}, data_collection_period=1), firmsim.negotiate("steelco").rounds
    assert [row["round"] for row in rows] == rounds["round"].tolist()
    assert [row["objective"] for row in rows] == pytest.approx(rounds["objective"].tolist(), nan_ok=True)


def test_seeds():
    silent, seeds = {"north": economics.Silent(0.6)}, [1, 2, 3, 4, 5]
    parameters = {"firm": "steelco", "behaviours": [silent]}
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        rows = batch_run(parameters, rng=seeds)
    else:
        rows = batch_run(parameters | {"rng": seeds})
    alone = [len(firmsim.negotiate("steelco", behaviours=silent, rng=seed).rounds) for seed in seeds]
    assert [row["round"] for row in rows] == alone and len(set(alone)) > 1
