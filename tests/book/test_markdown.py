import pytest
from bs4 import BeautifulSoup

from book._ext.superpop_book.markdown import blocks

CASES = {
    "<p>a_b * $1 &lt;i&gt;</p>": r"a\_b \* \$1 &lt;i>",
    r'<p><span class="math">\(a_b &lt; 1\)</span> <code>a_b</code></p>': (
        "$a_b < 1$ `a_b`"
    ),
    '<h2>Title<a class="headerlink">#</a></h2>': "## Title",
    '<p><a class="external" href="https://example.org">out</a> '
    '<a class="internal" href="x.html">in</a></p>': "[out](https://example.org) in",
    '<ol start="3"><li><p>a</p><ul><li>b</li></ul></li><li>c</li></ol>': (
        "3. a\n\n   - b\n4. c"
    ),
    "<table><thead><tr><th>h</th></tr></thead><tr><td><p>a|b</p></td></tr></table>": (
        "| h |\n| --- |\n| a\\|b |"
    ),
    "<dl><dt>term</dt><dd><p>meaning</p></dd></dl>": "**term**\n\nmeaning",
    "<div><pre>a_b\n  c\n</pre></div>": "```\na_b\n  c\n```",
    '<div class="admonition"><p class="admonition-title">Note</p><p>a</p></div>': (
        "> **Note**\n> \n> a"
    ),
}


@pytest.mark.parametrize(("html", "expected"), CASES.items())
def test_html_becomes_markdown(html, expected):
    assert "\n\n".join(blocks(BeautifulSoup(html, "html.parser"))) == expected
