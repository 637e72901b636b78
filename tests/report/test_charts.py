import numpy as np

from pt_slap.report.charts import axis, line


def test_an_axis_holds_its_values_under_a_few_distinct_labels():
    rng = np.random.default_rng(0)
    for _ in range(500):
        low = rng.choice([0, 1, -1]) * 10 ** rng.uniform(-4, 9)
        high = low + rng.choice([0, 1, 1]) * 10 ** rng.uniform(-4, 9)
        scale = axis("", low, high, tight=rng.random() < 0.5)
        labels = [label for _, label in scale.marks]
        assert 2 <= len(set(labels)) == len(labels) <= 9
        assert np.abs(scale.place([low, high]) - 50).max() <= 50.001
        printed = [float(label.replace(",", "")) for label in labels]
        np.testing.assert_allclose(printed, [value for value, _ in scale.marks])


def test_counts_have_whole_marks():
    assert [label for _, label in axis("", 0, 2, whole=True).marks] == ["0", "1", "2"]


def test_a_line_rises_from_the_lower_left():
    x, y = axis("", 0, 10), axis("", 0, 4)
    assert line(x, y, [0, 5, 5, 10], [0, 1, 1, 4]) == "M0.00 100.00L50.00 75.00L100.00 0.00h0"
