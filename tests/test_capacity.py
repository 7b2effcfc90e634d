"""How many visitors are let in."""

import asyncio
from types import SimpleNamespace

import psutil
import pytest

from yorklab.commands.server import capacity, reception


@pytest.mark.parametrize("seconds, ended", [(5, []), (45, ["second"])])
def test_a_full_server_frees_only_a_seat_that_was_abandoned(seconds, ended):
    running = {"first": 0, "second": seconds}  # for how long each has had no page
    kernels = SimpleNamespace(running=running.__contains__, abandoned=running.get, end=running.pop)
    desk = reception.Reception(kernels, None, [], seats=2, ready=0, idle=600)
    desk._seated = set(running)
    assert asyncio.run(desk.has_seat()) == bool(ended)
    assert sorted({"first", "second"} - running.keys()) == ended


@pytest.mark.parametrize("gigabytes", [2, 4, 8, 64])
def test_the_default_seats_fit_a_containers_memory(gigabytes, tmp_path, monkeypatch):
    (tmp_path / "limit").write_text(f"{gigabytes * 10**9}\n")
    (tmp_path / "none").write_text("max\n")
    monkeypatch.setattr(capacity, "_CONTAINER_LIMITS", list(tmp_path.iterdir()))
    room = min(gigabytes * 1e9, psutil.virtual_memory().total)
    for forked, size in (True, 100e6), (False, 180e6):
        assert 0.4 * room < (capacity.by_memory(forked, 6) + 6) * size < 0.85 * room


@pytest.mark.parametrize("ready", [0, 6, 60])
def test_a_class_that_arrives_together_fits_in_what_windows_can_watch(ready, monkeypatch):
    monkeypatch.setattr(capacity, "sys", SimpleNamespace(platform="win32"))
    watched = 2 + ready + capacity.by_open_files(ready) * (6 + 6)  # counted on Linux; a browser's
    assert 450 < watched <= 512
