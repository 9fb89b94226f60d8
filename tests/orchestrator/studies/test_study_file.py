import pytest

from orthoshop.errors import InputError
from orthoshop.studies import read_definition


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("seed = 1\n" + "a." * 100_000 + "a = 1", "line 2"),
        ("[" + ' \'a\' . "b\\"" .' * 50_000 + "c]", "line 1"),
        ("fixed = { b = 1, " + "a." * 100_000 + "a = 1 }", "line 1"),
        ("fixed = " + "{ a.a.a.a.a.a.a.a.a = " * 200 + "1" + "}" * 200, 'under "fixed"'),
        ("instances = " + "[" * 300 + "]" * 300, 'under "instances"'),
        ("instances = " + "[" * 100_000, "deep.toml"),
    ],
    ids=range(6),
)
def test_a_deep_file_is_refused(text, place):
    with pytest.raises(InputError, match=f"{place}: keys and lists may be nested 32 deep"):
        read_definition("deep.toml", text.encode())


@pytest.mark.parametrize("quote", ['"', "'", '"""\n', "'''\n"])
def test_dots_in_a_text_or_a_comment_are_no_depth(quote):
    name = "a." * 40 + "," + "b." * 40
    text = f"name = {quote}{name}{quote.strip()}  # {name}"
    assert read_definition("s.toml", text.encode()).name == name
