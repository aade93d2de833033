"""Build a few pages on their own: `make page PAGE=book/part1/01-two-views.md`.

The other pages are replaced by their titles, so the preview has the book's numbers
and menu whatever state they are in. It is written to _build/pages/<first page>/html.
"""

import argparse
import io
import re
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from jupyter_book.sphinx import build_sphinx
from sphinx.util.console import nocolor

ROOT = Path(__file__).resolve().parents[3]
SHARED = [
    "_config.yml",
    "_toc.yml",
    "book/references.bib",
    "book/reference/bibliography.md",
]
UNRESOLVED = re.compile(
    r"(?:undefined label: |label (?=.* not found)|equation not found: "
    r"|target not found: |term not in glossary: )'?([^'\[\n]+)"
)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8") if path.exists() else ""


def _stand_in(page: str) -> str:
    """Return a page's label and title, without its content."""
    stem = Path(page).stem
    label = f"ch-{stem[:2]}" if stem[:2].isdigit() else stem
    title = re.search(r"^# .+", _text(ROOT / page), re.MULTILINE)
    return f"({label})=\n{title[0] if title else f'# {stem}'}\n"


def _stage(pages: list[str], others: list[str], source: Path) -> None:
    shutil.rmtree(source, ignore_errors=True)
    for name in others + SHARED + pages:
        text = _text(ROOT / name) if name in SHARED + pages else _stand_in(name)
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(text, encoding="utf-8")
    shutil.copytree(ROOT / "book/_static", source / "book/_static")


def _report(warnings: str, others: list[str]) -> bool:
    """Print Sphinx's warnings. Return whether any is the previewed pages' fault."""
    elsewhere = "\n".join(_text(ROOT / page) for page in others).lower()
    failed = False
    unknown = set()
    for line in warnings.splitlines():
        if reference := UNRESOLVED.search(line):
            target = reference[1].strip()
            if target.lower() not in elsewhere:
                unknown.add(target)
        elif "search index" not in line:  # a preview has no use for one
            print(line)
            failed = failed or bool(line.strip())
    if unknown:
        print("Note: no page seems to define", ", ".join(sorted(unknown)))
    return failed


def preview(pages: list[str], reuse: bool) -> int:
    listed = re.findall(r"(?:file|root): (\S+)", _text(ROOT / "_toc.yml"))
    book = [f"{name}.md" for name in listed]
    for page in pages:
        if page not in book or not (ROOT / page).exists():
            sys.exit(f"{page} must exist and be listed in _toc.yml.")
    others = [page for page in book if page not in pages]
    folder = ROOT / "_build/pages" / Path(pages[0]).stem
    source = folder / "source"
    _stage(pages, others, source)

    nocolor()
    with (
        redirect_stdout(io.StringIO()) as progress,
        redirect_stderr(io.StringIO()) as warnings,
    ):
        status = build_sphinx(
            source,
            folder / "html",
            noconfig=True,
            path_config=source / "_config.yml",
            confoverrides={
                "external_toc_path": "_toc.yml",
                "latex_individualpages": False,
                "nitpicky": True,
                "superpop_reuse_outputs": reuse,
            },
            filenames=[str(source / page) for page in pages],
            freshenv=True,
        )
    for line in re.findall(r"ran book/.*", progress.getvalue()):
        print(line)
    failed = _report(warnings.getvalue().replace(f"{source}/", ""), others) or status
    for page in pages:
        print("FAILED" if failed else "OK", folder / "html" / f"{page[:-3]}.html")
    return 1 if failed else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", metavar="PAGE")
    parser.add_argument("--reuse", action="store_true", help="skip unchanged code")
    arguments = parser.parse_args()
    sys.exit(preview([Path(p).as_posix() for p in arguments.pages], arguments.reuse))
