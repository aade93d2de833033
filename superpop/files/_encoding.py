"""Bring the bytes of a text file to UTF-8."""

import codecs
import re
from collections import Counter

from superpop._wording import warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; name it .xlsx, or unpack it",
    b"\xd0\xcf\x11\xe0": "an old or locked workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"PAR1\x15": "a Parquet file; name it .parquet",
    b"%PDF": "a PDF document; export the table as CSV",
}
# The accented letters of the languages that each code page serves.
_ALPHABETS = {
    "windows-1252": ("àâæçéèêëîïôœùûüäöß", "áàâãçéêíñóôõúü", "åäæéöø", "àèéìòù"),
    "windows-1250": (
        "áäčďéěíĺľňóôŕřšťúůýž",
        "ąćęłńóśźż",
        "áéíóöőúüű",
        "čćđšž",
        "ăâîşţ",
    ),
}


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Re-encode a file. What the file itself shows comes before `encoding`."""
    for start, remedy in _NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(f"the file is not text but {remedy}")
    encoding = _evident(data) or encoding or _guess(data)
    try:
        data = (
            data if encoding == "utf-8" and _is_utf8(data) else _recode(data, encoding)
        )
    except LookupError:
        raise ValueError(
            f"there is no encoding {encoding!r}; try `encoding=windows-1250`"
        ) from None
    except UnicodeError:
        raise ValueError(
            f"the file is not valid {encoding}; save it as UTF-8, "
            "or name its encoding, as in `encoding=iso-8859-2`"
        ) from None
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise ValueError(f"line {line} has a zero byte, so is not text; save it as CSV")
    return data.removesuffix(b"\x1a")  # how DOS programs end a file


def _recode(data: bytes, encoding: str) -> bytes:
    return data.decode(encoding).encode()


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every digit and delimiter has a zero byte on one side.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > even.count(0) + len(odd) / 4:
        return "utf-16-le"
    if even.count(0) > odd.count(0) + len(even) / 4:
        return "utf-16-be"
    return "utf-8" if b"\0" in data or _is_utf8(data) else None


def _refuse_mixture(data: bytes) -> None:
    """Stop at UTF-8 with a few foreign bytes: a code page would garble the rest."""
    text = data.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * stray:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise ValueError(
            f"the file is mostly UTF-8, but line {line} is not; correct that line, "
            "or name the encoding, as in `encoding=windows-1252`"
        )


def _guess(data: bytes) -> str:
    """Take the code page under which the letters best fit a single language."""
    _refuse_mixture(data)
    accented = data.translate(None, bytes(range(128)))[:100_000]

    def fit(encoding: str) -> int:
        letters = Counter(accented.decode(encoding, "replace").lower())
        best = max(sum(letters[c] for c in each) for each in _ALPHABETS[encoding])
        return -1 if letters["\ufffd"] else best

    encoding = max(_ALPHABETS, key=fit)
    start = data.index(accented[:1])
    nearby = data[max(start - 20, 0) : start + 20].decode(encoding, "replace")
    word = next(w for w in re.split(r'[,;|"\t\r\n]', nearby) if not w.isascii())
    warn(
        f"not UTF-8, so read as {encoding}, which gives {word!r}; if that is "
        "wrong, name the encoding, as in `encoding=iso-8859-2`"
    )
    return encoding
