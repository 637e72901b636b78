import time

from pt_slap.cli import terminal
from pt_slap.host.progress import advance, phase


def test_only_a_phase_that_keeps_the_user_waiting_is_named(capsys, monkeypatch):
    with terminal.Terminal(), phase("Quick"):
        advance(1)
    assert capsys.readouterr().out == ""

    monkeypatch.setattr(terminal, "_PATIENCE", 0)
    with terminal.Terminal(), phase("Outer"), phase("Slow"):
        advance(0.25)
        shown, deadline = "", time.monotonic() + 60
        while "Slow" not in shown and time.monotonic() < deadline:
            shown += capsys.readouterr().out
            time.sleep(0.01)
    assert "Slow: 25%, " in shown
