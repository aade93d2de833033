import numpy as np
import pandas as pd
import pytest

from superpop.files import join

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def register():
    columns = {"id": ["01", "02", "03"], "k": ["a", "a", None], "x": [1.0, 2.0, 3.0]}
    return pd.DataFrame(columns, index=[5, 5, 4])


@pytest.mark.parametrize("dtype", [int, float, str, "Int64", "category"])
def test_agrees_with_a_merge_whatever_the_type_of_the_ids(dtype):
    rng = np.random.default_rng(0)
    register = pd.DataFrame({"id": rng.permutation(50), "x": rng.random(50)})
    answers = pd.DataFrame({"id": rng.choice(50, 20, replace=False), "y": range(20)})
    joined = join(register, answers.astype({"id": dtype}), "id")
    pd.testing.assert_frame_equal(joined, register.merge(answers, how="left"))


def test_the_register_wins_and_the_answers_fill_its_gaps(register):
    before = register.copy()
    answers = pd.DataFrame({"id": ["03", "01"], "k": ["c", "b"], "x": [30, 10]})
    with pytest.warns(UserWarning) as caught:
        joined = join(register, answers, "id")
    assert joined.to_dict("list") == {**before.to_dict("list"), "k": ["a", "a", "c"]}
    assert joined.index.equals(before.index) and register.equals(before)
    assert [str(w.message).partition(";")[0] for w in caught] == [
        "the register and the answers disagree on 'k' in 1 row (id '01')",
        "the register lacks 'k' in 1 row (id '03')",
        "the register and the answers disagree on 'x' in 2 rows (id '03', '01')",
    ]


def test_agreement_and_an_empty_column_raise_no_doubt(register):
    answers = pd.DataFrame({"id": ["02"], "x": [2 + 1e-15], "y": [7]})
    joined = join(register.assign(y=np.nan), answers, "id")
    assert joined["y"].fillna(0).tolist() == [0, 7, 0]


def test_answers_are_never_thrown_away(register):
    answers = pd.DataFrame({"id": ["02"], "x": [9]})
    with pytest.raises(ValueError, match="disagree on 'x'.*remove or rename"):
        join(register, answers, "id", measured="x")
    joined = join(register.assign(x=[1, None, None]), answers, "id", measured="x")
    assert joined["x"].fillna(0).tolist() == [1, 9, 0]


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        (["01", "02", "01"], r"1 duplicate id in the answers \('01'\)"),
        (["01", None], r"empty in 1 row of the answers \(1\)"),
        (list("abcdefg"), r"lacks 7 ids.*\('a', 'b', 'c', 'd', 'e', \.\.\.\)"),
        ([1, 2], "leading zeros"),
    ],
)
def test_bad_ids_in_the_answers(register, ids, message):
    with pytest.raises(ValueError, match=message):
        join(register, pd.DataFrame({"id": ids}), "id")


def test_bad_ids_in_the_register(register):
    with pytest.raises(ValueError, match="duplicate id in the register"):
        join(register.assign(id="01"), register.head(1), "id")
    with pytest.raises(ValueError, match="did you mean 'id'"):
        join(register, register, "ids")
