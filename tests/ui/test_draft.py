import pytest

from orthoshop_core.errors import InputError
from orthoshop_solver.search import Setting
from orthoshop_ui.draft import read_levels, read_settings, write_levels, write_settings

RATE = Setting("a rate", 0.5)
COUNT = Setting("a count", 5, high=10_000)


@pytest.mark.parametrize(
    "factor", [[], [0.05, 0.2], {"min": 0.1, "max": 0.5}, {"min": 0.001, "max": 0.5, "log": True}]
)
def test_levels_read_back(factor):
    assert read_levels("x", RATE, write_levels(factor)) == factor


def test_levels_need_no_spaces():
    assert read_levels("x", RATE, "0.1,0.2; 0.3 0.4") == [0.1, 0.2, 0.3, 0.4]
    assert read_levels("x", COUNT, "50,250,400") == [50, 250, 400]


@pytest.mark.parametrize("text", ["0,5", "1,000, 2,000", "0,05; 0,1"])
def test_a_comma_inside_a_number_is_not_misread(text):
    with pytest.raises(InputError, match="two ways"):
        read_levels("x", COUNT, text)


def test_settings_are_written_and_read_back():
    settings = {"MUTR": 0.05, "NIND": 20, "topology": "ring", "use_lns": False}
    assert write_settings(settings) == "MUTR = 0.05, NIND = 20, topology = ring, use_lns = false"
    assert repr(read_settings("ga", write_settings(settings))) == repr(settings)


@pytest.mark.parametrize("text", ["MUTR = 0,05", "MUTR 0.1", "a = 1 b = 2", "a = 1, a = 2"])
def test_unclear_settings_are_refused(text):
    with pytest.raises(InputError, match="cannot be read"):
        read_settings("ga", text)
