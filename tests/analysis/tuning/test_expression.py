import pytest
from hypothesis import given
from hypothesis import strategies as st

from orthoshop_analysis.tuning import Expression
from orthoshop_core.errors import InputError

SETTINGS = {"kind": "acs", "level": "2", "a": 0.0, "b.c": 3, "on": True}


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("kind == \"acs\" && kind != 'ras'", True),
        ("level %in% c(1, 2, 3)", True),
        ("b.c %in% c('3')", True),
        ("!kind %in% c('as', 'acs')", False),
        ("a == 0.0 | a == 1 & b.c == 9", True),
        ("1 + 2 * b.c - 4 / 2 == 5L", True),
        ("-2^2 == -4 & 2^3^2 == 512 & 7 - 2 - 1 == 4", True),
        ("as.numeric(level) * 5 >= max(1e1, abs(-b.c))", True),
        ("on & on == TRUE", True),
        ("unset == 1", False),
        ("!(unset == 1)", False),
        ("unset == 1 | a == 0", True),
        ("!(unset == 1 & a == 1)", True),
        ("is.na(unset)", True),
    ],
)
def test_it_reads_as_in_r(text, truth):
    assert Expression(text).holds(SETTINGS) is truth


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("system('ls')", r"system\(\) is not supported"),
        ("a = 1", '"=" is not understood'),
        ("(a == 1", "ends too early"),
        ("(" * 100 + "a", "nested"),
        ("level * 2 > 1", "as.numeric"),
        ("a == c(0, 1)", "neither true nor false"),
        ("kind", "neither true nor false"),
    ],
)
def test_the_rest_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        Expression(text).holds(SETTINGS)


@given(st.lists(st.sampled_from([*"a()!-^/,<&'0", "c(", "kind", "%in%", "min("])).map(" ".join))
def test_no_text_raises_another_error(text):
    try:
        assert Expression(text).holds(SETTINGS) in (True, False)
    except InputError as error:
        assert str(error).startswith(text[:60])
