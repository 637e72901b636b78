from dataclasses import replace

import numpy as np
import pytest

from pt_slap.errors import InputError
from pt_slap.model.checker import broken_rules
from pt_slap.model.cost import score
from pt_slap.model.placement import valid_start
from pt_slap.readers import load
from tests.cases import public_data
from tests.readers.forms import ORDERS, SLOTS, content, left_out, notices, places, tours

ONE = "order,sku / 1,A"
HEAD = "slot,aisle,bay,level"


def coded(*codes):
    return "Bin Code,Item No. / " + " / ".join(
        f"{code},{'A' * (k == 0)}" for k, code in enumerate(codes)
    )


def labelled(bays, levels):
    cells = enumerate(zip(bays, levels, strict=True))
    return f"{HEAD},sku / " + " / ".join(f"s{k},1,{b},{v},{'A' * (k == 0)}" for k, (b, v) in cells)


@pytest.mark.parametrize(
    ("code", "options", "place"),
    [
        ("A-01-02-3", {"pattern": "{aisle}-{bay}-{level}-{position}"}, ("A", 1, 2)),
        ("01.02.03", {"pattern": "{aisle}.{bay}.{level}"}, ("01", 2, 3)),
        (
            "01-02-A-01",
            {"pattern": "{aisle}-{bay}-{level}-{position}", "first_level": "A"},
            ("01", 2, 1),
        ),
        (
            "21 C 108",
            {"pattern": "{aisle} {level} {bay}", "first_level": "a", "first_bay": 101},
            ("21", 8, 3),
        ),
        ("A1119504", {"pattern": "A{aisle:2}{bay:2}{level:1}{position}"}, ("11", 19, 5)),
        ("AB12-3", {"pattern": "{aisle}{bay}-{level}"}, ("AB", 12, 3)),
        ("WH/H2/7/B04", {"pattern": "wh/{aisle}/{aisle}/{bay}"}, ("H2-7", 4, 1)),
    ],
)
def test_a_pattern_splits_codes(folder, code, options, place):
    assert places(folder.load(ONE, coded(code), **options)) == [(code, *place, "A")]


@pytest.mark.parametrize(
    ("codes", "pattern"),
    [
        (["A-01-02-3", "B-01-02-1", "B-02-01-1"], "{aisle}-{bay}-{level}-{position}"),
        (["01.02.03", "01.03.03", "02.02.01"], "{aisle}.{bay}.{level}"),
        (["21 C 108", "21 A 101", "22 B 102"], "{aisle} {level} {bay}"),
        (["A1119504", "A0721204", "A0706401"], "A{aisle:2}{bay:2}{level:1}{position:2}"),
        (["A012", "B021", "C103"], "{aisle}{bay:2}{level:1}"),
    ],
)
def test_without_a_pattern_one_is_suggested_with_three_rows(folder, codes, pattern):
    message = folder.refusal(ONE, coded(*codes))
    assert f"--pattern '{pattern}'" in message
    assert all(f"{code} as aisle" in message for code in codes)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{aisle}/{bay}", "line 2: slot '1-2-3' does not fit"),
        ("{isle}-{bay}", "did you mean 'aisle'?"),
        ("{aisle}-{bay", "a brace with no partner"),
        ("{aisle:x}", "a width is a count"),
        ("{aisle}-{bay}-{bay}", "{bay} twice"),
        ("{aisle}-{position}-{level}", "the pattern has no {bay}"),
        ("aisle-bay-level", "has no parts"),
    ],
)
def test_a_bad_pattern_is_refused(folder, pattern, expected):
    assert expected in folder.refusal(ONE, coded("1-2-3"), pattern=pattern)


def test_a_dock_among_the_bins_is_left_out_with_a_notice(folder):
    problem = folder.load(ONE, coded("1-1-1", "1-2-1", "DOCK"), pattern="{aisle}-{bay}-{level}")
    assert left_out(problem, "slots") == {"no fit with the pattern": 1}
    assert "line 4: left out 1 slot" in notices(problem)


@pytest.mark.parametrize(
    ("bays", "levels", "setting"),
    [
        ([1, 2, 3], "ABC", {"first_level": "A"}),
        ([1, 2, 3], "012", {"first_level": "0"}),
        ([1, 2, 3], [10, 20, 30], {"first_level": "ranked"}),
        ([101, 102, 103], "123", {"first_bay": "101"}),
        ([0, 1, 2], "123", {"first_bay": "0"}),
    ],
)
def test_labels_need_a_setting_and_check_points_out_the_likely_one(folder, bays, levels, setting):
    slots, expected = labelled(bays, levels), content(folder.load(ONE, labelled("123", "123")))
    ((key, value),) = setting.items()
    option = f"--{key.replace('_', '-')} {value}"
    assert option in folder.refusal(ONE, slots)
    assert content(folder.load(ONE, slots, **setting)) == expected
    assert content(folder.load(ONE, slots, warehouse={"input": setting})) == expected
    assumed = folder.load(ONE, slots, assume=True)
    assert content(assumed) == expected
    assert option in notices(assumed)


