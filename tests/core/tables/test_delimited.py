import pytest
from hypothesis import given
from hypothesis import strategies as st

from orthoshop_core.errors import InputError
from orthoshop_core.tables import split_text, write_csv
from orthoshop_core.tables.safe_cells import as_text, from_text


@given(st.text("'=+-@ \ta1"))
def test_the_apostrophe_can_be_undone(text):
    assert from_text(as_text(text)) == text


def test_formulas_stay_text_and_numbers_stay_numbers():
    assert write_csv([["=1+1", "@x", -2, "-2", None, "a"]]) == b"'=1+1,'@x,-2,-2,,a\r\n"
    assert write_csv([["车"]]).startswith(b"\xef\xbb\xbf")


@pytest.mark.parametrize("number", ["-1", "+2.", "-.5", "-1.5E-3"])
def test_a_signed_number_is_no_formula(number):
    assert write_csv([[number, f"{number}+A1"]], "\n") == f"{number},'{number}+A1\n".encode()


def test_too_many_rows_are_refused():
    with pytest.raises(InputError, match=r"^f: this is past the limit of 2,000,000 rows"):
        split_text("1,2\n" * 2_100_000, "f")
