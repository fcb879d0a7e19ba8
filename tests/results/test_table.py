import csv

import pytest

from hbkl.results.table import write_table


def written(tmp_path, rows):
    write_table(tmp_path / "table.csv", rows)
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("text", ["=1+1", "+q", "-q*2", "@SUM(A1)", " =1", '"=1'])
def test_text_is_no_formula(tmp_path, text):
    assert written(tmp_path, [{text: text}]) == [{f"'{text}": f"'{text}", "message": ""}]


def test_text_is_no_formula_where_semicolons_separate_cells(tmp_path):
    assert written(tmp_path, [{"a": "x;=1"}])[0]["a"] == "x;'=1"


@pytest.mark.parametrize("text", ["-2e5", "+.5", "[0,0,-2e5]", 'a "b"\nc', "Träger"])
def test_other_text_is_unchanged(tmp_path, text):
    assert written(tmp_path, [{"a": text}])[0]["a"] == text


def test_numbers_keep_every_digit_and_rows_may_lack_columns(tmp_path):
    first, second = written(tmp_path, [{"message": "m", "a": -1 / 3}, {"b": 2}])
    assert float(first["a"]) == -1 / 3
    assert list(second.items()) == [("a", ""), ("b", "2"), ("message", "")]
