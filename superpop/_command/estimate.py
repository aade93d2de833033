"""`superpop estimate`: from files to a table of totals."""

import re
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import superpop as sp
from superpop._command import tables
from superpop._command.messages import as_flags, say
from superpop._wording import count, require, warn
from superpop.files import join
from superpop.files._read import (
    EXCEL_SUFFIXES,
    check_source,
    plain_text,
    read_available,
)
from superpop.files._rows import doubt_labels
from superpop.files._write import check_target, write_all, write_delimited

# Inputs of this many bytes take seconds, so each step is announced.
_LONG = 20 * 10**6
_LONG_EXCEL = 10**6


def run(options: Namespace) -> None:
    """Do the job, and write nothing unless all of it succeeds."""
    inputs = [path for path in (options.register, options.sample) if path]
    _check_paths(inputs, [path for path in (options.out, options.imputed) if path])
    step = say if any(map(_is_long, inputs)) else lambda _: None

    result = impute(options, step)
    found = totals(result, options, options.by)
    outputs = {options.out: found} if options.out else {}
    if options.imputed:
        outputs[options.imputed] = plain_text(result.data)
    if options.format == "json":
        text = tables.as_json(found)
    elif options.format == "table":
        overall = totals(result, options, []) if options.by else None
        text = tables.as_text(found, overall, options.level)
    if outputs:
        step(f"writing {' and '.join(map(str, outputs))}")
        write_all(outputs)
    if options.format == "csv":
        write_delimited(found, sys.stdout)
    else:
        print(text, flush=True)
    if options.method == "model":
        _mention_borrowing(result)


def impute(options: Namespace, step: Callable[[str], None]) -> sp.Result:
    """Read the files, join them and run the models."""
    targets = [model.y for model in options.models]
    numbers = [*targets, *(name for model in options.models for name in model._inputs)]
    ids = [options.id] if options.id else []
    labels = list(dict.fromkeys([*options.strata, *options.by]))

    def read(path: Path, decimal: str | None, sheet: str | None) -> pd.DataFrame:
        step(f"reading {path}")
        return read_available(
            path,
            numbers,
            [*ids, *labels],
            missing=options.missing,
            decimal=decimal,
            encoding=options.encoding,
            sheet=sheet,
            verbatim=bool(options.imputed),
            key=None if options.imputed or options.id in labels else options.id,
        )

    def used(table: pd.DataFrame) -> pd.DataFrame:
        names = [name for name in table.columns if name in (*ids, *labels, *numbers)]
        return table if options.imputed else table[names]

    register = read(options.register, options.decimal, options.sheet)
    require([*ids, *labels], register.columns, str(options.register))
    if options.sample:
        try:
            decimal = options.sample_decimal or options.decimal
            answers = read(options.sample, decimal, options.sample_sheet)
        except ValueError as error:
            raise ValueError(as_flags(str(error), sample=True)) from None
        require(ids, answers.columns, str(options.sample))
        both = f"{options.register} or {options.sample}"
        require(numbers, [*register.columns, *answers.columns], both)
        if not set(targets) & set(answers.columns):
            raise ValueError(
                f"{options.sample} has no column {targets[0]!r}; name the register "
                "first, and the answers after --sample"
            )
        register = join(used(register), used(answers), options.id, measured=targets)
    else:
        require(numbers, register.columns, str(options.register))
        register = used(register)
        if ids:  # an empty join still checks the ids
            join(register[ids], register[ids].iloc[:0], options.id)
    step(f"imputing {count(len(register), 'unit')}")
    result = sp.impute(
        register, options.models, strata=options.strata, min_sample=options.min_sample
    )
    for name in labels:
        doubt_labels(register[name])
    for name in targets:
        if not register[name].hasnans:
            warn(
                f"{name!r} has no gaps, so nothing is imputed; the register should "
                "list the units that did not answer too, with that cell empty"
            )
    return result


def totals(result: sp.Result, options: Namespace, by: list[str]) -> pd.DataFrame:
    """Give one flat table: a row for each variable and domain."""
    parts = []
    for model in options.models:
        part = result.totals(model.y, by, level=options.level, method=options.method)
        for name in set(by) & {"variable", *part.columns}:
            raise ValueError(
                f"the totals have a column {name!r} of their own; "
                "to use yours in --by, rename it"
            )
        part = plain_text(part.reset_index(drop=not by)).sort_values(
            by, key=_natural_rank
        )
        part.insert(0, "variable", model.y)
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def _natural_rank(labels: pd.Series) -> pd.Series:
    """Put size class 5-9 before 10-19, although codes are text."""
    if labels.dtype.kind == "f":
        return labels

    def key(label: str) -> list[int | str]:
        parts = re.split(r"(\d{1,30})", label.casefold())
        return [int(part) if i % 2 else part for i, part in enumerate(parts)]

    ordered = sorted(labels.dropna().unique(), key=key)
    return labels.map({label: rank for rank, label in enumerate(ordered)})


def _check_paths(inputs: list[Path], outputs: list[Path]) -> None:
    for path in inputs:
        check_source(path)
    for path in outputs:
        if path.exists() and any(map(path.samefile, inputs)):
            raise ValueError(f"{path} is an input; write the output to another file")
        check_target(path)
    if len({str(path.resolve()).casefold() for path in outputs}) < len(outputs):
        raise ValueError("--out and --imputed name the same file; give each its own")


def _is_long(path: Path) -> bool:
    excel = path.suffix.lower() in EXCEL_SUFFIXES
    return path.stat().st_size > (_LONG_EXCEL if excel else _LONG)


def _mention_borrowing(result: sp.Result) -> None:
    fits = result.fits
    fits = fits[fits["borrowed"] & (fits["n_imputed"] > 0) & ~fits.index.duplicated()]
    units = fits.groupby(level="variable", sort=False)["n_imputed"].sum()
    if len(units):
        listed = ", ".join(f"{y} in {count(n, 'unit')}" for y, n in units.items())
        say(
            f"note: a parent stratum's slope imputed {listed}; "
            "--method robust allows for slopes that differ"
        )
