"""The commands of the tutorial and the README, taken from the pages and run as a reader would."""

import csv
import re
import shlex
import subprocess
import sys
import tomllib

import pytest

from tests.cases import ROOT
from tests.running import PATIENCE, finished_command, summary_in

NUMBER = r"(-?\d[\d,]*(?:\.\d+)?%?)"


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"))


def commands(block):
    return [shlex.split(line, comments=True) for line in block.replace("\\\n", "").splitlines()]


def run(words, folder):
    """What the command prints."""
    program, *arguments = words
    if program == "python":
        script = [sys.executable, ROOT / arguments[0], *arguments[1:]]
        return subprocess.check_output(script, cwd=folder, text=True, timeout=PATIENCE)
    assert program == "pt-slap"
    status, out, err = finished_command(*arguments, cwd=folder)
    assert status == 0, err
    return out


def agree(quoted, printed, searched):
    """The times are fitted in floating point, and another last digit gives another plan. So after
    a search, figures may differ as those of two seeds do: by two points, or by a tenth."""
    a, b = (float(text.rstrip("%").replace(",", "")) for text in (quoted, printed))
    if not searched:
        return a == pytest.approx(b, abs=0.011)
    return a == (pytest.approx(b, abs=2) if quoted.endswith("%") else pytest.approx(b, rel=0.1))


def is_in(output, line, searched):
    """With the same words, however the output is wrapped."""
    parts = re.split(NUMBER, " ".join(line.split()))
    candidates = re.finditer(NUMBER.join(map(re.escape, parts[::2])), " ".join(output.split()))
    return any(
        all(agree(*pair, searched) for pair in zip(parts[1::2], each.groups(), strict=True))
        for each in candidates
    )


def check_answers(answers, questions):
    """Each key is one that `init` offers."""
    offered = tomllib.loads(re.sub(r"(?m)^# (\[\w+\]$|\w+ = )", r"\1", questions))
    for name, value in tomllib.loads(answers).items():
        assert set(value) <= set(offered[name]) if isinstance(value, dict) else name in offered


def check_moves(quoted, folder):
    """The rows have the list's columns, and can be carried out on today's slots."""
    assert quoted.splitlines()[0] == (folder / "run/moves.csv").read_text().splitlines()[0]
    slots = csv.DictReader((folder / "slots.csv").read_text().splitlines())
    held = {row["Bin Code"]: row["Item No."] for row in slots}
    for move in csv.DictReader(quoted.splitlines()):
        assert (held[move["from"]], held[move["to"]]) == (move["sku"], "")
        held[move["from"]], held[move["to"]] = "", move["sku"]


@pytest.mark.slow
def test_the_tutorials_commands_print_what_it_quotes(tmp_path):
    folder, outputs = tmp_path, {}
    for language, block in blocks("docs/tutorial.md"):
        if language == "sh":
            for words in commands(block):
                if words[0] == "cd":
                    folder /= words[1]
                else:
                    latest = outputs[words[1]] = run(words, folder)
        elif language == "toml":
            check_answers(block, (folder / "site.toml").read_text())
            (folder / "site.toml").write_text(block)
        elif language == "csv":
            check_moves(block, folder)
        else:
            for line in block.splitlines():
                assert line == "..." or is_in(latest, line, "solve" in outputs), latest
    assert list(outputs)[1:] == ["init", "calibrate", "check", "solve", "review"]


@pytest.mark.slow
def test_the_readmes_site_gets_a_sheet_of_moves(tmp_path):
    run(["python", "docs/examples/make_exports.py", "."], tmp_path)
    page = blocks("README.md")
    (site,) = (block for language, block in page if language == "toml")
    (solve,) = (block for _, block in page if block.startswith("pt-slap solve"))
    (tmp_path / "site.toml").write_text(site)
    run([*commands(solve)[0], "--steps", "2e4"], tmp_path)
    summary = summary_in(tmp_path / "run")
    assert summary["times"] == "given"
    assert not summary["assumed_times"]
    assert 0 < summary["payback"]["work_hours"] <= 8
    assert "Move sheet" in (tmp_path / "run/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "searched", "expected"),
    [
        ("Total 1,299.0 -13.3%", False, True),
        ("Total 1,290.0 -13.3%", False, False),
        ("Total 1,290.0 -12.5%", True, True),
        ("Total 1,299.0 -10.0%", True, False),
        ("Total 1,000.0 -13.3%", True, False),
        ("Walking 1,299.0 -13.3%", True, False),
    ],
)
def test_a_wrong_quotation_is_noticed(line, searched, expected):
    assert is_in("Hours\nTotal   1,299.0\n-13.3%", line, searched) == expected
