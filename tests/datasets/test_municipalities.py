import pytest

from superpop import datasets


@pytest.mark.parametrize(
    ("load", "units", "column", "total"),
    [
        (datasets.belgium, 589, "Totaltaxation", 32_524_485_349),
        (datasets.switzerland, 2896, "Airind", 20_231),
        (datasets.switzerland, 2896, "H00PTOT", 3_115_399),
        (datasets.mu284, 284, "RMT85", 69_605),
    ],
)
def test_population_is_whole(load, units, column, total):
    population = load()
    assert len(population) == units
    assert population[column].sum() == total
    assert population.notna().all(axis=None)
    assert population.iloc[:, 0].is_unique


@pytest.mark.parametrize(
    ("load", "coarse", "fine", "counts"),
    [
        (datasets.belgium, "Province", "Arrondiss", [9, 43]),
        (datasets.switzerland, "REG", "CT", [7, 26]),
    ],
)
def test_strata_are_nested(load, coarse, fine, counts):
    population = load()
    assert population[[coarse, fine]].nunique().tolist() == counts
    assert (population.groupby(fine)[coarse].nunique() == 1).all()
