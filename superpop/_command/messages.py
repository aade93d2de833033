"""Speak on standard error, one line at a time, in the command's own terms."""

import re
import sys

_KEYWORD = re.compile(r"`(decimal|encoding|missing|sheet)=([^`]*)`")
# The library's messages, as the command would put them.
_TERMS = {
    r"`?(?<!-)\bmin_sample\b`?": "--min-sample",
    r"`?\bintercept=True\b`?": "--intercept",
    r"""`?\bmethod=["'](\w+)["']`?""": r"--method \1",
    r"\bModel\(('[^']*')\)": r"--model \1",
    r"(?<= set )`?power=(\d)`?": r"--power \1",
    r"`(scale|intercept|power|weights)`": r"--\1",
    r"(?<=\brow) \(index |(?<=\brows) \(index ": " (register row ",
}


def say(message: str) -> None:
    """Print one line on standard error."""
    for pattern, flag in _TERMS.items():
        message = re.sub(pattern, flag, message)
    print("superpop:", printable(as_flags(message)), file=sys.stderr, flush=True)


def as_flags(message: str, *, sample: bool = False) -> str:
    """Turn the reader's keywords into the flags for the register, or the sample."""

    def flag(match: re.Match[str]) -> str:
        own = sample and match[1] in ("decimal", "sheet")
        return f"--{'sample-' if own else ''}{match[1]} {match[2]}"

    return _KEYWORD.sub(flag, message)


def printable(text: str) -> str:
    """Keep a file's text from breaking the line or steering the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
