"""A mesh as a file has it: blocks of elements of any type and dimension, and sets of them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from .shapes import CORNERS, DIMS


@dataclass(frozen=True)
class Block:
    """Elements of one type."""

    cell: str
    nodes: Ints  # rows of the raw mesh's points
    numbers: Ints  # of the elements, as the user counts them

    @property
    def dim(self) -> int:
        return DIMS[self.cell]

    @property
    def corners(self) -> Ints:
        return self.nodes[:, : CORNERS[self.cell]]


@dataclass(frozen=True)
class Subset:
    name: str | None
    tag: int | None
    members: Ints  # rows of the points, or places in the sequence of all elements


@dataclass
class RawMesh:
    points: Floats
    numbers: Ints  # of the nodes, as the user counts them
    blocks: list[Block] = field(default_factory=list)
    element_sets: list[Subset] = field(default_factory=list)
    node_sets: list[Subset] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    gmsh_order: bool = True  # otherwise only the corners are known to be in that order
    repeats: bool = False  # whether the format writes a cell again for each group that it is in
    size: int = 0  # the number of elements

    def add(self, cell: str, nodes: Ints, numbers: Ints | None = None) -> Ints:
        """Add a block, and give the places of its elements."""
        places = self.size + np.arange(len(nodes))
        if len(nodes):
            self.blocks.append(Block(cell, nodes, places if numbers is None else numbers))
        self.size += len(nodes)
        return places


class Numbering:
    """From the numbers that a file gives its nodes or elements, with any gaps, to their places."""

    def __init__(self, what: str, numbers: Ints) -> None:
        self._order = np.argsort(numbers, kind="stable")
        self.sorted = numbers[self._order]
        if len(twice := self.sorted[1:][np.diff(self.sorted) == 0]):
            raise InputError(f"{what} {twice[0]} is defined twice. Give each its own number.")

    def find(self, numbers: Ints) -> Ints:
        """The places, and -1 for a number that is not there."""
        if not len(self.sorted):
            return np.full(numbers.shape, -1)
        at = np.searchsorted(self.sorted, numbers).clip(max=len(self.sorted) - 1)
        return np.where(self.sorted[at] == numbers, self._order[at], -1)

    def nodes_of(self, elements: Ints, nodes: Ints) -> Ints:
        found = self.find(nodes)
        if len(lost := np.argwhere(found < 0)):
            row, column = lost[0]
            raise InputError(f"Element {elements[row]} has the node {nodes[row, column]}, which is not defined.")
        return found
