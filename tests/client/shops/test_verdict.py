import pytest

import orthoshop
from orthoshop.errors import InputError
from orthoshop.shops import Instance, read_shop


def test_the_gap_is_to_the_best_known_value_and_the_bound_is_called_a_bound():
    solution = orthoshop.solve(orthoshop.read("ft06"), target="best_known")
    found, proof = solution.answer.split("\n")
    assert found.endswith("makespan of 55, which equals the best known value (a gap of 0%).")
    assert "only a lower bound, 52," in proof
    assert "%" not in proof
    assert solution.to_json()["gap"] == pytest.approx(100 * 3 / 52)


@pytest.mark.parametrize(
    ("known", "ending"),
    [
        (8, ", a gap of 25.00% to the best known value of 8."),
        (11, ", which beats the best known value of 11."),
        (None, "has a makespan of 10."),
    ],
)
def test_a_result_stands_beside_what_is_known(known, ending):
    shop = read_shop(b"job,machine,duration\nA,M,4\nB,M,6\n", "two.csv")
    found, proof = orthoshop.solve(Instance(shop, known), evaluations=9).answer.split("\n")
    assert found.endswith(ending)
    assert proof.startswith("That makespan is optimal")


def test_a_best_known_makespan_is_not_that_of_another_objective():
    solution = orthoshop.solve("ft06", objective="flow_time", evaluations=9)
    assert (solution.best_known, "best known" in solution.answer) == (None, False)
    with pytest.raises(InputError, match="no best known flow_time"):
        orthoshop.solve("ft06", objective="flow_time", target="best_known")