def test_bays_numbered_by_aisle_are_ranked_in_each(folder):
    slots = f"{HEAD},sku / a,1,101,1,A / b,1,102,1, / c,2,201,1, / d,2,202,1,"
    assert "--first-bay ranked" in folder.refusal(ONE, slots)
    assert folder.load(ONE, slots, first_bay="ranked").today.bay.tolist() == [1, 2, 1, 2]


def test_slots_with_no_level_are_on_the_floor_when_levels_are_ranked(folder):
    problem = folder.load(ONE, coded("1-2", "1-3"), pattern="{aisle}-{bay}", first_level="ranked")
    assert problem.today.level.tolist() == [1, 1]


def test_odd_and_even_bays_may_face_each_other(folder):
    slots = labelled([101, 102, 103, 106], "1111")
    today = folder.load(ONE, slots, first_bay=101, facing_bays=True).today
    assert today.bay.tolist() == [1, 1, 2, 3]
    assert today.side.tolist() == ["odd", "even", "odd", "even"]

    sided = f"{HEAD},side,sku / a,1,1,1,L,A / b,1,2,1,R, / c,1,3,1,L, / d,1,4,1,R,"
    assert "--facing-bays" in notices(folder.load(ONE, sided))
    assert not notices(folder.load(ONE, sided, facing_bays=False))
    assert not notices(folder.load(ONE, sided.replace("3,1,L", "3,1,R")))


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("b,1,x,1,,,", "bay 'x' is not numbered like the others"),
        ("b,1,1.5,1,,,", "bay '1.5' must be a whole number"),
        ("b,1,-1,1,,,", "bay '-1' must be a whole number"),
        ("b,1,2,,,,", "level '' is blank"),
        ("b,,2,1,,,", "aisle '' is blank"),
        (",1,2,1,,,", "slot '' is blank"),
        ("b,1,20000,1,,,", "bay '20000' is past the limit"),
        ("b,1,2,1,heavy,,", "max_weight 'heavy' is not a number"),
        ("b,1,2,1,-5,,", "max_weight '-5' must be a weight of 0 or more"),
        ("b,1,2,1,,maybe,", "locked 'maybe' is neither yes nor no"),
        ("a,1,2,1,,,B", "slot 'a' is also on line 2, with another bay"),
        ("a,1,1,1,,yes,A", "slot 'a' is also on line 2, with another locked"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(folder, row, expected):
    slots = f"{HEAD},max_weight,locked,sku / a,1,1,1,,,A / {row}"
    assert f"slots.csv, line 3: {expected}" in folder.refusal(ONE, slots)


def test_aisles_run_in_natural_order(folder):
    slots = f"{HEAD},sku / a,A10,1,1,A / b,A2,1,1, / c,a2,2,1, / d,10,1,1, / e,09,1,1, / f,9,2,1,"
    assert folder.load(ONE, slots).today.aisle_names == ("09", "10", "A2", "A10")


def test_the_bin_is_the_slot_and_the_location_code_is_the_site(folder):
    slots = "Location Code,Bin Code,Item No. / WHITE,1-1-1,A / BLUE,1-1-1,B / BLUE,1-2-1,A"
    options = {"pattern": "{aisle}-{bay}-{level}"}
    assert "'WHITE', 'BLUE'; choose one with --site" in folder.refusal(ONE, slots, **options)
    problem = folder.load(ONE, slots, site="white", **options)
    assert places(problem) == [("1-1-1", "1", 1, 1, "A")]
    assert left_out(problem, "slots") == {"other site": 2}


def test_the_history_may_serve_as_slots(folder):
    history = "order,sku,location / 1,A,1-1-1 / 2,A,1-5-1 / 3,A,1-5-1 / 3,B,2-1-1"
    problem = folder.load(history, history, pattern="{aisle}-{bay}-{level}")
    assert problem.today.reserve.tolist() == [True, False, False]
    assert tours(problem) == [["A"], ["A"], ["A", "B"]]


def test_with_twins_the_face_is_the_bin_picked_from(folder):
    history = "order,sku,bin,qty / 1,A,2-5-1,-1 / 1,A,1-1-1,1 / 2,B,2-6-1,-1 / 2,B,1-1-1,1"
    problem = folder.load(history, history, pattern="{aisle}-{bay}-{level}")
    assert problem.today.name[problem.today.slot_of(2)].tolist() == ["2-5-1", "2-6-1"]


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_slots_the_lower_is_the_face_whichever_comes_last(folder, step):
    problem = folder.load(
        ONE, " / ".join([f"{HEAD},sku", *["low,1,5,1,A", "high,1,1,4,A"][::step]])
    )
    assert problem.today.name[problem.today.reserve].tolist() == ["high"]
    assert "'A' is picked from 'low', not 'high'" in notices(problem)


def test_two_skus_in_one_slot_are_two_places(folder):
    problem = folder.load(ONE, f"{HEAD},sku / a,1,1,1, / a,1,1,1,A / a,1,1,1,B / a,1,1,1,A")
    assert places(problem) == [("a", "1", 1, 1, "A"), ("a", "1", 1, 1, "B")]
    assert left_out(problem, "slots") == {"repeated": 2}
    assert "1 shared bin" in notices(problem)


def test_placeholders_in_the_sku_column_mean_an_empty_slot(folder):
    slots = f"{HEAD},sku / a,1,1,1,A / b,1,2,1,<< empty >> / c,1,3,1,N/A / d,1,4,1,N/A / e,1,5,1,NA"
    assert folder.load(ONE, slots).skus.name.tolist() == ["A", "NA"]


def test_with_no_sku_column_every_sku_is_new(folder):
    problem = folder.load(
        ORDERS, f"{HEAD},size / " + " / ".join(f"s{k},1,{k},1,{'ab'[k < 3]}" for k in range(1, 6))
    )
    assert (problem.today.sku < 0).all()
    assert "new warehouse" in notices(problem)
    assert "3 to size 'a', 1 to size 'b'" in notices(problem)
    assert sorted(valid_start(problem).sku) == [-1, 0, 1, 2, 3]


def test_a_new_sku_avoids_special_zones_locks_and_slots_that_others_need(folder):
    slots = (
        f"{HEAD},size,zone,max_weight,locked,sku / a,1,1,1,s,,,yes, / b,1,2,1,s,cold,,,"
        " / c,1,3,1,s,,50,, / d,1,4,1,s,,5,,A / e,1,5,1,m,,50,,"
    )
    problem = folder.load(
        "order,sku / 1,A / 1,N", slots, "sku,weight / A,20 / N,20", place_new=True
    )
    assert problem.today.name[valid_start(problem).slot_of(2)].tolist() == ["c", "e"]


def test_a_stocked_sku_that_nobody_ordered_is_kept(folder):
    assert folder.load(ONE).skus.name.tolist() == ["A", "Käse", "0042", "D d"]


RULES = f"{HEAD},size,zone,max_weight,sku / a,1,1,1,big,dry,20,A / b,1,2,1,big,frozen,,B"


def test_the_skus_table_replaces_what_the_slot_gives(folder):
    problem = folder.load(ONE, RULES, "Item No.;Zone Code;Gross Weight / a;FROZEN;1,5 / Z;dry;2")
    skus = problem.skus
    assert (list(skus.size), list(skus.zone), list(skus.weight)) == (
        ["big"] * 2,
        ["frozen"] * 2,
        [1.5, 0],
    )
    assert left_out(problem, "skus") == {"SKU not in the plan": 1}
    assert "zone 'frozen'" in broken_rules(problem, problem.today)[0]
    with pytest.raises(InputError, match=r"2 SKUs need a slot .* in zone 'frozen'.* only 1"):
        valid_start(problem)


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1.250", "2.5"], {}, [1.25, 2.5]),
        (["1.250", "2,5"], {}, [1250, 2.5]),
        (["1,250.5", "0.125"], {}, [1250.5, 0.125]),
        (["1 250,5 kg", "n/a"], {}, [1250.5, 0]),
        (["1,250", "3"], {"decimal": ","}, [1.25, 3]),
        (["1,250", "1e-3"], {"decimal": "."}, [1250, 0.001]),
    ],
)
def test_weights_are_read_with_either_decimal_mark(folder, cells, options, expected):
    problem = folder.load(ONE, RULES, "sku;weight / A;{} / B;{}".format(*cells), **options)
    assert problem.skus.weight.tolist() == expected


