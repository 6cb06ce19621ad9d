"""Fields in time, for ParaView: a `.pvd` index, and beside it a folder of `.vtu` files."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from ..base.errors import MachineError
from ..base.parallel import COMM, first, on_root
from .fields import MIRRORED, Fields

MESHIO_CELLS = {
    "interval": "line",
    "triangle": "triangle",
    "quadrilateral": "quad",
    "tetrahedron": "tetra",
    "hexahedron": "hexahedron",
    "prism": "wedge",
}
_HEAD = b'<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
_TAIL = b"</Collection>\n</VTKFile>\n"
_ENTRY = re.compile(rb'((?:<!-- time (\S+) work (\S+) -->)?<DataSet timestep="([^"]+)" .*/>\n)')


class Moment(NamedTuple):
    """Where a model is in its history. A checkpoint has both exactly, and the work tells static states apart."""

    time: float
    work: float


class _Frame(NamedTuple):
    entry: bytes
    label: float
    moment: Moment | None  # the first release noted none


class Series:
    """The index is whole after every frame, so it can be opened while a run goes on or after it has died."""

    def __init__(self, path: Path, resumed: Moment | None = None, in_time: bool = True) -> None:
        """It starts afresh, but for the frames that the file has already up to the moment that is `resumed`."""
        self.path, self.folder = path, path.with_name(f"{path.stem}_fields")
        kept = on_root(lambda: self._start(resumed, in_time))
        self.frames, self.last = len(kept), kept[-1].label if kept else 0.0
        self.reached = kept[-1].moment.time if kept and kept[-1].moment else None  # the time of the last one kept

    def _start(self, resumed: Moment | None, in_time: bool) -> list[_Frame]:
        try:
            kept = _up_to(resumed, self.path.read_bytes(), in_time) if resumed and self.path.exists() else []
            self.folder.mkdir(exist_ok=True)
            for frame in self.folder.glob("frame_[0-9]*.*vtu"):
                if int(re.split("[_.]", frame.name)[1]) >= len(kept):
                    frame.unlink()
            self.path.write_bytes(_HEAD + b"".join(frame.entry for frame in kept) + _TAIL)
            return kept
        except OSError as error:
            raise self._fault(error) from None

    def _fault(self, error: OSError) -> MachineError:
        return MachineError(f"Cannot write the fields of {self.path}: {error}. Make room, or choose another place.")

    def _together(self, write: Callable[[], None]) -> None:
        """If any rank cannot write, all get the error."""
        fault = None
        try:
            write()
        except OSError as error:
            fault = self._fault(error)
        if (fault := first(fault)) is not None:
            raise fault

    def write(self, fields: Fields, label: float, moment: Moment | None = None) -> None:
        """Each rank writes its own cells."""
        stem = f"frame_{self.frames:06d}"
        name = f"{stem}.vtu" if COMM.size == 1 else f"{stem}_{COMM.rank}.vtu"
        self._together(lambda: _write_piece(fields, self.folder / name))
        pieces = COMM.gather(name if len(fields.cells) else None)

        def enter() -> None:
            if pieces is None:
                return
            whole = name if COMM.size == 1 else f"{stem}.pvtu"
            if COMM.size > 1:
                (self.folder / whole).write_text(_piece_list(fields, [piece for piece in pieces if piece]))
            note = f"<!-- time {moment.time!r} work {moment.work!r} -->" if moment else ""
            entry = f'{note}<DataSet timestep="{float(label)!r}" file={quoteattr(f"{self.folder.name}/{whole}")}/>\n'
            with open(self.path, "r+b") as index:
                index.seek(-len(_TAIL), 2)
                index.write(entry.encode() + _TAIL)

        self._together(enter)
        self.frames, self.last = self.frames + 1, label


def _up_to(moment: Moment, index: bytes, in_time: bool) -> list[_Frame]:
    """The frames of an index up to the one of this moment; or, if it has none, up to that time."""
    frames = [
        _Frame(entry, float(label), Moment(float(time), float(work)) if time else None)
        for entry, time, work, label in _ENTRY.findall(index)
    ]
    ends = [k for k, frame in enumerate(frames, 1) if frame.moment == moment] or [
        k
        for k, frame in enumerate(frames, 1)
        if (frame.moment.time <= moment.time if frame.moment else frame.label <= moment.time or not in_time)
    ]
    return frames[: max(ends, default=0)]


def _write_piece(fields: Fields, file: Path) -> None:
    import meshio

    if len(fields.cells):
        cells = fields.upright_cells()
        if fields.cell == "prism":  # meshio mirrors prisms as it writes, which gives VTK a negative volume
            cells = cells[:, MIRRORED["prism"]]
        piece = meshio.Mesh(fields.points, [(MESHIO_CELLS[fields.cell], cells)], point_data=fields.data)
        meshio.vtu.write(file, piece, compression=None)


def _piece_list(fields: Fields, pieces: list[str]) -> str:
    array = '<PDataArray type="Float64" Name="{}" NumberOfComponents="{}"/>'
    data = [array.format(name, values.shape[1] if values.ndim > 1 else 1) for name, values in fields.data.items()]
    return "\n".join(
        [
            '<?xml version="1.0"?>\n<VTKFile type="PUnstructuredGrid" version="0.1">',
            '<PUnstructuredGrid GhostLevel="0">',
            f"<PPoints>{array.format('Points', 3)}</PPoints>",
            f"<PPointData>{''.join(data)}</PPointData>",
            *(f'<Piece Source="{piece}"/>' for piece in pieces),
            "</PUnstructuredGrid>\n</VTKFile>\n",
        ]
    )
