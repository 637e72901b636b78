import io
import re
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import pt_slap
from pt_slap.model.slotting import EMPTY
from pt_slap.report.move_sheet import HEADINGS, sheet_rows, worksheet
from pt_slap.writers.table import table_content
from tests.cases import random_problem, texts
from tests.report.runs import SMALL, described, outcome_of, page_for, refitting, stopping_early


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {
        name: book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for name in book.sheet_names
    }


def workbook_of(outcome):
    return table_content("moves.xlsx", {"step": [1]}, worksheet(outcome))


@pytest.mark.parametrize("seed", range(6))
def test_each_note_is_true_and_each_stop_is_safe(seed):
    problem = random_problem(seed, aisles=2, fill=1, orders=400)
    sku = np.where(problem.today.sku < 2 * (seed % 2), EMPTY, problem.today.sku)
    outcome = outcome_of(replace(problem, today=problem.today.holding(sku)), minutes_per_move=25)
    rows, last = list(sheet_rows(outcome)), len((outcome.advised or outcome).moves)
    staged, waiting = {}, {}
    for row, move in zip(rows, outcome.moves, strict=True):
        assert (row.source.name, row.target.name) == (move.source or "New stock", move.target)
        assert waiting.pop(row.sku, row.step) == row.step
        if move.source in staged:
            assert row.source.note == f"set down in step {staged.pop(move.source)}"
        if move.target.startswith("STAGE"):
            staged[move.target] = row.step
            assert "free floor space" in row.target.note
        if until := re.search(r"until step (\d+)", row.target.note):
            waiting[row.sku] = int(until[1])
        assert bool(row.stop) == (move.saved_seconds is not None)
        assert not (row.stop and staged)
        assert not (row.step == last and waiting)
    assert not waiting
    assert any("until step" in row.target.note for row in rows)


def test_a_refit_says_which_containers_go_and_come():
    outcome = refitting(SMALL)
    pairs = zip(sheet_rows(outcome), outcome.moves, strict=True)
    row, move = next(pair for pair in pairs if pair[1].action == "refit")
    assert row.sku == "Refit shelf"
    for verb, told, listed in (
        ("Take out", row.source, move.source),
        ("Put in", row.target, move.target),
    ):
        names, sizes = zip(*re.findall(r"(\S+) \((\w+)\)", listed), strict=True)
        assert str(told) == f"{verb} {len(names)} \xd7 {sizes[0]}: {', '.join(names)}"


def test_the_workbook_prints_up_to_the_last_advised_step():
    outcome = stopping_early()
    content, last = workbook_of(outcome), len(outcome.advised.moves)
    head, *rows = sheets(content)["Move sheet"]
    assert head == list(HEADINGS)
    assert rows.pop(last)[0].startswith("The steps below are not advised")
    assert [row[0] for row in rows if row[6].startswith("STOP")] == [last]
    assert [row[:3] for row in rows] == [
        [step, move.sku, f"Widget no. {move.sku[1:]}"] for step, move in enumerate(outcome.moves, 1)
    ]
    assert (
        f"'Move sheet'!$A$1:$G${last + 2}<"
        in ZipFile(io.BytesIO(content)).read("xl/workbook.xml").decode()
    )


def test_a_description_stays_text_in_the_workbook():
    odd = ["=1+1", "<r>x</r>", "0042", "http://a.example"]
    words = texts(odd[k % len(odd)] for k in range(len(SMALL.skus)))
    outcome = outcome_of(replace(SMALL, skus=replace(SMALL.skus, description=words)), assumed=True)
    assert {row[2] for row in sheets(workbook_of(outcome))["Move sheet"][1:]} == set(odd)


def test_a_run_adds_the_sheet_after_the_released_one(tmp_path):
    moves = pt_slap.solve(described(SMALL), steps=2000, out=tmp_path, xlsx=True).moves
    found = sheets((tmp_path / "moves.xlsx").read_bytes())
    assert list(found) == ["Sheet1", "Move sheet"]
    assert found["Sheet1"] == [
        ["step", "group", "action", "sku", "from", "to", "saved_seconds"],
        *(
            [k, *("" if cell is None else cell for cell in vars(move).values())]
            for k, move in enumerate(moves, 1)
        ),
    ]
    assert found["Move sheet"][1][1:3] == [moves[0].sku, f"Widget no. {moves[0].sku[1:]}"]


def test_a_long_list_is_cut_at_the_end_of_a_group_and_the_page_says_so(monkeypatch):
    outcome = outcome_of(SMALL, assumed=True)
    ends = [k for k, move in enumerate(outcome.moves, 1) if move.saved_seconds is not None]
    monkeypatch.setattr("pt_slap.report.move_sheet.MOST_ON_PAGE", ends[2] - 1)
    page = page_for(outcome)
    assert f"only the first {ends[1]} of the {ends[-1]} steps" in page
    assert f"<td>{ends[1]}</td>" in page and f"<td>{ends[1] + 1}</td>" not in page
