"""Headers in other languages and programs, and the account of every column."""

import pytest

from orthoshop_core.errors import InputError
from orthoshop_solver.formats import read_shop

# Job, step, operation, machine, duration in minutes, and a due date, with the usual code page.
HEADERS = {
    "Auftragsnummer;AG-Nr.;Arbeitsgangbezeichnung;Maschinen-Nr.;Zeit [Min.];Liefertermin": "cp1252",
    "N° OF;N° d'opération;Libellé opération;Poste de charge;Durée (mn);Échéance": "cp1252",
    "Nº de orden;Secuencia;Operación;Centro de trabajo;Tiempo en minutos;Entrega": "cp1252",
    "Ordem de produção;Seq.;Operação;Código da máquina;Duração (min);Prazo": "cp1252",
    "Commessa;Fase;Lavorazione;Centro di lavoro;Durata (minuti);Data consegna": "cp1252",
    "İŞ EMRİ NO;Sıra No;İşlem Adı;Tezgâh Kodu;Süre (dk);Teslim Tarihi": "cp1254",
    "生产订单号;工序号;工序名称;设备编号;标准工时（分钟）;交货日期": "gbk",
    "製造番号;工順;工程名;設備コード;加工時間(分);納期": "cp932",
    "オーダーNo;工程番号;作業;機械名;所要時間（分）;納期": "cp932",
    "Manufacturing Order;Sequence;Work Order;Work Center;Expected Duration (min);Deadline": "ascii",
}
BODY = "A;20;Bore;M2;2;5\nA;10;Cut;M1;3;5\nB;10;Cut;M2;4;6\nB;20;Bore;M1;1;6\n"
SHOP = "A: M1 3, M2 2; B: M2 4, M1 1"
EXPORTS = {
    "SAP's fields": (
        "AUFNR;MATNR;APLFL;VORNR;LTXA1;ARBPL;VGW01;VGE01;VGW02;VGE02\n"
        "1001;R-1;0;0020;Bore;M2;1;H;2,000;MIN\n1001;R-1;0;0010;Cut;M1;1;H;0,050;H\n",
        "1001: M1 3, M2 2",
    ),
    "SAP's labels": (
        "Order,Operation/Activity,Work center,Work center description,Setup,Machine,Unit,Labor\n"
        "1001,0020,M2,Borer,9,2,MIN,7\n1001,0010,M1,Saw,9,3,MIN,7\n",
        "1001: M1 12, M2 11",
    ),
    "SAP's list": (
        "Order information\n---------------------------------\n"
        "|Order|Op. |Work ctr|Processing time|Un.|\n|-----|----|--------|---------------|---|\n"
        "|1001 |0020|M2      |2              |MIN|\n|1001 |0010|M1      |1              |H  |\n",
        "1001: M1 60, M2 2",
    ),
    "Odoo's labels": (
        "Work Order,Manufacturing Order,Work Center,Product,Expected Duration,Real Duration\n"
        "Cut,MO/1,M1,Desk,3,0\nBore,MO/1,M2,Desk,2,9\nPack,MO/2,M1,Lamp,4,0\n",
        "MO/1: M1 3, M2 2; MO/2: M1 4",
    ),
    "Odoo's fields": (
        "id,name,production_id,sequence,workcenter_id,duration_expected,duration\n"
        "w7,Cut,MO/1,100,M1,3,1\nw8,Bore,MO/1,100,M2,2,0\nw9,Cut,MO/2,100,M1,4,0\n",
        "MO/1: M1 3, M2 2; MO/2: M1 4",
    ),
    "Odoo's nested rows": (
        "Reference,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration\n"
        "MO/1,Cut,M1,3\n,Bore,M2,2\nMO/2,Cut,M1,4\n",
        "MO/1: M1 3, M2 2; MO/2: M1 4",
    ),
}


@pytest.mark.parametrize(("header", "code_page"), HEADERS.items())
def test_knows_nine_languages_in_their_code_pages(header, code_page, spell):
    for encoding in ("utf-8", code_page):
        shop = read_shop(f"{header}\n{BODY}".encode(encoding), "jobs.csv")
        roles = ["job", "step", "operation", "machine", "duration", "due"]
        assert shop.reading.columns == dict(zip(header.split(";"), roles, strict=True))
        assert (spell(shop), shop.reading.unit) == (SHOP, "min")
        assert shop.rules.due == {0: 5, 1: 6}


@pytest.mark.parametrize(("text", "expected"), EXPORTS.values(), ids=EXPORTS)
def test_knows_the_exports_of_sap_and_odoo(text, expected, spell):
    assert spell(read_shop(text.encode(), "export.csv")) == expected


def test_an_unknown_language_works_through_columns(spell):
    content = f"Zlecenie;Krok;Czynność;Maszyna;Czas;Dostawa\n{BODY}".encode()
    columns = {"job": "Zlecenie", "step": "Krok", "machine": "Maszyna", "duration": "Czas"}
    shop = read_shop(content, "jobs.csv", columns=columns)
    assert (spell(shop), shop.reading.unused) == (SHOP, ["Czynność", "Dostawa"])


def test_every_column_and_sheet_is_accounted_for(workbook):
    rows = [
        ["Job", "Machine", "Hours", "Mould", None, None, "Empty"],
        ["A", "M1", 2, "F", None, "x"],
    ]
    sheets = {"Plan": rows, "Moulds": [["Number", "Cavities"]], "Old": rows}
    content = workbook(sheets, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    reading = read_shop(content, "plan.xlsx").reading
    assert reading.unused == ["Mould", "6", "Empty", "Moulds", "Old"]
    assert str(reading) == (
        'one row per operation: job "Job"; machine "Machine"; duration "Hours"; times in hours. '
        'Not used: "Mould", "6", "Empty", sheet "Moulds", sheet "Old".'
    )


def test_every_key_of_json_is_accounted_for(spell):
    content = b'{"plant": 1, "jobs": [{"nr": "A", "colour": 2, "ops": [{"on": "M1", "time": 3}]}]}'
    shop = read_shop(content, "shop.json", columns={"job": "nr", "machine": "on"})
    assert (spell(shop), shop.reading.unused) == ("A: M1 3", ["plant", "colour"])


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"columns": {"ignore": ["Job", "Shelf"]}}, 'no single column "Shelf"'),
        ({"columns": {"ignore": "Job", "job": "Job"}}, "both given a role and ignored"),
        ({"columns": {"ignor": "Job"}}, 'Did you mean "ignore"'),
        ({"columns": {"job": ["Job", "Machine"]}}, "one column, not 2"),
        ({"format": "sequence,alternatives"}, "exclude each other"),
        ({"unit": "weeks"}, "Choose from: s, min, h, d"),
    ],
)
def test_wrong_choices_are_refused(choices, message):
    with pytest.raises(InputError, match=message):
        read_shop(b"Job,Machine,Time\nA,M1,3\n", "jobs.csv", **choices)
