"""Sliders move by keyboard, and their curves have the values that Python gives."""

import json

import numpy as np
import pytest
import sympy

from superpop import plots
from tests.browser.site import PAGES

WITH_SLIDERS = [
    path for path in PAGES if 'class="superpop-sliders"' in path.read_text("utf-8")
]
SET = """(root, values) => {
    root.querySelectorAll("input").forEach((input, i) => {
        input.value = values[i];
        input.dispatchEvent(new Event("input", {bubbles: true}));
    });
    return root.drawn.map((curve) => curve.map((y) => Number.isFinite(y) ? y : null));
}"""


def check_values(figure):
    for probe in json.loads(figure.get_attribute("data-spec"))["probes"]:
        drawn = figure.evaluate(SET, probe["controls"])
        for curve, expected in zip(drawn, probe["values"], strict=True):
            # Gaps are None on both sides, and become NaN, which must match too.
            found = np.array(curve, dtype=float)
            rounding = 1e-12 * np.nanmax(np.abs(found), initial=0)
            np.testing.assert_allclose(
                found[probe["points"]], np.array(expected, dtype=float), 1e-9, rounding
            )


def check_keyboard(page, figure):
    address = page.url
    spec = json.loads(figure.get_attribute("data-spec"))
    for slider, control in zip(
        figure.locator("input").all(), spec["controls"], strict=True
    ):
        figure.evaluate(SET, spec["probes"][0]["controls"])
        pictures = {figure.locator("svg").first.inner_html()}
        for key in ("End", "Home", "ArrowRight"):
            slider.press(key)
            pictures.add(figure.locator("svg").first.inner_html())
        expected = control["min"] + control["step"]
        assert float(slider.input_value()) == pytest.approx(expected, abs=1e-12)
        assert len(pictures) > 1, f"{control['label']} moves nothing"
        assert not any("NaN" in picture for picture in pictures)
    assert page.url == address, "an arrow key turned the page"


@pytest.mark.parametrize("path", WITH_SLIDERS, ids=lambda path: path.stem)
def test_sliders_in_the_book(visit, path):
    page = visit(path)
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden')"
        ".forEach((node) => node.classList.remove('toggle-hidden'))"
    )
    for figure in page.locator(".superpop-sliders").all():
        check_values(figure)
        check_keyboard(page, figure)


def test_awkward_curves_outside_the_book(visit, tmp_path):
    n, variance = sympy.symbols(r"new \sigma^2")
    figure = plots.sliders(
        {
            "with a gap": sympy.sqrt(n - 10) * variance,
            "with a pole": sympy.Rational(1, 3) / (n - 1) / variance,
            "in pieces": sympy.Piecewise((n, n < 20), (sympy.Max(variance, 1), True)),
            "flat": 2,
        },
        plots.Range(n, 1, 1000, "n", log=True),
        [plots.Range(variance, 0, 3, "variance", step=0.1, start=0.3)],
        ylabel="y",
        alt="Four awkward curves.",
        ylog=True,
    )
    path = tmp_path / "twice.html"
    path.write_text(figure._repr_html_() * 2, encoding="utf-8")
    page = visit(path)
    assert page.locator("path.curve").count() == 8
    for shown in page.locator(".superpop-sliders").all():
        check_values(shown)
        check_keyboard(page, shown)
