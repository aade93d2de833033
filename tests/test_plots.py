"""The style and the sliders' Python side; tests/browser runs their JavaScript."""

import itertools
import json

import matplotlib as mpl
import numpy as np
import pytest
import sympy
from bs4 import BeautifulSoup

from superpop import plots
from superpop.plots import Range

n, s = sympy.symbols("n s")
AXIS = Range(n, 1, 5, "n", step=1)
SPREAD = Range(s, 0, 2, "s", step=0.5, start=1)


def figure(curves, x=AXIS, controls=(SPREAD,), **options):
    options = {"ylabel": "y", "alt": "A curve."} | options
    return plots.sliders(curves, x, controls, **options)._repr_html_()


def spec(html):
    return json.loads(BeautifulSoup(html, "html.parser").div["data-spec"])


def linear_rgb(colour):
    rgb = np.array(mpl.colors.to_rgb(colour))
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def contrast(*colours):
    """The contrast ratio of the Web Content Accessibility Guidelines."""
    dark, light = sorted(linear_rgb(c) @ [0.2126, 0.7152, 0.0722] for c in colours)
    return (light + 0.05) / (dark + 0.05)


@pytest.mark.parametrize("page", ["white", "#121212"])
def test_colours_show_on_light_and_dark_pages(page):
    assert contrast(plots.INK, page) > 4
    for colour in (*plots.COLOURS[:4], plots.GREY):
        assert contrast(colour, page) > 3


def test_colours_stay_apart_without_red_green_vision():
    # Without it, what is left is roughly the sum of red and green, and blue.
    seen = [
        np.array([0.3 * r + 0.7 * g, b]) ** (1 / 2.2)
        for r, g, b in map(linear_rgb, plots.COLOURS)
    ]
    assert min(np.hypot(*(a - b)) for a, b in itertools.combinations(seen, 2)) > 0.15


def test_style_is_transparent_and_cycles_through_the_colours():
    with mpl.rc_context():
        plots.use_style()
        assert mpl.rcParams["figure.facecolor"] == "none"
        assert tuple(mpl.rcParams["axes.prop_cycle"].by_key()["color"]) == plots.COLOURS


def test_probes_hold_the_values_at_the_start_and_at_each_end():
    probes = spec(figure({"a": n / s}))["probes"]
    assert [probe["controls"] for probe in probes] == [[1], [0], [2]]
    assert [probe["values"][0] for probe in probes] == [
        [1, 2, 3, 4, 5],
        [None] * 5,
        [0.5, 1, 1.5, 2, 2.5],
    ]


def test_slider_ends_on_its_last_whole_step():
    html = figure({"a": s}, controls=[Range(s, 0.1, 0.75, "s", step=0.2)])
    assert spec(html)["controls"][0]["max"] == 0.7


def test_labels_stay_text():
    label = '"></div><script>alert(1)</script>'
    html = figure({label: n}, Range(n, 0, 1, label), ylabel=label, alt=label)
    assert len(BeautifulSoup(html, "html.parser").select("script")) == 1
    assert spec(html)["curves"][0]["name"] == label


def test_same_figure_gives_same_html():
    assert figure({"a": n * s}) == figure({"a": n * s}) != figure({"a": n + s})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: figure({}), "1 to 5 curves"),
        (lambda: figure({"a": n * sympy.Symbol("k")}), "depends on k"),
        (lambda: figure({"a": sympy.zeta(n)}), "cannot compute the curve 'a'"),
        (lambda: figure({"a": n}, controls=[AXIS]), "symbol of their own"),
        (lambda: figure({"a": n}, dashed=["b"]), "dashed names"),
        (lambda: figure({"a": n}, ylim=(0, 1), ylog=True), "ylim"),
        (lambda: figure({"a": n}, Range(n, 0, 1e6, "n", step=1)), "widen step"),
        (lambda: figure({"a": n}, controls=[Range(s, 1, 9, "", log=True)]), "linear"),
        (lambda: figure({"a": n}, controls=[Range(s, 1, 9, "", start=2)]), "stop at 2"),
        (lambda: Range(n + 1, 0, 1, ""), "needs a SymPy symbol"),
        (lambda: Range(n, 1, 1, ""), "low < high"),
        (lambda: Range(n, 0, 1, "", step=0), "step"),
        (lambda: Range(n, 0, 1, "", start=2), "start"),
        (lambda: Range(n, 0, 1, "", log=True), "above 0"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
