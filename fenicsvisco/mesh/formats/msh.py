"""gmsh's `.msh` files, formats 2 and 4.

The gmsh library never sees them: it runs a file that it does not recognise as a script, runs a `.opt` file that
lies beside it, and trusts the counts in a damaged one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ..raw_mesh import Numbering, RawMesh, Subset
from ..shapes import DIMS, shape_of
from .sections import Sections

Entity = tuple[int, int]  # a dimension and a tag
Elements = tuple[str, Ints, Ints]  # the cell, rows of a number and the nodes, and the tag of each row
_NAME = re.compile(r'^\s*(\d)\s+(-?\d{1,18})\s+"(.*)"', re.M)


def read(path: Path) -> RawMesh:
    file = Sections(path)
    old = file.version < 3
    names: dict[Entity, str] = {}
    physical: dict[Entity, list[int]] = {}
    nodes: list[tuple[Ints, Floats]] = []
    elements: list[Elements] = []
    for section in file:
        if section == "PhysicalNames":
            names |= {(int(dim), abs(int(tag))): name for dim, tag, name in _NAME.findall(file.words())}
        elif section in ("Entities", "PartitionedEntities") and not old:
            physical |= _entities(file)
        elif section == "Nodes":
            nodes += _nodes(file)
        elif section == "Elements":
            elements += _old_elements(file) if old else _elements(file)
    if not nodes or not elements:
        raise InputError(
            f"{path} has no {'$Elements' if nodes else '$Nodes'}. It is cut short, or gmsh saved it before meshing."
        )

    numbers, points = map(np.concatenate, zip(*nodes, strict=True))
    raw, numbering = RawMesh(points, numbers, repeats=old), Numbering("Node", numbers)
    groups: dict[Entity, list[Ints]] = {}
    for cell, rows, tags in elements:
        places = raw.add(cell, numbering.nodes_of(rows[:, 0], rows[:, 1:]), rows[:, 0])
        # Format 2 tags an element with its group, or with 0, and format 4 with its entity.
        for tag in np.unique(tags).tolist():
            for group in ([tag] if tag else []) if old else physical.get((DIMS[cell], tag), []):
                groups.setdefault((DIMS[cell], abs(group)), []).append(places[tags == tag])
    raw.element_sets = [Subset(names.get(key) or None, key[1], np.concatenate(groups[key])) for key in sorted(groups)]
    return raw


def _entities(file: Sections) -> Iterator[tuple[Entity, list[int]]]:
    """The physical groups of each point, curve, surface and volume."""
    partitioned = file.name == "PartitionedEntities"
    if partitioned:
        file.one("size")
        file.take("int", 2 * file.one("size"))
    for dim, count in enumerate(file.take("size", 4)):
        for _ in range(count):
            tag, parent_dim = file.one("int"), dim
            if partitioned:
                parent_dim = file.take("int", 2)[0]
                file.take("int", file.one("size"))
            file.take("real", 3 if dim == 0 and file.version > 4 else 6)
            groups = file.take("int", file.one("size")).tolist()
            if dim:
                file.take("int", file.one("size"))
            if parent_dim == dim:  # a cut between partitions bears the groups of the body that it cuts
                yield (dim, tag), groups


def _nodes(file: Sections) -> Iterator[tuple[Ints, Floats]]:
    if file.version < 3:
        numbers, points = file.records(file.count_line(), ("int", 1), ("real", 3))
        yield numbers[:, 0], points
    else:
        for dim, _, parametric, count in _blocks(file):
            width = 3 + dim * bool(parametric)
            if file.version > 4:
                numbers, (points,) = file.take("size", count), file.records(count, ("real", width))
            else:
                numbers, points = file.records(count, ("int", 1), ("real", width))
            yield numbers.ravel(), points[:, :3]
    file.finish()


def _elements(file: Sections) -> Iterator[Elements]:
    for _, entity, kind, count in _blocks(file):
        cell, width = shape_of(kind)
        (rows,) = file.records(count, ("size", 1 + width))
        yield cell, rows, np.full(count, entity)
    file.finish()


def _blocks(file: Sections) -> Iterator[tuple[int, int, int, int]]:
    """The head of each block of format 4: its dimension, its entity, its type and its length."""
    for _ in range(file.take("size", 4 if file.version > 4 else 2)[0]):
        dim, entity, kind = file.take("int", 3).tolist()
        if file.version == 4:
            dim, entity = entity, dim
        if not 0 <= dim <= 3:
            raise file.fault(f"a block has the dimension {dim}")
        yield dim, entity, kind, file.one("size")


def _old_elements(file: Sections) -> Iterator[Elements]:
    """Text has records of number, type, count of tags, tags and nodes. Binary has runs of one type and count."""
    left, data = file.count_line(), file.rest()
    values, at = memoryview(data), 0
    starts: dict[tuple[int, int], list[int]] = {}
    head = 1 if file.binary else 3
    while left > 0 and at + 3 <= len(data):
        if file.binary:
            kind, run, tags = values[at : at + 3]
            at += 3
        else:
            run, kind, tags = 1, values[at + 1], values[at + 2]
        width = head + tags + shape_of(kind)[1]
        if run < 1 or tags < 0 or at + run * width > len(data):
            break
        starts.setdefault((kind, tags), []).extend(range(at, at + run * width, width))
        at, left = at + run * width, left - run
    if left or at < len(data):
        raise file.fault("the elements do not match their count")
    for (kind, tags), found in starts.items():
        (cell, width), first = shape_of(kind), np.array(found)
        rows = data[first[:, None] + [0, *range(head + tags, head + tags + width)]]
        yield cell, rows, data[first + head] * bool(tags)
