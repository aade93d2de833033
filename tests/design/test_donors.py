from itertools import product

import numpy as np
import pandas as pd
import pytest

from superpop import design as sd

nan = np.nan
CLASSES = ["coarse", "fine"]
ignore_borrowing = pytest.mark.filterwarnings("ignore:There is no usable donor")


def messy_file(seed, n=80):
    """Ties in x, zeros, classes without donors, and rows that lack only one y."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "coarse": rng.choice(["a", "b", None], n),
            "fine": rng.integers(4, size=n),
            "x": rng.integers(6, size=n) if seed % 2 else rng.gamma(1, size=n).round(2),
            "u": rng.gamma(2, size=n),
            "v": rng.integers(3, size=n).astype(float),
            "W": rng.choice([1, 2.5], n),
        }
    )
    table.loc[rng.random(n) < 0.6, ["u", "v"]] = nan
    table.loc[rng.random(n) < 0.1, "v"] = nan
    return table


@ignore_borrowing
@pytest.mark.parametrize(("seed", "ratio"), list(product(range(4), [False, True])))
def test_matches_agree_with_a_search_of_every_donor(seed, ratio):
    table = messy_file(seed)
    result = sd.impute_donors(
        table, ["u", "v"], "x", classes=CLASSES, ratio=ratio, weight="W"
    )
    rows = table.fillna({"coarse": "?"}).to_dict("index")
    complete = set(table.dropna(subset=["u", "v"]).index)
    assert set(result.donors.index) == set(rows) - complete
    expected = table[["u", "v"]].copy()
    for taker, giver, factor, borrowed in result.donors.itertuples():
        own = rows[taker]
        for depth in (2, 1, 0):
            options = [
                i
                for i in complete
                if all(rows[i][c] == own[c] for c in CLASSES[:depth])
                and not (ratio and rows[i]["x"] == 0 and own["x"] > 0)
            ]
            if options:
                break
        best = min((abs(rows[i]["x"] - own["x"]), rows[i]["x"]) for i in options)[1]
        assert giver in options
        assert rows[giver]["x"] == best
        assert borrowed == (depth < 2)
        assert factor == (own["x"] / best if ratio and best else 1)
        for y in "uv":
            if np.isnan(own[y]):
                expected.loc[taker, y] = factor * rows[giver][y]
    pd.testing.assert_frame_equal(result.data[["u", "v"]], expected)
    assert result.data["v_imputed"].equals(table["v"].isna())
    totals = result.totals("v", by="coarse")
    assert totals["total"].sum() == pytest.approx(table["W"] @ expected["v"])
    assert totals["n_imputed"].sum() == table["v"].isna().sum()


@ignore_borrowing
@pytest.mark.parametrize("seed", range(6))
def test_order_of_rows_and_columns_does_not_matter(seed):
    def run(table, y):
        return sd.impute_donors(table, y, "x", classes=CLASSES, weight="W")

    table = messy_file(seed, n=300)
    shuffled = table.sample(frac=1, random_state=seed).iloc[:, ::-1]
    first, second = run(table, ["u", "v"]), run(shuffled, ["v", "u"])
    pd.testing.assert_frame_equal(first.data, second.data, check_like=True)
    pd.testing.assert_frame_equal(first.donors, second.donors, check_like=True)


@ignore_borrowing
@pytest.mark.parametrize("seed", range(6))
def test_renumbering_rows_keeps_the_total(seed):
    table = messy_file(seed, n=300)
    renumbered = table.sample(frac=1, random_state=seed, ignore_index=True)
    first, second = (
        sd.impute_donors(t, "v", "x", classes=CLASSES, weight="W").totals("v")
        for t in (table, renumbered)
    )
    pd.testing.assert_frame_equal(first, second)


def test_more_classes_than_sixteen_bits_can_number():
    label = np.arange(70_000.0)
    table = pd.DataFrame(
        {"class": np.tile(label, 2), "x": 1, "y": np.append(label, label * nan)}
    )
    filled = sd.impute_donors(table, "y", "x", classes="class").data
    assert filled["y"].equals(filled["class"])


def test_tied_donors_take_turns():
    table = pd.DataFrame({"x": 1, "y": [1, 2, 3] + [nan] * 7})
    uses = sd.impute_donors(table, "y", "x").donors["donor"].value_counts()
    assert sorted(uses) == [2, 2, 3]


def test_ties_favour_neither_zeros_nor_large_values():
    n = 4000
    y = np.zeros((n, 5))
    y[:, 0], y[:, 4] = np.random.default_rng(0).uniform(1, 2, n), nan
    table = pd.DataFrame({"class": np.repeat(range(n), 5), "x": 0, "y": y.ravel()})
    filled = sd.impute_donors(table, "y", "x", classes="class").data["y"][4::5]
    assert (filled > 0).mean() == pytest.approx(0.25, abs=4 * (0.25 * 0.75 / n) ** 0.5)


def test_a_donor_with_zero_x_serves_only_its_like():
    table = pd.DataFrame({"x": [0, 100, 0, 1], "y": [7, 50, nan, nan]})
    result = sd.impute_donors(table, "y", "x", ratio=True)
    assert result.data["y"].tolist() == [7, 50, 7, 0.5]


def test_a_class_without_donors_borrows_and_is_named():
    table = pd.DataFrame(
        {"coarse": list("aab"), "fine": [1, 2, 2], "x": [9, 1, 1], "y": [5, nan, 6]}
    )
    with pytest.warns(UserWarning, match=r"no usable donor in class \('a', 2\)"):
        result = sd.impute_donors(table, "y", "x", classes=CLASSES)
    assert result.data["y"].tolist() == [5, 5, 6]


def test_an_observed_row_without_x_counts_but_gives_nothing():
    table = pd.DataFrame({"x": [nan, 5, 1], "y": [100, 2, nan]}, index=["a", 1, 2.5])
    assert sd.impute_donors(table, "y", "x").totals("y")["total"].item() == 104


def test_a_death_gives_nothing():
    table = pd.DataFrame({"x": [1, 1, 9], "y": [nan, 0, 5], "W": [2, 0, 2]})
    result = sd.impute_donors(table, "y", "x", weight="W")
    assert result.data["y"].tolist() == [5, 0, 5]


def test_nullable_categorical_and_labelled_tables_give_the_same_total():
    plain = messy_file(1).dropna(subset="coarse")
    fancy = plain.convert_dtypes().astype({"coarse": "category"})
    fancy.index = pd.MultiIndex.from_arrays([plain["fine"], plain.index])
    first, second = (
        sd.impute_donors(t, "v", "x", classes="coarse", weight="W")
        for t in (plain, fancy)
    )
    assert first.totals("v").equals(second.totals("v"))
    assert second.donors["donor"].isin(list(fancy.index)).all()


def test_nothing_to_impute():
    result = sd.impute_donors(pd.DataFrame({"x": [1, 1], "y": [2, 3]}), "y", "x")
    assert result.donors.empty
    assert result.totals("y").loc["all"].tolist() == [5, 2, 0]
    assert result.imputation_mse("y", mean=1, variance=1).item() == 0


def test_input_and_result_stay_apart():
    table = pd.DataFrame({"x": [1.0, 2], "y": [3, nan], "W": 1.0})
    result = sd.impute_donors(table, "y", "x", weight="W")
    assert table["y"].isna().sum() == 1
    table.loc[0, ["y", "W"]] = 99
    data = result.data
    data.loc[0, "y"] = 99
    assert result.totals("y")["total"].item() == 6


@pytest.mark.parametrize("ratio", [False, True])
def test_imputation_mse_equals_the_average_over_all_errors(ratio):
    units = pd.DataFrame(
        {
            "x": [1.0, 2, 3, 7, 8, 12],
            "W": [2.0, 1, 3, 1, 4, 2],
            "domain": list("aabbaa"),
            "seen": [False, True, False, False, True, False],
        }
    )
    signs = np.array(list(product([-1, 1], repeat=6)))
    table = pd.concat([units] * len(signs), ignore_index=True)
    table["draw"] = np.repeat(range(len(signs)), 6)
    mean, variance = 1 + 2 * table["x"], 3 * table["x"]
    truth = mean + signs.ravel() * variance**0.5
    table["y"] = truth.where(table["seen"])
    result = sd.impute_donors(table, "y", "x", classes="draw", ratio=ratio, weight="W")
    by = ["draw", "domain"]
    target = (truth * table["W"]).groupby([table[c] for c in by]).sum()
    squared = (result.totals("y", by)["total"] - target) ** 2
    mse = result.imputation_mse("y", by, mean=mean[::-1], variance=variance.to_numpy())
    assert mse[0].tolist() == pytest.approx(squared.groupby("domain").mean().tolist())


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"y": nan}, {}, "No donor can fill the gaps in row 0, 1, 2"),
        ({"x": [0, 0, 1]}, {"ratio": True}, "No donor .* row 2.*x > 0"),
        ({"x": [1, 2, nan]}, {}, "'x' is missing in row 2"),
        ({"x": [-1, 2, 3]}, {"ratio": True}, "'x' is negative in row 0"),
        ({"x": [1, "two", 3]}, {}, "'x' is not a number in row 1"),
        ({"W": [1, -1, 1]}, {"weight": "W"}, "'W' is negative in row 1"),
        ({"W": [1, nan, 1]}, {"weight": "W"}, "'W' is missing in row 1"),
        ({"y_imputed": 1}, {}, "would overwrite a column"),
        ({}, {"classes": "nope"}, "no column 'nope'"),
        ({"income": 1}, {"weight": "incme"}, "did you mean 'income'"),
        ({}, {"ratio": "x"}, "ratio must be True or False"),
    ],
)
def test_bad_input_is_named(change, options, message):
    table = pd.DataFrame({"x": [1, 2, 3], "y": [1, 2, nan]}).assign(**change)
    with pytest.raises(ValueError, match=message):
        sd.impute_donors(table, "y", "x", **options)


def test_a_repeated_label_is_refused():
    table = pd.DataFrame({"x": [1, 2], "y": [1, nan]}, index=["a", "a"])
    with pytest.raises(ValueError, match="repeats a label in row 'a'"):
        sd.impute_donors(table, "y", "x")


@pytest.mark.parametrize(
    ("y", "mean", "variance", "message"),
    [
        ("x", 1, 1, "'x' was not imputed"),
        ("y", [1, 2, 3], 1, "one for each of 2 rows"),
        ("y", [1, nan], 1, "mean is missing or infinite in row 1"),
        ("y", 1, [-1, 1], "variance is negative in row 0"),
    ],
)
def test_a_bad_model_is_named(y, mean, variance, message):
    result = sd.impute_donors(pd.DataFrame({"x": [1, 2], "y": [1, nan]}), "y", "x")
    with pytest.raises(ValueError, match=message):
        result.imputation_mse(y, mean=mean, variance=variance)


@pytest.mark.parametrize("seed", range(8))
def test_renumbered_rows_with_different_gaps_give_the_same_file(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"x": rng.integers(1, 4, 40), "u": rng.random(40)})
    table["v"] = np.where(rng.random(40) < 0.3, nan, rng.random(40))
    table["u"] = table["u"].where(rng.random(40) < 0.6)
    shuffled = table.sample(frac=1, random_state=seed, ignore_index=True)
    one, other = (
        sorted(sd.impute_donors(rows, y, "x").data[["x", "u", "v"]].values.tolist())
        for rows, y in ((table, ["u", "v"]), (shuffled[["v", "u", "x"]], ["v", "u"]))
    )
    assert one == other


@pytest.mark.parametrize("unit", [1, 10, 1000])
def test_the_smaller_x_wins_a_tie_in_any_unit(unit):
    x = np.arange(1, 200)
    table = pd.DataFrame({"x": x / unit, "y": np.where(x % 2, x, nan)})
    filled = sd.impute_donors(table, "y", "x").data["y"]
    assert filled.tolist() == (x - 1 + x % 2).tolist()
