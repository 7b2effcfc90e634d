"""Seeded random tables in random forms, and random damage."""

import csv
import io
import json
import random
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from yorklab.tables import ROLES, guess_columns, read_table, to_csv

NAMES = [
    "007",
    "1E5",
    "NA",
    "ETH-1",
    "Carrara marble",
    "a, b",
    "a;b",
    'a "b"',
    "Crête",
    "12",
    "1,5",
]
AWKWARD = [*NAMES, "=1+1", "-3", "'", "'a'", " a", "#1", "a\nb", "a\tb", "Total", "True", "x", "|"]
DATES = ["%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%d %b %Y %H:%M:%S"]


def simulated(rng):
    rows = range(rng.randint(3, 12))
    columns = {
        "x": [rng.uniform(-5000, 5000) for _ in rows],
        "y (‰)": [round(rng.gauss(0, 9), 2) if n != 1 else np.nan for n in rows],
        "small": [rng.gauss(0, 1e-9) for _ in rows],
        "n": [rng.randint(-90, 90) for _ in rows],
        "Sample": [rng.choice(NAMES) for _ in rows],
        "time": [datetime(2024, 1, 1) + timedelta(seconds=rng.randrange(10**7)) for _ in rows],
    }
    return pd.DataFrame({name: columns[name] for name in rng.sample([*columns], rng.randint(3, 6))})


def written(table, rng):
    sep, decimal = rng.choice([",.", ";,", ";.", "\t.", "\t,", " .", " ,"])
    group = rng.choice(["", "", "\xa0", "," if decimal == "." else "."])
    minus, absent = rng.choice("-−"), rng.choice(["NA", "nan", "#N/A", "" if sep != " " else "-"])
    dates = rng.choice(DATES)

    def text(cell):
        if isinstance(cell, float):
            marks = str.maketrans({",": group, ".": decimal, "-": minus})
            return absent if np.isnan(cell) else f"{cell:,}".translate(marks)
        return cell.strftime(dates) if isinstance(cell, datetime) else str(cell)

    rows = [list(table), *([text(cell) for cell in row] for row in table.astype(object).values)]
    if rng.random() < 0.3:
        rows.insert(rng.randint(1, len(rows)), [])
    file = io.StringIO()
    file.write(rng.choice(["", "", "Simulated data\n\n", "# simulated\n", "Run 5 of 7\n"]))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(file, delimiter=sep, quoting=quoting, lineterminator="\n").writerows(rows)
    file.write(rng.choice(["", "", "\n\n", "\nChecked twice\n"]))
    content = file.getvalue().replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    return content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def assert_same(data, table):
    back = read_table(data, warn=False)
    dates = {name: back[name].dtype for name in table.select_dtypes("datetime") if name in back}
    pd.testing.assert_frame_equal(back, table.astype(dates), check_exact=True, obj=repr(data))


@pytest.mark.parametrize("seed", range(4))
def test_any_form_reads_back_equal(seed):
    rng = random.Random(seed)
    for _ in range(40):
        table = simulated(rng)
        assert_same(written(table, rng), table)


@pytest.mark.parametrize("seed", range(2))
def test_any_export_reads_back_equal(seed):
    rng = random.Random(seed)
    for _ in range(40):
        table = simulated(rng)
        for name in rng.sample(AWKWARD[:-2], 2):
            table.insert(rng.randint(0, 3), name, rng.choices(AWKWARD, k=len(table)))
        assert_same(to_csv(table), table)


def test_numbers_are_correctly_rounded():
    values = np.random.default_rng(0).integers(0, 0x7FE << 52, 2000).view(float)
    for mark in ".,":
        text = "x;y\n" + "".join(f"{value!r};1\n".replace(".", mark) for value in values.tolist())
        np.testing.assert_array_equal(read_table(text.encode()).x, values)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 8)):
        at = rng.randrange(len(data) + 1)
        scrap = rng.choice([rng.randbytes(2), b"", *(bytes([b]) for b in b',;\t \n"#.-:/%0\0')])
        data[at : at + rng.choice([0, 1, 1, 20])] = scrap
    return bytes(data)


def timeless_workbook(table):
    """An .xlsx file without the time of saving, so that the same seed gives the same bytes."""
    table.to_excel(saved := io.BytesIO(), index=False)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            if not name.startswith("docProps"):
                new.writestr(zipfile.ZipInfo(name), old.read(name), zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.mark.parametrize("seed", range(4))
def test_any_bytes_give_a_table_or_a_value_error(seed):
    rng = random.Random(seed)
    book = timeless_workbook(simulated(rng))
    for _ in range(30):
        for data in (
            rng.randbytes(rng.randrange(200)),
            bytes(rng.choices(b',;\t \n\n"#.-1234ax', k=rng.randrange(60))),
            damaged(written(simulated(rng), rng), rng),
            damaged(book, rng),
        ):
            try:
                table = read_table(data, warn=False)
            except ValueError as error:
                own = type(error) is ValueError or type(error).__module__.startswith("yorklab")
                assert own, data  # not a parser's or a codec's error
                continue
            assert len(table) and table.columns.is_unique, data
            assert json.loads(json.dumps(table.attrs)) == table.attrs
            found = guess_columns(table, ROLES).columns
            assert len(set(found.values())) == len(found)


def test_tables_imports_no_heavy_layer():
    code = "import sys, yorklab.tables; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "numba", "ipywidgets", "yorklab.lines"} & set(loaded.stdout.split())
