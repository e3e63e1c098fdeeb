"""The table of `--values` gives the same rows however a spreadsheet saved it, or names the cause."""

import gzip
import tracemalloc
from collections import Counter

import pytest

from datagen.core import disk_lists
from datagen.core.errors import InputError
from datagen.text.values import ValueTable

CLEAN = "name,phone,amount\nمحمد أحمد,0501234567,1250.50\nسارة علي,007,80.00\n"
ROWS = [
    {"name": "محمد أحمد", "phone": "0501234567", "amount": "1250.50"},
    {"name": "سارة علي", "phone": "007", "amount": "80.00"},
]
JSON = """{"Name": "محمد أحمد", "phone": "0501234567", "amount": 1250.50}
{"amount": 80.00, "phone": "007", "name": "سارة علي"}"""


def table(folder, content, name="values.csv", columns=("name", "phone", "amount"), **how):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return ValueTable(str(folder / name), columns, Counter(), **how)


def rows(values):
    return [values.row(number) for number in range(len(values))]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", CLEAN.replace("\n", "\r\n").encode("utf-8-sig")),
        ("a.csv", CLEAN.replace(",", ";")),
        ("a.txt", CLEAN.replace(",", "\t").encode("utf-16")),
        ("a.csv.gz", gzip.compress(CLEAN.encode())),
        ("a.csv", "sep=,\nCustomers,,\n,,\n" + CLEAN.replace("name,phone", "Name ,PHONE") + ",,\nTotal,,1330.50\n"),
        ("a.csv", CLEAN.replace("amount\n", "amount\n,,$\n").replace("1250.50", "1.25050E+03")),
        ("a.csv", CLEAN.replace("0501234567", '"=""0501234567"""').replace("007", "'007")),
        ("a.csv", CLEAN.replace("محمد أحمد", " محمد\u00a0 ا\u0654حمد\u200f ").replace("\n", ",unused\n", 1)),
        ("a.jsonl", JSON),
    ],
)
def test_every_way_of_saving_gives_the_same_rows_and_hash(tmp_path, name, content):
    saved = table(tmp_path, content, name)
    assert rows(saved) == ROWS
    assert saved.entry["sha256"] == table(tmp_path, CLEAN).entry["sha256"]
    assert saved.entry["sha256"] != table(tmp_path, CLEAN.replace("007", "07")).entry["sha256"]


def test_lists_come_from_json_or_from_numbered_columns(tmp_path):
    wanted = [{"items": [{"price": "1.50", "what": "قلم"}, {"price": "02", "what": "دفتر"}]}]
    wide = "items.2.what,items.2.price,items.1.what,items.1.price,items.3.what\nدفتر,02,قلم,1.50,\n"
    json = '{"items": [{"what": "قلم", "price": 1.50}, {"what": "دفتر", "price": "02"}]}'
    assert rows(table(tmp_path, wide, columns=["items"])) == wanted
    assert rows(table(tmp_path, json, "a.jsonl", ["items"])) == wanted


def test_optional_columns_nulls_and_line_breaks(tmp_path):
    json = '{"a": null, "b": true, "c": "سطر \\r\\n\\nآخر"}\n{"a": NaN}'
    assert rows(table(tmp_path, json, "a.jsonl", ["a"], optional=["b", "c", "d"])) == [
        {"a": "", "b": True, "c": "سطر\nآخر"},
        {"a": "", "b": "", "c": ""},
    ]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", CLEAN.replace("phone", "phones"), "no column 'phone'. Did you mean 'phones'"),
        ("a.jsonl", JSON.replace("phone", "phones"), "no column 'phone'. Did you mean 'phones'"),
        ("a.csv", "name,phone,amount,Phone\nأ,1,2,3\n", "2 columns named 'phone'"),
        ("a.csv", CLEAN.replace("007", "9.66501E+11"), "row 2, column 'phone': a spreadsheet has cut a long number"),
        ("a.csv", CLEAN.replace("80.00", "#N/A"), "row 2, column 'amount': #N/A is a spreadsheet's error"),
        ("a.csv", CLEAN.replace("سارة علي", "???? ???"), "row 2, column 'name': its letters became question marks"),
        ("a.csv", CLEAN.replace("سارة علي", "سارة".encode().decode("cp1252")), "row 2, column 'name': it is mojibake"),
        ("a.csv", "name,phone,amount\n", "no rows"),
        ("a.json", '[\n{"name": "a"}\n]', "is one JSON list"),
        ("a.xlsx", "PK", "save its sheet as CSV"),
        ("a.jsonl", '{"name": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda given: given[:30],
)
def test_a_faulty_table_is_refused_with_the_cause(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=cause) as error:
        table(tmp_path, content, name)
    assert name in str(error.value)


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_lists, "_MEMORY_BYTES", 100_000)
    peaks = []
    for count in (1_500, 6_000):
        (tmp_path / "a.csv").write_text("name\n" + "".join(f"{'x' * 900} {at:07}\n" for at in range(count)), "utf-8")
        tracemalloc.start()
        values = ValueTable(str(tmp_path / "a.csv"), ["name"], Counter())
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert values.row(count - 1)["name"].endswith(f" {count - 1:07}")
    assert peaks[1] < peaks[0] + 1_000_000  # the further rows hold 4 MB
