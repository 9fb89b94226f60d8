import io

import openpyxl
import pandas as pd
import pytest

from orthoshop_analysis.reading import read_table
from orthoshop_core.errors import InputError, InstanceNeeded

CLEAN = "tool,feed,yield\nsteel,1,2.5\nsteel,2,3\ngold,1,1.25\n"
EXPECTED = {"tool": ["steel", "steel", "gold"], "feed": [1, 2, 1], "yield": [2.5, 3, 1.25]}
FORMS = {
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1,25", "1,250").encode(),
    "title": b"Trial 3,,\nDate:,2024\n\n" + CLEAN.encode(),
    "groups": b"factor,factor,response\n" + CLEAN.encode(),
    "merged header": CLEAN.replace("tool,feed,yield", "factors,,yield\ntool,feed,").encode(),
    "units": CLEAN.replace("yield\n", "yield\n,mm,kg\n").encode(),
    "totals": (CLEAN + "Total,4,6.75\n").encode(),
    "range analysis": (CLEAN + "K1,3.75,\nK2,3,\nR,0.75,\nBest,steel,2\n").encode(),
    "percentages": b"tool,feed,yield\nsteel,1,2.5%\nsteel,2,3 %\ngold,1,1.25%\n",
    "spellings": CLEAN.replace("steel,2", "STEEL\u00a0, 2.0").encode(),
    "pandas index": pd.DataFrame(EXPECTED).to_csv().encode(),
    "parquet": pd.DataFrame(EXPECTED).to_parquet(),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_clean_table(content):
    assert read_table(content, "results").to_dict("list") == EXPECTED


def test_one_column_settles_the_decimal_mark_for_the_others():
    table = read_table(b"speed;y\n1.200;1.234,5\n2.400;2,5\n")
    assert table.to_dict("list") == {"speed": [1200, 2400], "y": [1234.5, 2.5]}


def test_replicates_may_be_numbered_under_a_merged_heading():
    table = read_table(b"A,B,y,,\n,,1,2,3\n1,1,3,4,5\n1,2,6,7,8\n2,1,9,8,7\n")
    assert (list(table), len(table)) == (["A", "B", "1", "2", "3"], 3)


def test_odd_cells_keep_their_text_and_their_line():
    table = read_table(b"a,y\n\n1,n/a\n2,\n3,4\n", "results.csv")
    assert table.loc[3, "y"] == "n/a"
    assert pd.isna(table.loc[4, "y"])
    assert table.loc[5, "y"] == 4
    assert (table.index.name, table.attrs["source"]) == ("line", "results.csv")


@pytest.mark.parametrize(
    "text",
    [
        "tool,coat,y\nsteel,none,failed\ngold,tin,2\ngold,none,3\n",
        "tool,coat,y\nsteel,none,\ngold,tin,2\ngold,none,3\n",
        "rule,y\nmax,1\nmin,2\nmean,3\n",
        "kind,y\nP,1\nQ,2\nR,3\n",
    ],
)
def test_no_run_is_mistaken_for_units_or_totals(text):
    assert len(read_table(text.encode())) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,y\n1,2,5\n2,3\n3,4\n", "line 2: the row has 3 cells"),
        ("a,y\n1,2,5\n2,3,5\n3,4,5\n", "line 2: the row has 3 cells"),
        ("a,y\nx,2,5\nz,3,5\nw,4,5\n", "line 2: the row has 3 cells"),
        ("a,a,y\n1,2,3\n", 'line 1: two columns are named "a"'),
        ("1,2\n3,4\n", "line 1: expected a header"),
        ("a,y\n", "no row below the header"),
        ("a\ty\n1\t1,250\n", "line 2: .* could have decimals or grouped thousands"),
    ],
)
def test_refuses_with_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_table(text.encode(), "results.csv")


def test_a_workbook_of_several_tables_asks_for_the_sheet():
    book = openpyxl.Workbook()
    for name in ("First", "Second"):
        sheet = book.create_sheet(name)
        for row in [["a", name], [1, 2], [2, 3], [3, 4]]:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    with pytest.raises(InstanceNeeded, match='"First", "Second"'):
        read_table(buffer.getvalue())
    assert list(read_table(buffer.getvalue(), sheet="second")) == ["a", "Second"]
