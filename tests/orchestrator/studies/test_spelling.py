import pytest

from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import parse_keys, read_definition

STUDY = """algorithm = "ga"
response = "makespan"
interactions = ["MUTR:topology"]
[stop]
target = "best_known"
[factors]
MUTR = [0.1, 0.2]
topology = ["ring", "complete"]
[fixed]
NIND = 20
"""


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_letter_case_does_not_count(case):
    assert parse_keys(case(STUDY).encode(), "s.toml") == parse_keys(STUDY.encode(), "s.toml")


def test_the_users_own_names_keep_their_case():
    keys = parse_keys(b'[Factors]\nmutr = ["Ring", "ring"]', "s.toml")
    assert keys["factors"] == {"mutr": ["Ring", "ring"]}


def test_two_spellings_of_one_key_are_refused(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY + "nind = 30\n")
    with pytest.raises(InputError, match='"nind"'):
        read_definition(tmp_path / "s.toml")