@pytest.mark.parametrize(
    ("slots", "skus", "expected"),
    [
        (RULES, "sku;weight / A;1,250", "line 2: weight '1,250' has a decimal mark or a thousands"),
        (RULES, "sku;weight / A;1.250", "give --decimal"),
        (RULES, "sku,weight / A,500 g / B,2 kg", "are in 'g', 'kg'"),
        (RULES.replace("max_weight", "Max weight (kg)"), "sku,Weight (lb) / A,3", "'kg', 'lb'"),
        (RULES, "sku,weight / A,3 boxes", "weight '3 boxes'"),
        (RULES, "sku,weight / A,inf", "weight 'inf' is not a number"),
        (RULES, "sku,weight / A,1 / A,2", "line 3: sku 'A' is also on an earlier line"),
        (RULES, "sku,weight / X,1", "has none of the SKUs in use"),
        (RULES, "sku,mass / A,1", "has no size, zone or weight column"),
        (SLOTS, "sku,zone / A,frozen", "no slot has a zone"),
    ],
    ids=range(10),
)
def test_a_bad_skus_table_is_refused(folder, slots, skus, expected):
    assert expected in folder.refusal(ONE, slots, skus)


def test_a_limit_of_0_means_none_only_in_a_vendors_column(folder):
    slots = RULES.replace(",20,", ",0,")
    assert folder.load(ONE, slots).today.max_weight[0] == 0
    assert (
        folder.load(ONE, slots.replace("max_weight", "Maximum Weight")).today.max_weight[0]
        == np.inf
    )


