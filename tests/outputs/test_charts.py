import re

import numpy as np
import pytest

from planner.outputs.charts import BOTTOM, LEFT, RIGHT, TOP, bar_chart, line_chart
from planner.outputs.pages import day_range, number
from planner.outputs.rasters import class_breaks


def test_a_line_runs_from_corner_to_corner():
    chart = line_chart({"a": [(0, 0), (5, 0.25), (10, 1)]}, x_label="x", y_label="y", y_percent=True)
    points = re.findall(r"([\d.]+),([\d.]+) ", chart.partition("points=")[2])
    expected = [(LEFT, BOTTOM), ((LEFT + RIGHT) / 2, 0.75 * BOTTOM + 0.25 * TOP), (RIGHT, TOP)]
    assert np.array(points, float) == pytest.approx(np.array(expected))
    assert re.findall(r">(\d+)%<", chart) == ["0", "20", "40", "60", "80", "100"]


def test_one_point_makes_a_dot_and_names_stay_text():
    chart = line_chart({"<b>": [(3, 0.9)]}, x_label="<b>", y_label="y") + bar_chart({"<b>": 0})
    assert "<circle" in chart
    assert "<b>" not in chart


def test_wording():
    assert [number(-0.04, 1), number(-1234.4), number(None)] == ["0.0", "−1,234", "–"]
    assert [day_range(("tue", "wed", "thu")), day_range(("sat", "sun"))] == ["Tue–Thu", "Sat, Sun"]


def test_density_classes_are_round_numbers():
    assert class_breaks(np.full(9, 0.3), 4) == pytest.approx([0.02, 0.05, 0.1, 0.2])
