"""Reduce the register to cells, the only pass over units that an estimate needs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._wording import first_few, warn
from ._columns import Flags, Floats, Ints, numbers, rows
from ._groups import Groups, group, keys_of, labels_at
from ._link import Link
from ._strata import Tree

_BLOCK = 2**15


@dataclass(frozen=True)
class State:
    """Everything that `impute` worked out."""

    register: pd.DataFrame
    tree: Tree
    values: Mapping[str | None, Floats]  # completed columns, and ones under None
    links: Mapping[str, Link]  # each after the links that feed it

    def link(self, y: str) -> Link:
        """The model that imputed y."""
        if not isinstance(y, Hashable) or y not in self.links:
            raise ValueError(
                f"No model imputes {y!r}. Name one of {first_few(self.links, 12)}."
            )
        return self.links[y]

    def chain(self, targets: Sequence[str]) -> list[Link]:
        """The links whose errors reach these variables, last link first."""
        reached: set[str | None] = set(targets)
        found = []
        for y, link in reversed(list(self.links.items())):
            if y in reached:
                found.append(link)
                reached.update(link.model._design)
        return found

    def completed(self, y: str) -> Floats:
        """A variable without gaps: imputed, or known for every unit."""
        if isinstance(y, Hashable) and y in self.links:
            return self.links[y].values
        values = numbers(self.register, y)
        if (gaps := np.isnan(values)).any():
            raise ValueError(
                f"{y!r} has no model and is missing in "
                f"{rows(self.register.index, gaps)}. Add a model for it."
            )
        return values


class Cells:
    """Units that share a domain, a stratum and a pattern of gaps.

    Such units have the same coefficient at every step of the backward sweep, so the
    sweep needs only their sums.
    """

    def __init__(self, state: State, targets: Sequence[str], by: Sequence[str]) -> None:
        register, tree = state.register, state.tree
        self.state = state
        self.targets = {y: state.completed(y) for y in targets}
        self.chain = state.chain(targets)
        labels = keys_of(register, by)
        for name in by:
            if name in state.links and state.links[name].imputed.any():
                warn(
                    f"Domains use {name!r} as it was observed, so all units where it "
                    "was imputed share the missing label. Define domains by columns "
                    "that are known for every unit."
                )
        gaps = [(link.imputed, 2) for link in self.chain]
        self._units = group(len(register), [*labels, (tree.leaf, tree.n_leaves), *gaps])
        self._sums: dict[int, tuple[Floats | Flags, Floats]] = {}
        self.member: Ints = self._units.member
        self.leaf: Ints = tree.leaf.take(self.member)
        self.domains: Groups = group(
            len(self.member), [(codes.take(self.member), n) for codes, n in labels]
        )
        self.index = labels_at(register, by, self.member[self.domains.member])

    def sum(self, values: Floats | Flags) -> Floats:
        """Cell sums of a column. One array often serves as y, x and c: sum it once."""
        if id(values) not in self._sums:
            self._sums[id(values)] = values, self._units.sum(np.asarray(values, float))
        return self._sums[id(values)][1]

    def sum_of_roots(self, left: Floats, right: Floats) -> Floats:
        """Cell sums of √(left right), in blocks that stay in the processor's cache."""
        sums = np.zeros(len(self.member))
        with np.errstate(invalid="ignore"):
            for start in range(0, len(left), _BLOCK):
                block = slice(start, start + _BLOCK)
                roots = np.sqrt(left[block] * right[block])
                np.add.at(sums, self._units.code[block], roots)
        return sums

    @property
    def size(self) -> Floats:
        return self.sum(self.state.values[None])

    def total(self, y: str) -> Floats:
        """The domains' totals of a target."""
        return self.domains.sum(self.sum(self.targets[y]))

    def n_imputed(self, targets: Sequence[str]) -> Floats:
        """For each cell, the number of units with any of these variables imputed."""
        imputed = np.zeros(len(self.member), dtype=bool)
        for link in self.chain:
            if link.model.y in targets:
                imputed |= link.imputed.take(self.member)
        return self.size * imputed
