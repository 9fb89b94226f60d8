from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orthoshop_core.errors import InputError
from orthoshop_core.tables import fold
from orthoshop_solver.formats import generate, read_shop, template, write_shop
from orthoshop_solver.shops import Shop

AWKWARD = ["=1+1", "-x", "@a", "'=b", 'say "hi"', "a;b", "车床", "007", "Total", "#1", "job", "x"]
names = st.sampled_from([*AWKWARD, "A/B", "A", "B", "M1, M2", "[1]", "-", "1.5", 3, 12])


@st.composite
def shops(draw, *, flexible=True, square=False):
    machines = draw(st.integers(1, 4))
    choice = st.tuples(st.integers(0, machines - 1), st.integers(0, 4) | st.integers(0, 10**7))
    step = st.lists(choice, min_size=1, max_size=3 if flexible else 1, unique_by=lambda c: c[0])
    route = st.lists(step, min_size=machines if square else 1, max_size=machines if square else 4)
    shop = Shop.from_routes("shop", draw(st.lists(route, min_size=1, max_size=6)), machines)
    return replace(shop, decimals=draw(st.integers(0, 3)))


@st.composite
def named_shops(draw, names):
    shop = draw(shops())

    def some(count, **rules):
        return tuple(draw(st.lists(names, min_size=count, max_size=count, **rules)))

    return replace(
        shop,
        job_labels=some(shop.jobs, unique_by=fold),
        machine_labels=some(shop.machines, unique_by=fold),
        operation_labels=some(shop.operations) if draw(st.booleans()) else None,
    )


@given(data=st.data())
@pytest.mark.parametrize("layout", ["standard", "flexible", "taillard"])
def test_text_layouts_read_back(layout, spell, data):
    shop = data.draw(shops(flexible=layout == "flexible", square=layout == "taillard"))
    back = read_shop(write_shop(shop, layout), "shop")
    assert spell(replace(back, machine_labels=shop.machine_labels)) == spell(shop)
    assert back.machines == shop.machines


@given(shop=named_shops(names))
def test_csv_reads_back_with_its_names(spell, shop):
    back = read_shop(write_shop(shop, "csv"), "shop")
    assert spell(back) == spell(shop)
    assert shop.operation_labels in (None, back.operation_labels)


@given(shop=named_shops(st.text() | st.integers()))
def test_json_loses_nothing(shop):
    back = read_shop(write_shop(shop, "json"), "another name")
    for field in ("name", "job_labels", "machine_labels", "operation_labels", "decimals"):
        assert getattr(back, field) == getattr(shop, field)
    assert back.routes() == shop.routes()


@given(shop=shops(), layout=st.sampled_from(["flexible", "csv", "json"]), data=st.data())
def test_a_damaged_file_gives_a_valid_shop_or_a_clear_error(shop, layout, data):
    content = write_shop(shop, layout)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        patch = data.draw(st.binary(max_size=2) | st.sampled_from([b"-", b"\n", b",", b'"', b"9"]))
        content = content[:at] + patch + content[at + data.draw(st.sampled_from([0, 1, 5, 999])) :]
    try:
        back = read_shop(content, "damaged")
    except InputError as error:
        assert str(error).startswith("damaged")
    else:
        assert all(route and all(route) for route in back.routes())
        assert back.choice_ticks.min() >= 0
        assert 0 <= back.choice_machine.min() <= back.choice_machine.max() < back.machines


def test_the_template_is_a_shop():
    shop = read_shop(template(), "template.csv")
    assert (shop.job_labels, shop.flexible, shop.warnings) == (("Shaft", "Bracket"), True, ())


@pytest.mark.parametrize("layout", ["standard", "taillard"])
def test_a_layout_refuses_what_it_cannot_hold(layout):
    with pytest.raises(InputError, match="cannot hold alternative machines"):
        write_shop(read_shop(template(), "template.csv"), layout)


def test_the_generator_gives_the_first_job_of_ta01():
    first = generate(15, 15, 840612802, 398197754).routes()[0]
    assert [choices[0] for choices in first[:4]] == [(6, 94), (12, 66), (4, 10), (7, 53)]


def test_the_generator_refuses_a_seed_that_would_stay_zero():
    with pytest.raises(InputError, match="time seed"):
        generate(2, 2, 0, 1)
