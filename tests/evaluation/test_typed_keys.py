"""Keys as engineers type them."""

import pytest

from hybridcli.errors import HeadlossError
from tests.evaluation.plant import B, C, keyed, make_cycles, score_text

KEYS = [
    "filter,date,time,AM/PM\n1,2024-06-03,3:00,PM",
    "filter,time\n1,~2024-06-03 15:00",
    "filter,time\n1,3 June 2024 around 15:00",
    "filter,date,time\n1,2024-06-03,1500 hrs",
    "filter,date,time\n1,3-Jun,15:00",
    "filter,time\n1,Jun 3 15:00",
    "filtre;date\nFiltre n°1;2024-06-03 15h00",
    "filtro;desde;hasta\n1;2024-06-03 13:00;2024-06-04 05:00",
    "filtr;od;do;anomalia\n1;2024-06-03 13:00;2024-06-04 05:00;tak",
    "filter;tid;avvikelse\n1;2024-06-03 15:00;ja\n1;2024-06-03 03:00;nej",
]


@pytest.mark.parametrize("text", KEYS)
def test_key(tmp_path, text):
    assert keyed(score_text(tmp_path, text + "\n")) == [C]


def test_12_am_in_two_cells_is_midnight(tmp_path):
    assert keyed(score_text(tmp_path, "filter,time,\n1,2024-06-03 12:45,am\n")) == [B]


def test_a_date_with_no_year_is_a_problem_if_it_comes_twice(tmp_path):
    cycles = make_cycles([("F01", f"{y}-06-03 06:00", f"{y}-06-03 22:00") for y in (2023, 2024)])
    (problem,) = score_text(tmp_path, "filter,time\n1,3-Jun 15:00\n", cycles).problems
    assert "cannot read" in problem.why


def test_a_no_in_an_unknown_language_is_not_taken_for_an_anomaly(tmp_path):
    with pytest.raises(HeadlossError, match="reads like labels"):
        score_text(tmp_path, "filter,time,Napaka\n1,2024-06-03 15:00,ja\n1,2024-06-03 03:00,ne\n")
