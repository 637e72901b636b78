"""`where`, joined columns and `encoding`."""

import json
import random

import pytest

from pt_slap.cli import main
from pt_slap.writers import plan_columns, write_table
from tests.readers import forms
from tests.readers.forms import ALL_FORMATS, ORDERS, SLOTS, content, left_out, notices, rows, tours

STATUS = """order,sku,Line Status,Bonus
1,A,Done,0.00 / 1,0042,Cancelled,1 / 2,A,done,0 / 2,Käse,,2 / 3,D d,Done [part],0 / 3,POST,Done,0"""


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("orders.Line Status=Done", [["A"], ["A"]]),
        ("orders.linestatus = DONE*", [["A"], ["A"], ["D d"]]),
        ("orders.Line Status=Done [part]", [["D d"]]),
        ("orders.Line Status=", [["Käse"]]),
        (["orders.Line Status=Canc*", "orders.Line Status="], [["0042"], ["Käse"]]),
        (["orders.Line Status!=*one*", "orders.Line Status!="], [["0042"]]),
        (["orders.Bonus=0", "orders.order!=2"], [["A"], ["D d"]]),
    ],
)
def test_rows_are_kept_by_their_text(folder, where, expected):
    assert tours(folder.load(STATUS, where=where)) == expected


@pytest.mark.parametrize("form", ALL_FORMATS)
def test_any_form_gives_the_rows_that_a_plain_filter_keeps(folder, form):
    rng = random.Random(form)
    lines = [
        [f"O{k // 3}", rng.choice(["A", "Käse", "0042"]), rng.choice("xyz")] for k in range(40)
    ]
    head, kept = ["order", "sku", "mark"], [line for line in lines if line[2] != "y"]
    problem = folder.load(ALL_FORMATS[form]([head, *lines]), where="orders.mark!=y")
    assert content(problem) == content(folder.load(ALL_FORMATS[form]([head, *kept])))
    assert left_out(problem)["--where mark"] == len(lines) - len(kept)


def test_a_service_code_gets_no_slot(folder):
    problem = folder.load(STATUS.replace("sku", "Item"), where="orders.sku!=POST", place_new=True)
    assert "POST" not in problem.skus.name


def test_a_mistaken_condition_is_refused_or_gets_a_notice(folder):
    assert "no column 'State' for --where" in folder.refusal(STATUS, where="orders.State=Done")
    assert "no column 'Blocked'" in folder.refusal(where="slots.Blocked!=X")
    assert "leaves no rows; 'Line Status' has 'Done'" in folder.refusal(
        STATUS, where="orders.Line Status=Don?"
    )
    assert "no cell has the text" in notices(folder.load(STATUS, where="orders.Line Status!=Gone"))
    typo = folder.load(STATUS.replace("done", "Done."), where="orders.Line Status=Done")
    assert "does not match 'Done.'" in notices(typo)
    assert "chooses nothing" in notices(folder.load(where="skus.size=big"))
    for bad in ("Status=Done", "orders.Status", "order.Status=Done", 5, [None], {"a": 1}):
        assert "TABLE.HEADER=TEXT" in folder.refusal(where=bad)


def test_lines_stay_with_their_order_when_its_first_is_left_out(folder):
    orders = "order,sku,date / 1,A,2025-03-04 / 2,POST,2025-03-05 / ,0042, / ,Käse,"
    problem = folder.load(orders, where="orders.sku!=POST")
    assert tours(problem) == [["A"], ["0042", "Käse"]]
    assert forms.days(problem) == ["2025-03-04", "2025-03-05"]


@pytest.mark.parametrize(
    "orders",
    [
        "order,sku,Status / 1,A,ok / ,Käse, / 2,0042,no / ,A,",
        "Name,Lineitem sku,Status / 1,A,ok / 1,Käse, / 2,0042,no / 2,A,",
    ],
)
@pytest.mark.parametrize("where", ["orders.Status=ok", "orders.Status!=no"])
def test_a_status_on_the_first_line_is_that_of_the_order(folder, orders, where):
    assert tours(folder.load(orders, where=where)) == [["A", "Käse"]]


