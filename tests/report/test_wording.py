import pytest

from pt_slap.report.wording import change, count, duration, exact, number, percent


def plain(text):
    return text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(0), "0"),
        (number(100), "100"),
        (number(99.99), "100"),
        (number(1234567.8), "1,234,568"),
        (number(-0.012345), "-0.0123"),
        (exact(120), "120"),
        (exact(0), "0"),
        (exact(15.125), "15.125"),
        (percent(1, 3), "33.3%"),
        (percent(1, 40_000), "0.003%"),
        (percent(1, 0), "\N{EN DASH}"),
        (change(200, 150), "-25.0%"),
        (change(200, 250), "+25.0%"),
        (change(0, 0), "none"),
        (count(1, "SKU"), "1 SKU"),
        (count(1200, "SKU"), "1,200 SKUs"),
        (duration(90), "90 s"),
        (duration(600), "10 min"),
        (duration(36_000), "10 h"),
    ],
)
def test_numbers_are_rounded_and_get_their_signs_and_units(text, expected):
    assert plain(text) == expected
