import pytest

from book._ext.superpop_book.checks import Check
from book._ext.superpop_book.ledger import rows


def check(claim, kind="derived", how="derived", page="one"):
    return Check(page, "check-1", kind, how, [claim.split(" ", 1)], "", None, None)


def test_papers_are_in_numerical_order_and_the_book_in_reading_order():
    expected = ["NK 9", "NK 10", "NK Table 2", "M V(Y1)", "HKN 2.3", "HKN 2.10"]
    own = ["book zebra", "book apple"]
    found = rows([check(claim) for claim in own + expected[::-1]])
    assert [f"{row.source} {row.equation}" for row in found] == expected + own


@pytest.mark.parametrize(
    ("kinds", "verdict"),
    [
        (["derived", "simulated"], "holds"),
        (["derived", "defined"], "definition"),
        (["defined", "approximate"], "approximate"),
        (["defined", "approximate", "refuted", "derived"], "corrected"),
    ],
)
def test_verdict(kinds, verdict):
    (row,) = rows([check("NK 1", kind) for kind in kinds])
    assert row.verdict == verdict


def test_main_page_is_the_first_derivation_or_else_the_first_check():
    used = check("NK 1", "computed", "computed", page="front")
    proofs = [check("NK 1", page="three"), check("NK 1", page="four")]
    assert rows([used, *proofs])[0].main.page == "three"
    assert rows([used])[0].main.page == "front"
