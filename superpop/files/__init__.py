"""Read a register and its answers as offices save them, join them, write results."""

from superpop.files._join import join
from superpop.files._read import read
from superpop.files._write import write

__all__ = ["join", "read", "write"]
