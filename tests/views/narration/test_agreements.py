import pytest

from firmsim.views.answer import answer_tables
from firmsim.views.narration import explanation, narrate
from tests.views.records import run


@pytest.mark.parametrize(
    ("mechanism", "sentence"),
    [
        ("offers", "the divisions differ by 63.33 acres in plant wheat (good vs average), 20 acres in"),
        ("offers", "sell beets = 6,000 tons. It earns $55,888.89.\n"),
        ("offers", "bad repeats offer 6 (as offer 9). It costs $27,666.67, with plant wheat = 400 acres and"),
        ("quotas", "average must plan with plant wheat = 500 acres, plant corn = 500 acres and plant beets = 500"),
        ("quotas", "it values plant wheat (good vs average) at $148.33 per acre"),
        ("tatonnement", "13.33 acres in plant corn (good vs average)"),
        ("price-schedules", "its target was 151.7 acres. The price that it receives falls by $0.125 with each unit."),
        ("fixed-prices", "plant wheat: it would do just as well to choose 120 to 420 acres."),
    ],
)
def test_the_rounds_tell_an_agreement_by_what_it_is_about(mechanism, sentence):
    record = run("farmer", mechanism=mechanism, **({} if mechanism == "fixed-prices" else {"max_rounds": 2}))
    told = "\n".join(str(narrate(record, round)) for round in range(len(record.rounds) + 1))
    assert sentence in told
    tables = " ".join(table.to_string() for table in answer_tables(record).values())
    assert not any(item in explanation(record, 1000) + tables for item in record.firm.items)


def test_the_preface_says_who_pays():
    told = explanation(run("farmer"), 1000)
    assert "For each acre in its own plan, good pays that price and average receives it." in told


def test_fixed_prices_end_with_what_is_left_to_agree_on():
    assert "nothing makes the divisions agree on 'plant wheat'" in run("farmer", mechanism="fixed-prices").message
