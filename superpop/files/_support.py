"""What every reader and writer shares: limits and optional libraries."""

import importlib
from types import ModuleType

MAX_BYTES = 10 * 10**9
MAX_ROWS = 100 * 10**6


def check_size(*, size: int = 0, rows: int = 0) -> None:
    """Refuse a table beyond the limits, before memory is spent on it."""
    remedy = "keep only the columns you need, or split it by its coarsest stratum"
    if size > MAX_BYTES:
        limit = f"{MAX_BYTES / 1e9:g} GB"
        raise ValueError(f"{size / 1e9:.1f} GB is over the limit of {limit}; {remedy}")
    if rows > MAX_ROWS:
        raise ValueError(
            f"{rows:,} rows are over the limit of {MAX_ROWS:,}; "
            "split the file by its coarsest stratum"
        )


def library(name: str, suffix: str) -> ModuleType:
    """Import a library of the `files` extra, or say how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        raise ImportError(
            f"{suffix} files need {package}; install it with: pip install {package}"
        ) from error
