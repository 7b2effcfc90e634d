"""The exercises and their checks, and the student's folder across releases."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from yorklab.commands import lab
from yorklab.course import check
from yorklab.course.answers import ANSWERS
from yorklab.course.checking import RIGHT

ROOT = Path(__file__).parent.parent
LESSONS = {p.name: nbformat.read(p, 4).cells for p in sorted(ROOT.glob("notebooks/[1-9]*.ipynb"))}


@pytest.mark.parametrize("name", LESSONS)
def test_exercises_have_a_hint_a_cell_and_a_folded_solution_that_passes_its_check(name):
    """nbval ties the stored outputs to the code, and this ties them to the checks."""
    cells = LESSONS[name]
    places = [k for k, cell in enumerate(cells) if "exercise" in cell.metadata.get("tags", [])]
    keys = [key for key in ANSWERS if key.startswith(f"{name[0]}.")]
    assert keys
    for key, k in zip(keys, places, strict=True):
        question, work, solution = cells[k - 1 : k + 2]
        assert f"**{key}**" in question.source and "<summary>Hint" in question.source
        assert work.source.endswith(f'answer = None\ncheck("{key}", answer)')
        assert solution.metadata == {"jupyter": {"source_hidden": True}, "tags": ["solution"]}
        (output,) = solution.outputs
        assert output.data["text/plain"] == f"Solution {key}"
        assert output.data["text/markdown"].startswith("<details><summary>")
        assert output.data["text/markdown"].endswith(f"{key}: {RIGHT}\n```\n\n</details>")


def test_the_start_page_leads_to_every_lesson():
    start = nbformat.read(ROOT / "notebooks" / lab.START, 4).cells[0].source
    assert set(re.findall(r"\]\((.*?)\)", start)) == {*LESSONS, "glossary.ipynb"}


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (13.3, RIGHT),  # York's MSWD of 1.4833, times 9
        (np.float32(13.35), RIGHT),
        (pd.Series([13.35], index=["york"]), RIGHT),
        (None, "Set `answer`"),
        (..., "Set `answer`"),
        (13.5, "Close"),
        (-13.35, "sign"),
        (0.01335, "unit"),
        (4.45, "squares"),
        (2, "hint"),
        (float("nan"), "nan"),
        ("thirteen", "str"),
        (True, "bool"),
        (np.ones(3), "ndarray"),
    ],
)
def test_a_check_is_kind_and_keeps_the_secret(answer, said, capsys):
    check("1.1", answer)
    printed = capsys.readouterr().out
    assert said in printed and "13" not in printed and (RIGHT in printed) == (said == RIGHT)


def test_a_likely_slip_is_never_taken_for_the_answer(capsys):
    for key, answer in ANSWERS.items():
        for slip, advice in answer.slips.items():
            check(key, slip)
            assert advice in capsys.readouterr().out


def test_a_solution_leaves_the_students_variables_alone_and_never_stops_run_all():
    cells = [
        "from yorklab.course import check\nmine = 1",
        "%%solution 1.1\nmine, secret = 2, 13.35\nprint(secret)",
        "%%solution 1.2\nmine.slope",
        "print(mine, 'secret' in dir())",
    ]
    code = (
        "from IPython import InteractiveShell as S\n"
        f"assert all(S.instance().run_cell(cell).success for cell in {cells!r})"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.splitlines() == ["Solution 1.1", "Solution 1.2", "1 False"]


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.ipynb")}


def test_the_course_is_never_copied_over_a_students_edits(tmp_path):
    assert lab.copy_course(tmp_path) == []
    fresh = contents(tmp_path)
    (tmp_path / "1-first-fit.ipynb").write_text("my work")
    (tmp_path / "2-methods.ipynb").unlink()
    assert tmp_path / "1-first-fit.ipynb" in lab.copy_course(tmp_path)
    assert contents(tmp_path) == fresh | {"1-first-fit.ipynb": b"my work"}


def test_each_release_puts_a_changed_lesson_beside_an_edited_one_once(tmp_path, monkeypatch):
    shipped, folder = tmp_path / "shipped", tmp_path / "course"
    (shipped / "notebooks").mkdir(parents=True)
    monkeypatch.setattr(lab, "bundled", lambda name: shipped / name)

    def release(text):
        for name in "ab":
            (shipped / "notebooks" / f"{name}.ipynb").write_text(text)
        for _ in range(2):
            lab.copy_course(folder)
        return {name[:-6]: data.decode() for name, data in contents(folder).items()}

    release("1")
    (folder / "a.ipynb").write_text("mine")
    assert release("2") == {"a": "mine", "a-new": "2", "b": "2"}
    assert release("3") == {"a": "mine", "a-new": "3", "b": "3"}
    (folder / "a-new.ipynb").write_text("more")
    assert release("4") == {"a": "mine", "a-new": "more", "a-new-2": "4", "b": "4"}
    for damage in "", "[1]", json.dumps({"a.ipynb": [], "a-new.ipynb": 5}):
        (folder / lab.RECORD).write_text(damage)
        assert release("4") == {"a": "mine", "a-new": "more", "a-new-2": "4", "b": "4"}


def test_a_folder_of_the_first_release_gets_the_new_lessons_and_loses_nothing(tmp_path):
    for name in LESSONS:
        old = subprocess.run(
            ["git", "show", f"9a22188:notebooks/{name}"], cwd=ROOT, capture_output=True
        )
        if old.returncode:
            pytest.skip("needs the repository's history")
        (tmp_path / name).write_bytes(old.stdout)
    edited = tmp_path / "4-standard-errors.ipynb"
    edited.write_bytes(mine := edited.read_bytes().replace(b"1_000_000", b"500"))
    assert lab.copy_course(tmp_path) == [edited] and edited.read_bytes() == mine
    found = contents(tmp_path)
    found[edited.name] = found.pop("4-standard-errors-new.ipynb")
    assert contents(ROOT / "notebooks").items() <= found.items()
