"""What the keywords of an Abaqus input file define: nodes, elements, sets and surfaces, instance by instance."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats, Ints
from .cards import Card, Line

_PLANE = {3: "triangle", 6: "triangle", 4: "quadrilateral", 8: "quadrilateral", 9: "quadrilateral"}
_SOLID = {4: "tetrahedron", 10: "tetrahedron", 5: "pyramid", 6: "prism", 15: "prism"}
_SOLID |= dict.fromkeys((8, 20, 27), "hexahedron")
_FAMILIES = {
    r"(?:[AD]?C3D|DCC3D|SC|CSS)(\d+)": _SOLID,
    r"(?:CPS|CPEG?|CG?AX|[AD]C2D|[AD]CAX|M3D|STRI|D?S)(\d)": _PLANE,
    r"T[23]D(\d)": {2: "interval", 3: "interval"},
}
# These make or move nodes and elements, so to pass over them would give another mesh.
_REFUSED = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system")


@dataclass(frozen=True)
class Labels:
    """Numbers of nodes or of elements in one instance, or outside any ("")."""

    instance: str
    numbers: list[int] | range
    face: str = ""


@dataclass
class Named:
    name: str
    parts: list[Labels] = field(default_factory=list)
    hidden: bool = False  # made only to define a surface


@dataclass
class Instance:
    name: str
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: list[tuple[str, Ints]] = field(default_factory=list)  # the cell, and rows of a number and the nodes
    placement: list[Line] = field(default_factory=list)

    def points(self) -> Floats:
        """The nodes, moved and then turned about an axis through two points."""
        x = np.array(list(self.nodes.values())).reshape(-1, 3)
        for line in self.placement:
            values = np.array([line.real(word) for word in line.words])
            if len(values) <= 3:
                x[:, : len(values)] += values
            elif len(values) == 7 and (axis := values[3:6] - values[:3]).any():
                from scipy.spatial.transform import Rotation

                turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * values[6], degrees=True)
                x = (x - values[:3]) @ turn.as_matrix().T + values[:3]
            else:
                raise line.fault("an instance is placed by a translation, and then by two points and an angle")
        return x


class Deck:
    """Abaqus ignores the case of names, so the keys here are in lower case."""

    def __init__(self, cards: list[Card]) -> None:
        self.instances = {"": Instance("")}
        self.sets: dict[str, dict[tuple[str, str], Named]] = {"nset": {}, "elset": {}, "surface": {}}
        self.skipped: Counter[str] = Counter()  # elements, by their type
        parts: dict[str, tuple[str, list[Card]]] = {}
        opened: list[Card] = []
        instance = ""
        for card in cards:
            if card.keyword in ("part", "assembly", "instance"):
                opened.append(card)
            if card.keyword in ("endpart", "endassembly", "endinstance"):
                if not opened or card.keyword != "end" + opened.pop().keyword:
                    raise card.line.fault(f"{card.line.text} matches no opening keyword")
                instance = ""
            elif card.keyword == "part":
                parts[card.required("name").lower()] = card.required("name"), []
            elif card.keyword == "instance":
                if card.required("part").lower() not in parts:
                    raise card.line.fault(f"there is no part {card.required('part')!r}")
                if card.required("name").lower() in self.instances:
                    raise card.line.fault(f"the instance {card.required('name')!r} is defined twice")
                instance = self._place(card.required("name"), parts[card.required("part").lower()][1], card.data)
            elif opened and opened[-1].keyword == "part":
                parts[opened[-1].required("name").lower()][1].append(card)
            else:
                self._apply(card, instance)
        if opened:
            raise opened[-1].line.fault(f"the file is cut short, with no *END {opened[-1].keyword.upper()} for this")
        if len(self.instances) == 1:
            for name, part in parts.values():
                self._place(name, part, [])

    def _place(self, name: str, part: list[Card], placement: list[Line]) -> str:
        self.instances[name.lower()] = Instance(name, placement=placement)
        for card in part:
            self._apply(card, name.lower())
        return name.lower()

    def _apply(self, card: Card, instance: str) -> None:
        if (card.keyword in _REFUSED and card.data) or (
            card.keyword == "node" and card.options.get("system", "R").upper() != "R"
        ):
            raise card.line.fault(
                f"{card.line.text:.40} is not supported. Write out all nodes and elements, in x, y, z"
            )
        if card.keyword in ("node", "element"):
            numbers = (self._nodes if card.keyword == "node" else self._elements)(card, self.instances[instance])
            kind = "nset" if card.keyword == "node" else "elset"
            if card.options.get(kind):
                self._named(kind, instance, card.options[kind]).parts.append(Labels(instance, numbers))
        elif card.keyword in ("nset", "elset"):
            self._set(card, instance)
        elif card.keyword == "surface":
            self._surface(card, instance)

    def _nodes(self, card: Card, instance: Instance) -> list[int]:
        numbers = []
        for line in card.data:
            if len(words := line.words) < 2:
                raise line.fault("a node needs a number and its coordinates, with commas between them")
            numbers.append(line.integer(words[0]))
            instance.nodes[numbers[-1]] = [line.real(word) for word in [*words, "", ""][1:4]]
        return numbers

    def _elements(self, card: Card, instance: Instance) -> list[int]:
        kind = card.required("type").upper()
        if (shape := _shape(kind)) is None:
            self.skipped[kind] += sum(not line.text.endswith(",") for line in card.data)
            return []
        (cell, width), rows = shape, []
        row: list[int] = []
        for line in card.data:
            row += line.integers()
            if len(row) == width + 1 or (len(row) == width + 2 and kind[0] == "B"):  # a beam may name its direction
                rows.append(row[: width + 1])
                row = []
            elif len(row) > width or line is card.data[-1]:
                raise line.fault(f"element {row[0] if row else ''} does not have the {width} nodes of a {kind}")
        table = np.array(rows, dtype=np.int64).reshape(-1, width + 1)
        instance.elements.append((cell, table[:, [0, 1, 3, 2]] if shape == ("interval", 3) else table))
        return [row[0] for row in rows]

    def _set(self, card: Card, instance: str) -> None:
        named = self._named(card.keyword, instance, card.required(card.keyword))
        source = card.options.get("instance", instance).lower()
        if source not in self.instances:
            raise card.line.fault(f"there is no instance {card.options['instance']!r}")
        if card.keyword == "nset" and "elset" in card.options:
            for part in self._members("elset", source, card.options["elset"], card.line):
                held = part.numbers if isinstance(part.numbers, range) else set(part.numbers)
                rows = (row for _, table in self.instances[part.instance].elements for row in table.tolist())
                named.parts.append(Labels(part.instance, [node for row in rows if row[0] in held for node in row[1:]]))
        for line in card.data:
            if "generate" in card.options:
                if len(values := line.integers()) not in (2, 3) or values[1] < values[0] or 0 in values[2:]:
                    raise line.fault("GENERATE needs the first number, the last and a positive step")
                named.parts.append(Labels(source, range(values[0], values[1] + 1, *values[2:])))
            else:
                words = [word for word in line.words if word]
                named.parts.append(Labels(source, [line.integer(word) for word in words if word.isdecimal()]))
                for word in (word for word in words if not word.isdecimal()):
                    named.parts += self._members(card.keyword, source, word, line)

    def _surface(self, card: Card, instance: str) -> None:
        form = card.options.get("type", "element").lower()
        if form not in ("element", "node") or "combine" in card.options or "crop" in card.options:
            return  # a rigid surface is no part of the mesh
        named = self._named("nset" if form == "node" else "surface", instance, card.required("name"))
        for line in card.data:
            word, face = [*line.words, "", ""][:2]
            for part in self._members("nset" if form == "node" else "elset", instance, word, line):
                named.parts.append(Labels(part.instance, part.numbers, face.upper() if form == "element" else ""))
            if word.startswith("_") and (inner := self.sets["elset"].get((instance, word.lower()))):
                inner.hidden = True

    def _named(self, kind: str, instance: str, name: str) -> Named:
        return self.sets[kind].setdefault((instance, name.lower()), Named(name))

    def _members(self, kind: str, instance: str, word: str, line: Line) -> list[Labels]:
        """What a number or the name of a set stands for. Either may follow the name of an instance and a dot."""
        owner, _, rest = word.lower().partition(".")
        for where, name in [(instance, word.lower()), (owner, rest)]:
            if (where, name) in self.sets[kind]:
                return list(self.sets[kind][where, name].parts)
            if name.isdecimal() and where in self.instances:
                return [Labels(where, [line.integer(name)])]
        raise line.fault(f"no {kind.upper()} named {word!r:.80} is defined before this line")


def _shape(kind: str) -> tuple[str, int] | None:
    """The cell and the number of nodes of an element type."""
    if beam := re.match(r"B[23]([123])", kind):
        return "interval", 3 if beam[1] == "2" else 2
    for pattern, cells in _FAMILIES.items():
        if (found := re.match(pattern, kind)) and int(found[1]) in cells:
            return cells[int(found[1])], int(found[1])
    return None
