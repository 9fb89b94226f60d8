import pytest

from orthoshop_core.errors import InputError
from orthoshop_core.files import MAX_FILE_BYTES
from orthoshop_solver.formats import read_shop, read_shop_file

TABLE = "job,machine,time\nA,{},3\n"


def test_an_inferred_encoding_is_announced():
    assert "cp1252" in read_shop(TABLE.format("Fräse").encode("cp1252"), "f").warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b",,\n,,\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "a picture"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a picture"),
        (b"%PDF-1.7", "a PDF"),
        (bytes(range(256)) * 4, "binary"),
        (b"<!DOCTYPE html><html>", "HTML"),
        ("Säge\nFräse\n".encode() + b"Pr\xfcfen\n", "line 3: the text is damaged"),
    ],
)
def test_what_is_no_table_is_refused(content, message):
    with pytest.raises(InputError, match=f"^f.csv.*{message}"):
        read_shop(content, "f.csv")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_shop_file(tmp_path / "huge")


@pytest.mark.parametrize(
    "content",
    [
        b"job,machine,time\n" + b"1,1,1\n" * 2_100_000,
        b"2100 1000\n" + (b"0 1 " * 1000 + b"\n") * 2100,
    ],
    ids=["table", "standard"],
)
def test_too_many_operations_are_refused(content):
    with pytest.raises(InputError, match="limit of 2,000,000 operations"):
        read_shop(content, "f")
