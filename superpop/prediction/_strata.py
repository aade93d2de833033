"""The tree of strata. Its root is the register; its leaves are the finest strata."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._wording import warn
from ._columns import Flags, Floats, Ints, rows
from ._groups import group, keys_of, sum_by


@dataclass(frozen=True)
class Tree:
    """Nodes are numbered level by level, so the root is 0 and the leaves come last."""

    columns: tuple[str, ...]
    leaf: Ints  # (units,) each unit's leaf, counted from 0
    path: Ints  # (levels, leaves) the node above each leaf at each level
    level: Ints  # (nodes,)
    parent: Ints  # (nodes,) the root is its own parent
    member: Ints  # (nodes,) a unit under each node, for its labels

    @property
    def n_leaves(self) -> int:
        return self.path.shape[1]

    @property
    def n_nodes(self) -> int:
        return len(self.level)

    def sum(self, leaf: Ints, values: Floats) -> Floats:
        """Sum values of units in these leaves over every node above them."""
        by_leaf = sum_by(leaf, values, self.n_leaves)
        # The leaves of a node are neighbours, since groups are in the labels' order.
        above = [np.add.reduceat(by_leaf, first) for first in self._first_leaves]
        return np.concatenate([*above, by_leaf])

    @cached_property
    def _first_leaves(self) -> list[Ints]:
        return [np.flatnonzero(np.diff(nodes, prepend=-1)) for nodes in self.path[:-1]]

    def nearest(self, able: Flags) -> Ints:
        """For each node, itself or its nearest ancestor that is able, or the root."""
        found = np.zeros(self.n_nodes, dtype=np.intp)
        for nodes in self.path[1:]:
            found[nodes] = np.where(able[nodes], nodes, found[self.parent[nodes]])
        return found

    def describe(self, register: pd.DataFrame, nodes: Ints) -> list[str]:
        """Names such as 'size=2, nace=471'."""
        members = self.member[nodes]
        parts = [
            [f"{name}={label}" for label in register[name].iloc[members]]
            for name in self.columns
        ]
        return [
            ", ".join(labels[:level]) or "all"
            for level, *labels in zip(self.level[nodes], *parts, strict=True)
        ]


def grow(register: pd.DataFrame, columns: tuple[str, ...]) -> Tree:
    """The tree that these columns form, from coarse to fine."""
    keys = keys_of(register, columns)
    leaves = group(len(register), keys)
    for name in columns:
        if register[name].iloc[leaves.member].isna().any():
            gaps = rows(register.index, register[name].isna().to_numpy())
            warn(
                f"The stratum label {name!r} is missing in {gaps}. These units form "
                "a stratum of their own; fill in the label to place them elsewhere."
            )
    leaf_keys = [(codes[leaves.member], size) for codes, size in keys]
    levels = [group(len(leaves), leaf_keys[:depth]) for depth in range(len(keys) + 1)]
    sizes = [len(nodes) for nodes in levels]
    path = np.array([nodes.code for nodes in levels])
    path += (np.cumsum(sizes) - sizes)[:, None]
    parent = np.zeros(sum(sizes), dtype=np.intp)
    parent[path[1:]] = path[:-1]
    member = leaves.member[np.concatenate([nodes.member for nodes in levels])]
    level = np.repeat(np.arange(len(levels)), sizes)
    return Tree(columns, leaves.code, path, level, parent, member)
