import pytest

import firmsim
from firmsim.analysis.exercise_variants import exercise_variants
from firmsim.firm.wording import amount
from tests.support import judge
from tests.views.records import run


def test_variants_differ_and_can_be_worked_by_hand():
    records = exercise_variants(run("steelco"), 4, seed=1)
    assert len({record.objective for record in records} - {1040}) == 4
    for record in records:
        firm, rounds = record.firm, record.histories[0].rounds
        assert record.objective == pytest.approx(judge(firm)[1])
        assert len(rounds) in (3, 4) and not (firm.objective % 5).any()
        assert all(len(amount(figure)) <= 5 for held in rounds for figure in (*held.prices, *held.mix.weights))
        assert "yields 80 tonnes" in firm.about.story and firm.row_upper[firm.item_rows].tolist() == [80]
        assert firm.about.questions == run("steelco").firm.about.questions and not firm.about.answer


def shop(story, **more):
    activities = {"sell": {"profit": 30, "uses": {"flour": 1}}}
    return firmsim.negotiate(
        firmsim.from_dict(
            {"story": story, "shared": {"flour": {"supply": 400}}, "divisions": {"shop": {"activities": activities}}}
            | more
        )
    )


def test_the_text_follows_the_figures_where_it_quotes_them_all():
    for record in exercise_variants(shop("It has 400 kg. A cake earns 30.", questions=["Why 30?"]), 3, seed=0):
        firm = record.firm
        supply, profit = firm.row_upper[firm.item_rows[0]], firm.objective[0]
        assert (supply, profit) != (400, 30) and "go by the tables" not in firm.about.story
        assert firm.about.story.startswith(f"It has {supply:g} kg. A cake earns {profit:g}.")
        assert list(firm.about.questions) == [f"Why {profit:g}?"]


def test_a_figure_stays_beside_one_that_was_worked_out():
    for record in exercise_variants(shop("It has 400 kg. A cake earns 30, so a dozen earn 360."), 2, seed=0):
        assert record.firm.objective[0] == 30 and "earns 30, so a dozen earn 360." in record.firm.about.story
        assert "go by the tables" in record.firm.about.story


def test_the_seed_decides_the_figures():
    def objectives(seed):
        return [record.objective for record in exercise_variants(run("conejo"), 2, seed)]

    assert objectives(1) == objectives(1) != objectives(2)


def test_a_figure_that_the_title_spells_out_stays():
    (record,) = exercise_variants(run("tankers"), 1, seed=0)
    assert record.firm.row_upper[record.firm.item_rows].tolist() == [9]


def test_tiers_and_an_exact_demand_vary_too():
    assert len({record.objective for record in exercise_variants(run("two_plants"), 2, seed=1)} - {12000}) == 2


def test_a_firm_with_nothing_to_vary():
    firm = firmsim.from_dict({"divisions": {"a": {"activities": {"x": {"profit": 1, "max": 1}}}}})
    with pytest.raises(firmsim.InputError, match="only 0 variants"):
        exercise_variants(firmsim.negotiate(firm), 2, seed=0)
