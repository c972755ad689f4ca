import gzip

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.io._table.decoding import UNREADABLE, decode
from tdalib.io.devices.e4 import parse_e4
from tdalib.io.tables import read_table

CLEAN = "who,start_s\nZoë,1234.5\n007,2.25\n"


def read(path, **options):
    return read_table(path, text=["who"], numbers=["start_s"], **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        "sep=;\nMy people\n\nWHO;Start (s);other\n-;s;\nZoë;1.234,5;x\n;;\n007;2,25\nTotal;;3\n".encode("utf-16"),
        f"```\n{CLEAN}# the end\n```\n".encode(),
    ],
)
def test_as_people_save_it(tmp_path, content):
    (tmp_path / "a.csv").write_bytes(content)
    assert read(tmp_path / "a.csv").to_dict("list") == {"who": ["Zoë", "007"], "start_s": [1234.5, 2.25]}


def test_a_workbook_and_optional_columns(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="notes")
        pd.DataFrame({"who": [7, 8], "start_s": [1.234, None]}).to_excel(book, sheet_name="people", index=False)
    table = read_table(tmp_path / "a.xlsx", text=["who", "site"], numbers=["start_s"], optional=["site", "start_s"])
    assert (table.index.tolist(), table["who"].tolist(), table["site"].tolist()) == ([2, 3], ["7", "8"], ["", ""])
    np.testing.assert_array_equal(table["start_s"], [1.234, np.nan])
    with pytest.raises(InputError, match='line 3: "start_s" is empty'):
        read(tmp_path / "a.xlsx")


def test_a_total_is_not_a_row(tmp_path):
    (tmp_path / "a.csv").write_text("who,start_s\nA,1\nB,2\nTotal,3\n")
    assert read(tmp_path / "a.csv")["who"].tolist() == ["A", "B"]


@pytest.mark.parametrize(
    ("word", "encoding"), [("Иван", "cp1251"), ("健康", "gbk"), ("正常", "cp932"), ("정상", "cp949")]
)
def test_a_code_page_is_not_guessed(tmp_path, word, encoding):
    (tmp_path / "a.csv").write_text(CLEAN.replace("Zoë", word), encoding=encoding)
    with pytest.raises(InputError, match=r"line 2.*UTF-8"):
        read(tmp_path / "a.csv")


def test_western_text_is_read():
    text = "Größe, été, “Maße”, à 5 °C, µV, m/s², Ångström, ação"
    assert decode(text.encode("cp1252"), "a") == text and UNREADABLE not in text


@pytest.mark.parametrize(
    "text",
    [
        "1495437325.0, 1495437325.0\n32.0, 32.0\n1,-2\n3,4\n",
        "My wrist\n\n1.495437325E+09;1495437325,000\n32,0;32\n1;−2\n\n3;4\nTotal;2\n",
        '"1,495,437,325.00",1495437325\n32,32\n1,-2,\n3,4,\n',
    ],
)
def test_e4_as_people_save_it(text):
    channel = parse_e4(text.encode(), "a.csv", axes=2)
    assert (channel.start, channel.fs, channel.values.tolist()) == (1495437325, 32, [[1, -2], [3, 4]])


@pytest.mark.parametrize(("text", "message"), [("1495437325\n4\n1\nnan\n", "line 4"), ("1\n2\n3\n", "not an E4")])
def test_bad_e4(text, message):
    with pytest.raises(InputError, match=message):
        parse_e4(text.encode(), "a.csv", axes=1)
