"""The pressure, the shear and the slip on a skin, from what its contacts have left there.

A traction is the projection of a contact's forces on the faces' own basis, which is all of it that the body feels.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..base.arrays import Floats, Ints, spoken, summed
from ..base.errors import InputError
from ..spaces.blocks import from_blocks
from .skin import Skin

FIELDS = ("contact_pressure", "contact_shear", "slip")
OVERSHOOT = 4  # times the mean round a node. A higher value is a ripple of the projection, beside the contact
SAME_PLACE = 1e-3  # of a face: points that are closer count as one
OFF_SURFACE = 0.25  # of a face: the farthest from it that a point of a reading may lie


class Traces(NamedTuple):
    """Those of one contact, on every rank."""

    faces: Ints
    forces: Floats  # (face, node, 2): the integrals of the pressure and of the size of the shear against the basis
    touching: Floats  # the undeformed area of each face that touches, counted on one side of a pair
    slip: Floats  # at each site


class Tractions:
    def __init__(self, skin: Skin, areas: Floats, traces: Sequence[Traces]) -> None:
        self._skin, self._areas, self._traces = skin, areas, traces

    def area(self) -> float:
        stretches = self._areas.sum(axis=1) / self._skin.weights.sum(axis=1).clip(1e-300)
        return float(sum(each.touching @ stretches[each.faces] for each in self._traces))

    @cached_property
    def at_sites(self) -> Floats:
        """The `FIELDS`, as columns."""
        skin, fields = self._skin, np.zeros((self._skin.site_count, len(FIELDS)))
        for traces in self._traces:
            fields[:, 2] += traces.slip
            if not (loaded := np.abs(traces.forces[..., 0]).sum(axis=1) > 0).any():
                continue
            faces = traces.faces[loaded]
            sites, own = np.unique(skin.sites[faces], return_inverse=True)
            values, own = skin.tables.values[skin.kinds[faces]], own.reshape(len(faces), -1)
            blocks = values.swapaxes(1, 2) @ (self._areas[faces, :, None] * values)
            masses = from_blocks(own, own, blocks).tocsc()
            masses += sparse.diags_array((masses.diagonal() == 0) * 1.0)  # a face on the axis has no area
            values, areas = spsolve(masses, summed(own, traces.forces[loaded], len(sites))), skin.moments(self._areas)
            means = [skin.at_sites(traces.forces[..., k], traces.faces)[sites] for k in (0, 1)]
            most = OVERSHOOT * np.transpose(means / skin.at_sites(areas)[sites].clip(1e-300))
            fields[sites, :2] += np.minimum(values, most).clip(0)
        return fields

    def at_nodes(self) -> Floats:
        """A node on an edge of the body has the larger of its sides' values."""
        fields = np.zeros((len(self._skin.numbers), len(FIELDS)))
        np.maximum.at(fields, self._skin.site_nodes, self.at_sites)
        return fields

    def peak(self) -> float:
        counted = [each.faces[each.touching > 0] for each in self._traces]
        return float(max((self.at_sites[self._skin.sites[faces], 0].max(initial=0.0) for faces in counted), default=0))

    def pressure_at(self, points: Floats, faces: Ints) -> Floats:
        """At the nearest points of some faces. Of several that are as near, one that is loaded comes first."""
        skin, values, nearest = self._skin, np.zeros(len(points)), np.full(len(points), np.inf)
        loaded = [each.faces[each.forces[..., 0].any(axis=1)] for each in self._traces]
        for some in filter(len, [faces, *loaded, *(each.faces[each.touching > 0] for each in self._traces)]):
            (which, tables), flat = skin.facets_of(some), skin.facets(skin.reference, some)
            facets, shares = flat.nearest(points)
            basis = skin.tables.on_facets(tables[facets], shares[:, None, 1:])[:, 0, 0]
            on = some[which[facets]]
            apart = np.linalg.norm((basis[:, None] @ skin.reference.nodal[on])[:, 0] - points, axis=1) / skin.spans[on]
            found = (basis * self.at_sites[skin.sites[on], 0]).sum(axis=1)
            values, nearest = np.where(apart <= nearest + SAME_PLACE, found, values), np.minimum(apart, nearest)
        if nearest.max() > OFF_SURFACE:
            raise InputError(
                f"The point {spoken(points[nearest.argmax()])} is not on a surface of this contact. Give coordinates "
                "in the undeformed body."
            )
        return values.clip(0)
