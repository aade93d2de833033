"""The command line, and the models that it describes."""

import argparse
import math
import re
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

from superpop import Model
from superpop._wording import nearest

_EXAMPLE = """example:
  superpop estimate register.csv --sample answers.xlsx --id firm_id \\
      --model sales=turnover --model lease=sales --strata size,nace3 --by region
"""
_STRAY = {
    "estimate": "write a,b and y=x with no spaces, and a second file after --sample",
    "demo": "demo takes none",
}


class UsageError(Exception):
    """The command line is wrong, whatever the files hold."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Read the command line; for `estimate`, add the list `models`."""
    parser, flags = _parser()
    words = list(argv) or ["--help"]
    for i in reversed(range(len(words) - 1)):
        # argparse would take "-99,-98" for a flag.
        if words[i] == "--missing" and not words[i + 1].startswith("--"):
            words[i : i + 2] = [f"--missing={words[i + 1]}"]
    if words[0] == "estimate":
        _refuse_unknown_flags(words, flags)
    options, extra = parser.parse_known_args(words)
    if extra:
        raise UsageError(
            f"{' '.join(extra)!r} belongs to no flag; {_STRAY[options.command]}"
        )
    if options.command == "estimate":
        if options.sample and not options.id:
            raise UsageError("--sample needs --id, the column that both files share")
        if (options.sample_sheet or options.sample_decimal) and not options.sample:
            raise UsageError("--sample-sheet and --sample-decimal need --sample")
        options.models = _models(options)
    return options


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    style: dict[str, Any] = {
        "epilog": _EXAMPLE,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = _Parser("superpop", description="Model-based survey estimation.", **style)
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    estimate = commands.add_parser(
        "estimate",
        help="impute a register, and give totals with their errors",
        usage="%(prog)s REGISTER --model Y=X [options]",
        description="Fill a register's gaps, and give totals with their errors.",
        **style,
    )
    commands.add_parser("demo", help="run the whole job on real data, beside the truth")
    flags = ["--help"]

    def add(flag: str, metavar: str | None, help: str, **how: Any) -> None:
        flags.append(flag)
        if metavar:
            how["metavar"] = metavar
        group.add_argument(flag, help=help, **how)

    many: dict[str, Any] = {"action": "append", "default": []}
    listed: dict[str, Any] = {"action": "extend", "type": _split, "default": []}

    group = estimate.add_argument_group("data")
    add("register", "REGISTER", "a row for every unit of the population", type=Path)
    add("--sample", "FILE", "the answers, if they are not in the register", type=Path)
    add("--id", "COLUMN", "the column that identifies a unit", type=str.strip)

    group = estimate.add_argument_group(
        "models ([Y=] limits a flag to the model for Y)"
    )
    add("--model", "Y=X", "impute Y from X, or from X1+X2; Y alone, by its mean. "
        "Repeat it for a chain", required=True, **many)  # fmt: skip
    add("--strata", "A,B", "columns of strata, coarse to fine", **listed)
    add("--min-sample", "N", "a stratum with fewer answers borrows its parent's fit "
        "(default: 15)", type=int, default=15)  # fmt: skip
    add("--power", "[Y=]P", "variance grows as scale^P (default: 1)", **many)
    add("--scale", "[Y=]COLUMN", "that scale (default: the first X)", **many)
    add("--weights", "[Y=]COLUMN", "fit weights; 0 leaves a unit out of fits", **many)
    add("--intercept", None, "add a constant to every model", action="store_true")

    group = estimate.add_argument_group("results")
    add("--by", "A,B", "columns of the domains to give totals for", **listed)
    add("--method", None, "how errors are estimated (default: model)",
        choices=["model", "robust"], default="model")  # fmt: skip
    add("--level", "L", "level of intervals (default: 0.95)", type=_level, default=0.95)
    add("--format", None, "form of standard output (default: table)",
        choices=["table", "csv", "json"], default="table", type=str.lower)  # fmt: skip
    add("--out", "FILE", "write the totals: .csv, .tsv, .xlsx or .parquet", type=Path)
    add("--imputed", "FILE", "write the completed register, likewise", type=Path)

    group = estimate.add_argument_group("reading files")
    add("--missing", "A,B", "codes for no answer, such as -99", **listed)
    add("--encoding", "NAME", "encoding of files that are not Unicode")
    add("--decimal", "MARK", "the decimal mark, '.' or ','", choices=[".", ","])
    add("--sheet", "NAME", "the register's sheet in a workbook")
    add("--sample-decimal", "MARK", "the sample's, if it differs", choices=[".", ","])
    add("--sample-sheet", "NAME", "the sample's sheet in a workbook")
    return parser, flags


def _version() -> str:
    try:
        return f"superpop {metadata.version('superpop')}"
    except metadata.PackageNotFoundError:
        return "superpop (not installed)"


def _refuse_unknown_flags(words: list[str], flags: list[str]) -> None:
    for word in words[: words.index("--")] if "--" in words else words:
        flag = word.partition("=")[0]
        if re.match(r"--?[A-Za-z]{2}", flag) and flag not in flags:
            near = nearest(flag, flags)
            hint = f"did you mean {near}?" if near else "see superpop estimate --help"
            raise UsageError(f"there is no flag {flag}; {hint}")


def _split(text: str, separators: str = ",") -> list[str]:
    items = [item.strip() for item in re.split(f"[{separators}]", text)]
    if not all(items):
        raise UsageError(
            f"{text!r} has an empty item; write a list with no spaces, as in a,b"
        )
    return items


def _level(text: str) -> float:
    level = _number(text, "--level")
    if not 0 < level < 1:
        raise UsageError(f"--level is a fraction such as 0.95, not {text}")
    return level


def _number(text: str, flag: str) -> float:
    try:
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise UsageError(f"{flag} takes a number, not {text!r}")


def _models(options: argparse.Namespace) -> list[Model]:
    formulas = [_formula(text) for text in options.model]
    targets = [y for y, _ in formulas]
    power, scale, weights = (
        _per_model(getattr(options, name), f"--{name}", targets)
        for name in ("power", "scale", "weights")
    )
    try:
        return [
            Model(
                y,
                x,
                power=_number(power.get(y, "1"), "--power"),
                scale=scale.get(y),
                intercept=options.intercept,
                weights=weights.get(y),
            )
            for y, x in formulas
        ]
    except ValueError as error:
        raise UsageError(str(error)) from None


def _formula(text: str) -> tuple[str, list[str]]:
    if not (
        match := re.fullmatch(r"\s*([^=~\s][^=~]*)(?:[=~]\s*([^=~\s][^=~]*))?", text)
    ):
        raise UsageError(f"--model is written as in sales=turnover, not {text!r}")
    return match[1].strip(), _split(match[2], "+,") if match[2] else []


def _per_model(settings: list[str], flag: str, targets: list[str]) -> dict[str, str]:
    """Give each model its own setting, "Y=value", or else the general one."""
    general, own = {}, {}
    for setting in settings:
        y, equals, value = (part.strip() for part in setting.rpartition("="))
        if not equals:
            general = dict.fromkeys(targets, value)
        elif y in targets:
            own[y] = value
        else:
            raise UsageError(f"{flag} {setting}: there is no --model for {y!r}")
    return general | own
