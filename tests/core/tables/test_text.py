import pytest

from orthoshop_core.tables import decode

TABLE = "job,machine,time\nA,{},3\n"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Fräse 车床", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *((name, "cp1252") for name in ("Fräse", "Größe", "OPERAÇÃO", "Étuve à 80 °C", "Öl")),
        *((name, "gbk") for name in ("车床", "镗床", "A线", "CNC镗", "1号机", "数控加工中心")),
        ("Токарный станок номер один", "cp1251"),
    ],
)
def test_encodings(name, encoding):
    assert decode(TABLE.format(name).encode(encoding), "f") == TABLE.format(name)


def test_line_ends_spaces_and_fences_are_tidied_and_lines_keep_their_numbers():
    assert decode("```csv\r\na\u00a0b\rc\u200b\n```\n".encode(), "f") == "\na b\nc\n"
