"""Abaqus and CalculiX input files. meshio would lose their instances, their surfaces and some of their sets."""

from __future__ import annotations

import re
from functools import cached_property
from pathlib import Path

import numpy as np

from ...base.arrays import Ints, Mask, row_labels
from ...base.errors import InputError
from ..cells import vertex_keys
from ..raw_mesh import Numbering, RawMesh, Subset
from ..shapes import FACES
from .cards import read_cards
from .deck import Deck, Labels

_NONE: Ints = np.zeros(0, dtype=np.int64)
_FACE_CELLS = {1: "point", 2: "interval", 3: "triangle", 4: "quadrilateral"}
Places = dict[str, tuple[int, Numbering]]  # for each instance, its first place in the raw mesh and its numbering


def read(path: Path) -> RawMesh:
    deck = Deck(read_cards(path))
    points = np.vstack([instance.points() for instance in deck.instances.values()])
    numbers = np.array([number for instance in deck.instances.values() for number in instance.nodes], dtype=np.int64)
    raw = RawMesh(points, numbers, gmsh_order=False)
    nodes: Places = {}
    elements: Places = {}
    start = 0
    for key, instance in deck.instances.items():
        numbering = Numbering("Node", numbers[start : start + len(instance.nodes)])
        nodes[key] = start, numbering
        labels = np.concatenate([_NONE, *(rows[:, 0] for _, rows in instance.elements)])
        elements[key] = raw.size, Numbering("Element", labels)
        for cell, rows in instance.elements:
            raw.add(cell, start + numbering.nodes_of(rows[:, 0], rows[:, 1:]), rows[:, 0])
        start += len(instance.nodes)
    _report_unused(deck, raw)

    faces = _Faces(raw)
    for kind, places in (("nset", nodes), ("elset", elements), ("surface", elements)):
        for name, parts in _names(deck, kind).items():
            found = [(_find(places, part), part.face) for part in parts]
            if not deck.skipped and any((members < 0).any() for members, _ in found):
                raw.notices.append(f"The set {name!r} has numbers that are not defined. They are left out.")
            held = [faces.add(name, m[m >= 0], face) if kind == "surface" else m[m >= 0] for m, face in found]
            if len(members := np.concatenate([_NONE, *held])):
                (raw.node_sets if kind == "nset" else raw.element_sets).append(Subset(name, None, members))
    return raw


def _report_unused(deck: Deck, raw: RawMesh) -> None:
    skipped = ", ".join(f"{count} {kind}" for kind, count in deck.skipped.items())
    if not raw.blocks:
        cause = f"It has only {skipped}." if skipped else "It is cut short, or it is not an Abaqus input file."
        raise InputError(f"There is no *ELEMENT of a solid, a plane body or a truss. {cause}")
    if skipped:
        raw.notices.append(f"These elements are not supported, and are left out: {skipped}.")
    dim = max(block.dim for block in raw.blocks)
    if lower := sum(len(block.nodes) for block in raw.blocks if block.dim < dim):
        raw.notices.append(f"Its {lower} elements of a lower dimension only mark regions. They add no stiffness.")


def _names(deck: Deck, kind: str) -> dict[str, list[Labels]]:
    """An instance's set is "instance.set". A plain "set" is the assembly's, or else that of every instance."""
    names: dict[str, list[Labels]] = {}
    for (instance, key), named in deck.sets[kind].items():
        if named.hidden:
            continue
        if not instance or not any(("", key) in sets for sets in deck.sets.values()):
            names.setdefault(named.name, []).extend(named.parts)
        if instance:
            names[f"{deck.instances[instance].name}.{named.name}"] = list(named.parts)
    return names


def _find(places: Places, labels: Labels) -> Ints:
    (start, numbering), wanted = places[labels.instance], labels.numbers
    if isinstance(wanted, range):  # it may span gaps in the numbering
        known = numbering.sorted[slice(*np.searchsorted(numbering.sorted, [wanted.start, wanted.stop]))]
        found = numbering.find(known[(known - wanted.start) % wanted.step == 0])
    else:
        found = numbering.find(np.array(wanted, dtype=np.int64))
    return np.where(found < 0, -1, start + found)


class _Faces:
    """Adds the faces of surfaces to a raw, as elements."""

    def __init__(self, raw: RawMesh) -> None:
        self.raw, self.blocks = raw, list(raw.blocks)
        self.starts = np.cumsum([0, *(len(block.nodes) for block in self.blocks)])

    def add(self, surface: str, elements: Ints, face: str) -> Ints:
        """The places of one face of some elements. With no face named, those of their faces that are free."""
        if face in ("SPOS", "SNEG"):
            return elements
        added, owners = [_NONE], np.searchsorted(self.starts, elements, side="right") - 1
        for k in np.unique(owners).tolist():
            block, rows = self.blocks[k], elements[owners == k] - self.starts[k]
            sides = FACES[block.cell]
            if not face:
                chosen = [(side, rows[self._free[k, j][rows]]) for j, side in enumerate(sides)]
            elif (found := re.fullmatch(r"(?:S|E|END)([1-6])", face)) and int(found[1]) <= len(sides):
                chosen = [(sides[int(found[1]) - 1], rows)]
            else:
                raise InputError(f"The surface {surface!r} names the face {face}, which a {block.cell} does not have.")
            added += [self.raw.add(_FACE_CELLS[len(side)], block.nodes[held][:, side]) for side, held in chosen]
        return np.concatenate(added)

    @cached_property
    def _free(self) -> dict[tuple[int, int], Mask]:
        """For each block and face, which elements have no neighbour there."""
        keys = {
            (k, j): vertex_keys(block.nodes[:, side])
            for k, block in enumerate(self.blocks)
            for j, side in enumerate(FACES[block.cell])
        }
        labels = row_labels(np.vstack(list(keys.values())))[0]
        ends = np.cumsum([len(rows) for rows in keys.values()])[:-1]
        return dict(zip(keys, np.split(np.bincount(labels)[labels] == 1, ends), strict=True))