def test_an_option_replaces_only_the_conditions_on_its_column(folder):
    file = '[input] / where = ["orders.Line Status=Done", "slots.aisle!=10"] / encoding = "GBK"'
    problem = folder.load(STATUS.replace("ä", "a"), warehouse=file, where="orders.line status=Can*")
    assert (tours(problem), len(problem.today)) == ([["0042"]], 4)
    reading = json.loads(json.dumps(problem.audit.reading))
    assert reading == {"encoding": "gbk", "where": ["slots.aisle!=10", "orders.line status=Can*"]}
    again = folder.load(STATUS.replace("ä", "a"), warehouse={"input": reading})
    assert content(again) == content(problem)


def test_a_plan_reads_back_under_the_options_that_made_it(folder):
    slots = (
        "Typ,Platz,aisle,bay,level,Ref,Var,Aus / 1,货架,1,1,1,A,9,\n1,b,1,2,1,,,X / 2,货架,2,1,1,,,"
    )
    columns = {"slot": "Typ+Platz", "slots.sku": "Ref+Var"}
    options = {"where": "slots.Aus!=X", "encoding": "gbk", "columns": columns}
    problem = folder.load([["A-9"]], forms.text(slots).encode("gbk"), **options)
    assert problem.today.name.tolist() == ["1-货架", "2-货架"]
    write_table(folder.path / "plan.csv", plan_columns(problem, problem.today))
    assert content(folder.load([["A-9"]], folder.path / "plan.csv", **options)) == content(problem)


@pytest.mark.parametrize("code", ["R4-9", "R4_9", "r4 9", "R49", "R4/9.0"])
def test_a_joined_sku_matches_one_with_any_mark(folder, code):
    orders = "order,Style,Size / 1,R4,9.0 / 2,R4,9 / 2,A, / 3,,9"
    problem = folder.load(orders, SLOTS.replace("0042", code), columns={"orders.sku": "Style+Size"})
    assert tours(problem) == [[code], ["A", code]]
    assert problem.audit.tables[0].columns["sku"] == "Style+Size"


def test_columns_are_joined_unless_that_is_ambiguous(folder):
    orders = "order,sku,Day,Clock / 1,A,2025-03-04,08:30 / 1,Käse,2025-03-04,09:00"
    assert folder.load(orders, columns={"date": "Day+Clock"}).orders.time.tolist() == [30600, 32400]
    timed = "order,sku,date / 1,A,2025-03-04 08:30 / 1,Käse,2025-03-04 09:00 / 1,A,2026-03-04 09:00"
    assert tours(folder.load(timed, columns={"order": "order+date"})) == [["A", "Käse"], ["A"]]
    assert tours(folder.load("order,a+b / 1,A", columns={"orders.sku": "a+b"})) == [["A"]]
    alike = "order,a,b / 1,x-y,z / 2,x,y-z"
    assert "join as 'x-y-z'" in folder.refusal(alike, columns={"orders.sku": "a+b"})
    assert "no column 'a+c'" in folder.refusal(alike, columns={"orders.sku": "a+c"})
    assert "cannot be joined" in folder.refusal(orders, columns={"qty": "Day+Clock"})


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["货架A", "A区"]),
        ("gbk", ["一楼1", "一楼2"]),
        ("big5", ["貨架1", "倉庫2"]),
        ("cp932", ["棚1", "棚2"]),
        ("cp932", ["ラック1", "倉庫2"]),
        ("cp949", ["선반1", "창고2"]),
        ("cp1251", ["Стеллаж 1", "Полка 2"]),
        ("cp1251", ["\u0410-01", "\u0411-01"]),
        ("koi8-r", ["Стеллаж 1", "Полка 2"]),
        ("cp1250", ["Regał 1", "Półka 2"]),
        ("cp1250", ["Příjem", "Regál"]),
        ("cp1250", ["Főraktár", "Polc"]),
        ("cp1253", ["Ράφι 1", "Ράφι 2"]),
    ],
)
def test_names_are_as_typed_or_refused(folder, encoding, names):
    slots = f"slot,aisle,bay,level,sku\n{names[0]},1,1,1,A\n{names[1]},1,2,1,\n".encode(encoding)
    if "一" not in names[0]:  # By chance, that is valid UTF-8.
        assert "--encoding" in folder.refusal([["A"]], slots)
    assert folder.load([["A"]], slots, encoding=encoding).today.name.tolist() == names


