"""Fields in time, for ParaView: a `.pvd` index, and beside it a folder of `.vtu` files."""

from __future__ import annotations

import re
from pathlib import Path
from xml.sax.saxutils import quoteattr

from ..errors import InputError
from ..parallel import COMM, on_root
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
_ENTRY = re.compile(rb'(<DataSet timestep="([^"]+)" .*/>\n)')


class Series:
    """The index is whole after every frame, so it can be opened while a run goes on or after it has died."""

    def __init__(self, path: Path, keep_until: float | None = None) -> None:
        """It starts afresh, but for the frames up to `keep_until` that the file has already."""
        self.path, self.folder = path, path.with_name(f"{path.stem}_fields")
        self.frames, self.last = on_root(lambda: self._start(keep_until))

    def _start(self, keep_until: float | None) -> tuple[int, float]:
        try:
            old = _ENTRY.findall(self.path.read_bytes()) if keep_until is not None and self.path.exists() else []
            kept = [(entry, float(time)) for entry, time in old if float(time) <= (keep_until or 0.0)]
            self.folder.mkdir(exist_ok=True)
            for frame in self.folder.glob("frame_[0-9]*.*vtu"):
                if int(re.split("[_.]", frame.name)[1]) >= len(kept):
                    frame.unlink()
            self.path.write_bytes(_HEAD + b"".join(entry for entry, _ in kept) + _TAIL)
            return len(kept), kept[-1][1] if kept else 0.0
        except OSError as error:
            raise InputError(f"Cannot write the fields of {self.path}: {error}. Choose another place.") from None

    def write(self, fields: Fields, time: float) -> None:
        """Each rank writes its own cells."""
        import meshio

        stem = f"frame_{self.frames:06d}"
        name = f"{stem}.vtu" if COMM.size == 1 else f"{stem}_{COMM.rank}.vtu"
        if len(fields.cells):
            cells = fields.upright_cells()
            if fields.cell == "prism":  # meshio mirrors prisms as it writes, which gives VTK a negative volume
                cells = cells[:, MIRRORED["prism"]]
            piece = meshio.Mesh(fields.points, [(MESHIO_CELLS[fields.cell], cells)], point_data=fields.data)
            meshio.vtu.write(self.folder / name, piece, compression=None)
        pieces = COMM.gather(name if len(fields.cells) else None)
        if pieces is not None:
            if COMM.size > 1:
                name = f"{stem}.pvtu"
                (self.folder / name).write_text(_piece_list(fields, [piece for piece in pieces if piece]))
            entry = f'<DataSet timestep="{float(time)!r}" file={quoteattr(f"{self.folder.name}/{name}")}/>\n'
            with open(self.path, "r+b") as index:
                index.seek(-len(_TAIL), 2)
                index.write(entry.encode() + _TAIL)
        self.frames, self.last = self.frames + 1, time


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
