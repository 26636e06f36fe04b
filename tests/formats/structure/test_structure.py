"""Finding divisions and stages from the matrix, and `firmsim inspect`."""

import json

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from firmsim import negotiate
from firmsim.firm import from_arrays
from firmsim.firm.families import generate
from firmsim.formats import load
from firmsim.formats.models.block_search import find
from firmsim.formats.models.program import Program, as_firm
from tests.formats.models.texts import LP, figures, loaded, read, refusal
from tests.support import CASES, command, judge, needs_cases


def plain(matrix):
    return from_arrays(np.ones(matrix.shape[1]), matrix, row_upper=1, upper=9, row_divisions=[None] * matrix.shape[0])


def found(firm, staged=False, wanted=None):
    """The firm as it is found with its rows and activities shuffled and without their names; and the rows' order."""
    rng = np.random.default_rng(1)
    rows, columns = (rng.permutation(size) for size in firm.matrix.shape)
    program = Program(
        sp.csc_array(firm.matrix[rows][:, columns]),
        *(figure[columns] for figure in (firm.objective, firm.lower, firm.upper)),
        *(figure[rows] for figure in (firm.row_lower, firm.row_upper)),
        *([f"{stem}{number}" for number in range(order.size)] for stem, order in (("r", rows), ("x", columns))),
        maximize=firm.maximize,
    )
    return as_firm(program, find(program, staged, (), wanted)[0], staged, ""), rows


def assert_found_again(firm):
    again, rows = found(firm)
    assert len(again.units) == len(firm.units) == len(set(zip(again.row_owner, firm.row_owner[rows], strict=True)))


@pytest.mark.parametrize(
    ("family", "count"), [("conglomerate", 3), ("conglomerate", 60), ("seasons", 12), ("freight", 12)]
)
def test_generated_firms_are_found_exactly(family, count):
    assert_found_again(generate(family, count, seed=3))


@needs_cases
@pytest.mark.parametrize("name", ["ken-07", "ken-11", "pds-02", "pds-06"])
def test_netlib_s_blocks_are_found_exactly(name):
    assert_found_again(load(CASES / "large" / f"{name}.mps.gz"))


def dense_blocks(count):
    return sp.block_diag(
        [sp.coo_array(np.random.default_rng(block).random((8, 10)) < 0.6) for block in range(count)]
    ).astype(float)


def test_shared_rows_that_are_shorter_than_all_others():
    transfers = sp.eye_array(50, 60) + sp.eye_array(50, 60, k=10)
    firm, _ = found(plain(sp.vstack([dense_blocks(6), transfers.tocsr()[::10]])))
    assert (len(firm.divisions), len(firm.items)) == (6, 5)


def test_an_activity_that_all_blocks_hold_is_copied():
    firm, _ = found(plain(sp.hstack([dense_blocks(12), np.ones((96, 1))])))
    assert (len(firm.divisions), len(firm.items), len(firm.activity_names)) == (12, 11, 132)


@pytest.mark.parametrize("staged", [False, True])
@pytest.mark.parametrize("density", [0.06, 0.3, 1])
def test_a_random_matrix_has_no_structure(staged, density):
    firm, _ = found(plain(np.random.default_rng(0).random((100, 150)) < density), staged)
    assert firm.divisions == ()


@pytest.mark.parametrize("wanted", [1, 2, 5, 12, 20])
def test_a_wanted_number_of_divisions(wanted):
    firm, _ = found(generate("seasons", 12), wanted=wanted)
    assert len(firm.divisions) == wanted
    assert wanted > 12 or len(firm.items) == 36


def staircase(periods, budget=False):
    """Periods of 8 rows, each with 2 activities that reach the next."""
    rng = np.random.default_rng(0)
    carried = np.zeros((8, 10))
    carried[:3, :2] = 1
    matrix = sp.block_diag([sp.coo_array(rng.random((8, 10)) < 0.8) for _ in range(periods)]) + sp.kron(
        sp.eye(periods, k=-1), carried
    )
    return plain(sp.vstack([matrix, np.ones((int(budget), 10 * periods))]))


