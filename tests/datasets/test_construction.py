import pytest

from superpop import datasets


@pytest.mark.parametrize("seed", range(3))
def test_frames_overlap_as_described(seed):
    firms = datasets.synthetic_construction(seed)
    deaths, living = firms[~firms["alive"]], firms[firms["alive"]]
    assert (len(deaths), len(living)) == (500, 3000)
    assert deaths["listed"].all()
    assert not deaths[["income", "repairs", "depreciation", "additions"]].any(axis=None)
    births = 1 - living.groupby("band")["listed"].mean()
    assert births["small"] > births["large"] > 0
    assert living["income"].between(10, 750).all()
    assert ((living["income"] < 100) == (living["band"] == "small")).all()


def test_repairs_are_steady_and_additions_mostly_zero():
    firms = datasets.synthetic_construction().query("alive")
    zeros = (firms[["repairs", "depreciation", "additions"]] == 0).mean()
    assert zeros["repairs"] < 0.01
    assert min(zeros["depreciation"], zeros["additions"]) > 0.5
    assert firms["repairs"].corr(firms["income"]) > 0.7


def test_the_seed_decides_the_businesses():
    one, again, other = (datasets.synthetic_construction(seed) for seed in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)