@pytest.mark.parametrize(
    "name",
    [
        *("Größe", "Crème brûlée", "Jalapeño Nº2", "Ação", "Kølerum Ø", "Pää", "Città", "5°C ½"),
        *("L\u2019été", "m² 5€", "“Big”", "Acme®", "10\xd720 µm", "KÜHL", "Ø12"),
    ],
)
def test_western_names_need_no_option(folder, name):
    slots = f"slot,aisle,bay,level,sku\n{name},1,1,1,A\n".encode("cp1252")
    assert folder.load([["A"]], slots).today.name.tolist() == [name]


def test_a_given_encoding_is_used_unless_the_file_is_plainly_utf8(folder, clean):
    for name in ("cp037", "utf-16-le", "mac-roman"):
        assert (
            content(
                folder.load(*(forms.text(t).encode(name) for t in (ORDERS, SLOTS)), encoding=name)
            )
            == clean
        )
    for name in ("cp1251", "utf-16"):  # The files are plainly UTF-8.
        assert content(folder.load(encoding=name)) == clean
    western = ALL_FORMATS["semicolons, cp1252"](rows(ORDERS))
    assert "line 3: the text is not utf-8" in folder.refusal(western, encoding="utf8")
    assert "--encoding" in folder.refusal("订单,货号\n1,A\n".encode("gbk"))
    for name in ("klingon", "base64", "idna", "", "a\0"):
        assert "give a name such as" in folder.refusal(encoding=name)


@pytest.mark.parametrize(
    "command", ["check", "score", "backtest --steps 50", "solve --steps 50 --out run"]
)
def test_each_command_tells_of_a_status_and_takes_the_option(folder, monkeypatch, capsys, command):
    monkeypatch.chdir(folder.path)
    lines = [f"{k},A,2025-03-{k + 1:02},{'Shipped' if k % 4 else 'Void'}" for k in range(28)]
    folder.load(" / ".join(["order,sku,date,Status", *lines]))
    name, *options = command.split()
    assert main([name, "orders.csv", "slots.csv", *options]) == 0
    assert "'Void' (7); keep only the picks, as with --where 'orders.Status=Shipped'" in " ".join(
        capsys.readouterr().out.split()
    )
    assert main([name, "orders.csv", "slots.csv", *options, "--where", "orders.Status=Lost"]) == 2


def test_init_and_review_keep_the_options(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder.path)
    orders = "order,Ref,Var,状态 / 1,R,9,完成 / 2,R,9,完成 / 3,A,,取消"
    folder.save("orders.csv", forms.text(orders).encode("gbk"))
    folder.save("slots.csv", SLOTS.replace("0042", "R_9"))
    tables = ["orders.csv", "slots.csv"]
    options = ["--encoding=gbk", "--where=orders.状态=完成", "--column=orders.sku=Ref+Var"]
    assert main(["init", *tables, *options]) == 0
    assert main(["solve", *tables, "--warehouse=warehouse.toml", "--steps=50", "--out=run"]) == 0
    capsys.readouterr()
    assert main(["review", "run", "orders.csv"]) == 0
    assert "2 of 3 rows used (left out: --where 状态: 1)" in capsys.readouterr().out


def test_descriptions_are_never_garbled_or_those_of_another_sku(folder):
    chinese = "order,sku,description\n1,A,螺丝\n".encode("gbk")
    assert folder.load(chinese).skus.description is None
    assert folder.load(chinese, encoding="gbk").skus.description[0] == "螺丝"
    orders = [
        {"order": 1, "Item": 10, "Product": sku, "description": sku * 2} for sku in ("A", "D d")
    ]
    assert folder.load(orders).skus.description.tolist() == ["AA", "", "", "D dD d"]
