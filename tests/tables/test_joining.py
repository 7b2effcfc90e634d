"""Several files as one table."""

import pandas as pd
import pytest

from yorklab import DataWarning
from yorklab.tables import guess_columns, read_table


def log(*hours, head="time,CO2,d13C", cells="{},-9.5"):
    lines = [f"2031-05-14 {hour:02d}:30," + cells.format(400.5 + hour) for hour in hours]
    return "\n".join([head, *lines]).encode()


def notes(*files):
    return " ".join(read_table(list(files), warn=False).attrs["notes"])


def test_files_that_follow_one_another_read_as_one_and_draw_no_note():
    whole = read_table(log(1, 2, 3, 4, 5, 6))
    parts = read_table([log(1, 2), log(3, 4), log(5, 6, head="time,d13C,CO2", cells="-9.5,{}")])
    pd.testing.assert_frame_equal(parts, whole)
    assert parts.attrs == whole.attrs == read_table([log(1, 2, 3, 4, 5, 6)]).attrs


def test_overlaps_are_noted_and_kept():
    with pytest.warns(DataWarning) as caught:
        table = read_table([log(1, 2, 3), log(2, 3, 4)])
    repeated, overlap = (str(warning.message) for warning in caught)
    assert len(table) == 6 and "already holds 2 rows of 'file 2'" in repeated
    assert "from 2031-05-14 02:30:00 to 2031-05-14 03:30:00" in overlap
    assert "not in the order" in notes(log(3, 4), log(1, 2))


def test_differing_columns_are_noted():
    said = notes(log(1, 2), log(3, 4, head="time,CO2,d18O"))
    assert "'file 1' has no 'd18O', 'file 2' has no 'd13C'" in said


def test_a_files_own_notes_and_errors_name_it(tmp_path):
    (tmp_path / "b.csv").write_bytes(log(3, 4, 5).replace(b"404.5", b"-9999"))
    assert "b.csv': -9999 in 'CO2' (first in row 2)" in notes(log(1, 2), tmp_path / "b.csv")
    with pytest.raises(ValueError, match="In 'file 2': "):
        read_table([log(1, 2), b""])
    with pytest.raises(FileNotFoundError):
        read_table([log(1, 2), tmp_path / "absent.csv"])


def test_a_column_that_one_file_spoils_stops_only_the_job_that_needs_it():
    table = read_table([log(1, 2), log(3, 4, cells="{},(9.5)")], warn=False)
    guess = guess_columns(table, ["c", "delta"])
    assert guess.columns == {"c": "CO2"} and "In 'file 2'" in guess.unreadable["delta"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "no file"),
        ([b"a,b\n1,2\n3,4", b"c,d\n1,2\n3,4"], "share no column"),
        ([b"a,b\nppm,s\n1,2\n3,4", b"a,b\nppb,s\n1,2\n3,4"], "'a' is in ppm in 'file 1', but in"),
    ],
)
def test_files_that_cannot_be_joined(files, message):
    with pytest.raises(ValueError, match=message):
        read_table(files)