@pytest.mark.parametrize("aisles", ["2,10", "02..10", "2-10", [2, "10"]])
def test_slots_outside_the_chosen_aisles_are_held(folder, aisles):
    assert folder.load(aisles=aisles).held.tolist() == [True, True, False, False, False]
    assert "no aisle '3' among '1', '2', '10'" in folder.refusal(aisles="3")


def test_the_picking_route_export_serves_as_both_tables():
    lines = public_data("picking_route/df_lines.csv")
    problem = load(lines, lines, pattern="A{aisle:2}{bay:2}{level:1}{position:2}", facing_bays=True)
    assert places(problem)[0] == ("A1119504", "11", 10, 5, "399573")
    assert (len(problem.today), score(problem).lines) == (1050, 5000)
    assert str(problem.orders.day.max()) == "2018-12-16"


@pytest.mark.slow
def test_the_online_retail_export_reads_as_its_tidied_form():
    import pandas as pd

    path = public_data("online_retail/online_retail.csv.gz")
    raw = pd.read_csv(path, dtype=str)
    sold = raw[raw.StockCode.str[:5].str.isdigit() & (raw.Quantity.astype(int) > 0)]
    tidy = {"order": sold.InvoiceNo, "sku": sold.StockCode.str.upper(), "date": sold.InvoiceDate}
    skus = sorted(set(tidy["sku"]))
    slots = [
        {"slot": k, "aisle": k // 300, "bay": 1 + k % 20, "level": 1, "sku": s}
        for k, s in enumerate(skus)
    ]
    problem = load(path, slots)
    undescribed = replace(problem, skus=replace(problem.skus, description=None))
    assert content(undescribed) == content(load(tidy, slots))
    described = dict(zip(problem.skus.name, problem.skus.description, strict=True))
    assert described["85123A"] == raw.Description[0]
    assert problem.audit.tables[0].rows_read == 541_909
    assert next(iter(problem.audit.unslotted)) == "POST"


def test_codes_with_slashes_are_not_dates_and_lost_zeros_are_damage(folder):
    problem = folder.load(
        ONE, coded("01/02/03", "01/02/04", "DOCK"), pattern="{aisle}/{bay}/{level}"
    )
    assert places(problem)[0] == ("01/02/03", "01", 2, 3, "A")
    message = folder.refusal(
        ONE, coded("10021", "11021", "9021"), pattern="{aisle:2}{bay:2}{level:1}"
    )
    assert "line 4: slot '9021' fits the pattern only with a leading zero" in message
    assert "looks like a date" in notices(folder.load(ONE, f"{HEAD},sku / 01/02/2003,1,2,3,A"))


def test_a_slots_rules_hold_for_all_its_rows(folder):
    slots = f"{HEAD},zone,locked,sku / a,1,1,1,cold,yes, / a,1,1,1,,,A / a,1,1,1,,,B"
    today = folder.load(ONE, slots).today
    assert (today.zone.tolist(), today.locked.tolist()) == (["cold"] * 2, [True] * 2)
    assert "with another zone" in folder.refusal(ONE, slots.replace(",,,B", ",dry,,B"))


@pytest.mark.parametrize("header", ["max_wieght", "Lockd", "Temp zone", "Weight allowed"])
def test_a_column_that_may_be_a_rule_is_not_passed_over_in_silence(folder, header):
    problem = folder.load(ONE, f"{HEAD},{header},sku / a,1,1,1,1,A")
    assert f"column '{header}' is not read" in notices(problem)