@pytest.mark.parametrize("budget", [False, True])
def test_the_periods_of_a_staircase_are_found(budget):
    firm, rows = found(staircase(9, budget), staged=True)
    assert len(firm.divisions) == 9
    assert len(set(zip(firm.row_owner, rows // 8, strict=True))) == 9 + budget
    assert (firm.units[0].kind == "headquarters") == budget


@pytest.mark.parametrize(
    ("periods", "wanted", "count"), [(9, 3, 3), (9, 1, 1), (9, 12, 12), (60, None, 25), (60, 60, 60)]
)
def test_the_number_of_stages(periods, wanted, count):
    assert len(found(staircase(periods), True, wanted)[0].divisions) == count


@pytest.mark.parametrize("seed", range(4))
def test_rows_that_hold_only_long_activities_stay_in_their_periods(seed):
    """Without the long activities such rows hang loose, and would make slivers at the end of the chain."""
    periods, period, carried = 25, np.zeros((19, 12)), np.zeros((19, 12))
    period[:18, 1:] = np.random.default_rng(seed).random((18, 11)) < 0.15
    period[np.arange(18), 1 + np.arange(18) % 11] = period[:, 0] = 1
    carried[:2, :4] = 1
    matrix = sp.kron(sp.eye(periods), period) + sp.kron(sp.eye(periods, k=-1), carried)
    firm, _ = found(plain(matrix), staged=True)
    sizes = np.bincount(firm.row_owner)
    assert (sizes == 19).sum() >= periods - 4  # at each end of the chain, two periods may be cut in another place
    assert sizes.min() >= 10


@needs_cases
@pytest.mark.parametrize(("name", "count"), [("grow7", 7), ("scagr7", 7), ("sc50a", 5)])
def test_netlib_s_stages(name, count):
    assert len(found(load(CASES / "staged" / f"{name}.mps.gz", staged=True), True)[0].divisions) == count


@needs_cases
@pytest.mark.filterwarnings("ignore::firmsim.InputWarning")
def test_a_plan_that_branches_into_scenarios_keeps_two_stages_and_ends():
    firm = load(CASES / "hard" / "stocfor2.mps.gz", staged=True)
    assert len(firm.divisions) == 2
    assert negotiate(firm, max_rounds=150).objective == pytest.approx(-39024.408538)


@settings(max_examples=80)
@given(st.integers(0, 9), st.integers(1, 9), st.integers(0, 999), st.booleans(), st.none() | st.integers(1, 11))
def test_whatever_is_found_is_the_same_lp(rows, columns, seed, staged, wanted):
    rng = np.random.default_rng(seed)
    firm = plain(rng.uniform(0.1, 1, (rows, columns)) * (rng.random((rows, columns)) < rng.random()))
    again, _ = found(firm, staged, wanted)
    assert judge(again) == ("optimal", pytest.approx(judge(firm)[1]))
    assert len(again.divisions) <= (wanted or rows)


def test_what_was_found_is_said(tmp_path):
    firm, warned = read(tmp_path, LP, None)
    assert "no .dec file, so the matrix was searched: found 2 divisions of 2 rows, and 1 shared row (iron)" in warned
    assert figures(firm) == figures(read(tmp_path, LP)[0])
    assert "does not part into 9" in read(tmp_path, LP, divisions=9)[1]


def test_a_model_with_no_structure_still_solves(tmp_path):
    (tmp_path / "dense.lp").write_text("max\n x + y\nst\n a: x + 2 y <= 4\n b: 3 x + y <= 7\nend")
    result = command("run", tmp_path / "dense.lp", "--json")
    assert json.loads(result.stdout)["objective"] == pytest.approx(3)
    assert "found no useful divisions" in result.stderr


@pytest.mark.parametrize(
    ("shared", "items"),
    [(["IRON", "furnace?"], ("iron", "furnace1", "furnace2")), ("*l[1]", ("iron", "coal[1]")), (["*"], None)],
)
def test_shared_rows_by_pattern(tmp_path, shared, items):
    firm, _ = read(tmp_path, LP.replace("coal1", "coal[1]"), shared=shared)
    assert firm.items == (items or firm.row_names)


def test_bad_steering_is_refused(tmp_path):
    assert "no row matches 'irn'. Did you mean 'iron'?" in refusal(tmp_path, LP, shared=["irn"])
    assert "Did you mean '*oal*'?" in refusal(tmp_path, LP, shared=["oal"])
    assert "1 or more" in refusal(tmp_path, LP, divisions=0)
    assert "too many" in refusal(tmp_path, LP, divisions=500, staged=True)


def test_inspect_for_programs():
    facts = json.loads(command("inspect", "steelco", "--json").stdout)
    assert (facts["divisions"], facts["shared"], facts["rows"], facts["coefficients"]) == (2, ["iron"], 5, 12)
    north = {"name": "north", "kind": "division", "parent": "headquarters", "rows": 2, "activities": 2, "items": 1}
    assert facts["units"][1] == north


def test_inspect_shows_names_as_text(tmp_path):
    read(tmp_path, LP.replace("iron", "iron[red]\x1b"), "BLOCK 1 coal1")
    assert "shares: 4 (iron[red]\\x1b, furnace1" in command("inspect", tmp_path / "model.lp").stdout


@pytest.mark.parametrize("flags", [(), ("--staged",)])
def test_inspect_keeps_what_it_found(tmp_path, flags):
    text = "\n".join(["max", "x0", "st", *(f"r{n}: x{n // 2} + y{n // 2} + dock <= 1" for n in range(12)), "end"])
    firm, _ = read(tmp_path, text, None, staged=bool(flags))
    assert command("inspect", tmp_path / "model.lp", "--save-dec", tmp_path / "model.dec", *flags).exit_code == 0
    again, warned = loaded(tmp_path / "model.lp", staged=bool(flags))
    assert (figures(again), len(again.divisions), warned) == (figures(firm), 6, "")


def test_save_dec_overwrites_no_model_and_needs_one(tmp_path):
    read(tmp_path, LP)
    assert command("inspect", tmp_path / "model.lp", "--save-dec", tmp_path / "model.lp").exit_code == 2
    assert (tmp_path / "model.lp").read_text() == LP
    assert "firmsim convert" in command("inspect", "steelco", "--save-dec", tmp_path / "a.dec").stderr
