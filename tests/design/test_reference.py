import re

from superpop import design as sd


def test_the_reference_lists_every_public_name(pytestconfig):
    """The page orders this subpackage by hand, so a new name could be left out."""
    page = (pytestconfig.rootpath / "book/reference/api.md").read_text(encoding="utf-8")
    assert set(sd.__all__) <= set(re.findall(r"auto(?:class|function):: (\w+)", page))
