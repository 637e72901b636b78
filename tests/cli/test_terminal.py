import re
import time

import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.cli import terminal
from pt_slap.host.progress import advance, phase
from pt_slap.run import driver
from pt_slap.run.request import request_of
from tests.cases import random_problem


def test_only_a_phase_that_keeps_the_user_waiting_is_named(capsys, monkeypatch):
    now = 0.0
    monkeypatch.setattr(terminal, "perf_counter", lambda: now)
    with terminal.Terminal(), phase("Quick"):
        advance(1)
    assert capsys.readouterr().out == ""

    with terminal.Terminal(), phase("Outer"), phase("Slow"):
        advance(0.25)
        now += terminal._PATIENCE
        shown, deadline = "", time.monotonic() + 60
        while "Slow" not in shown and time.monotonic() < deadline:
            shown += capsys.readouterr().out
            time.sleep(0.01)
    assert "Slow: 25%, " in shown


@pytest.mark.parametrize(("half_life", "unit"), [(None, "h"), (10, "h (weighted)")])
def test_the_progress_line_says_whether_its_hours_are_weighted(
    capsys, monkeypatch, half_life, unit
):
    monkeypatch.setattr(terminal, "_LOG_SECONDS", 0)
    request = request_of(steps=3000, half_life=half_life)
    driver.start(random_problem(0), request, Cpu(1), terminal.Terminal(), None)
    assert set(re.findall(r"%  best [\d.]+ (.+?)  ", capsys.readouterr().out)) == {unit}
