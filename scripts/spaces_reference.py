"""Says what IfcOpenShell's geometry makes of a model's spaces, for the tests to compare with.

Usage: spaces_reference.py SPACES.ifc [ELEMENTS.ifc] < lines.json

Prints the plan area of each space, how much of each given line is in each space, and the share of each distribution
element's vertices that is in each space.
"""

import json
import sys

import ifcopenshell
import ifcopenshell.geom
import numpy as np

SAMPLES = 400
RAY = np.array([0.37, 0.23, 0.9])


def triangles(product: ifcopenshell.entity_instance) -> np.ndarray | None:
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    try:
        shape = ifcopenshell.geom.create_shape(settings, product)
    except RuntimeError:
        return None
    return np.reshape(shape.geometry.verts, (-1, 3))[np.reshape(shape.geometry.faces, (-1, 3))]


def share_inside(mesh: np.ndarray, points: np.ndarray) -> float:
    """By the crossings of a skew ray, after Möller and Trumbore. Real faces turn either way."""
    near = points[np.all((points > mesh.min((0, 1))) & (points < mesh.max((0, 1))), axis=1)]
    first, second, offset = mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0], near[:, None] - mesh[:, 0]
    across, turned = np.cross(RAY, second), np.cross(offset, first)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 1 / np.vecdot(first, across)
        u, v, t = np.vecdot(offset, across) * scale, turned @ RAY * scale, np.vecdot(turned, second) * scale
        crossings = ((u >= 0) & (v >= 0) & (u + v <= 1) & (t > 0)).sum(1)
    return float((crossings % 2).sum() / len(points))


def main() -> None:
    model, other = ifcopenshell.open(sys.argv[1]), ifcopenshell.open(sys.argv[-1])
    spaces = {space.id(): mesh for space in model.by_type("IfcSpace") if (mesh := triangles(space)) is not None}

    def shares(points: np.ndarray, scale: float) -> dict[int, float]:
        return {space: share * scale for space, mesh in spaces.items() if (share := share_inside(mesh, points)) > 0}

    steps = (np.arange(SAMPLES)[:, None] + 0.5) / SAMPLES
    lines = [shares(a + steps * (b - a), float(np.linalg.norm(b - a))) for a, b in np.array(json.load(sys.stdin))]
    areas = {
        space: np.abs(np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])[:, 2]).sum() / 4
        for space, mesh in spaces.items()
    }
    bodies = {}
    for element in other.by_type("IfcDistributionElement"):
        if (mesh := triangles(element)) is not None and len(mesh):
            points = np.unique(mesh.reshape(-1, 3), axis=0)
            # Drawn in a little, so that what stands on a floor or ends at a wall is on one side of it.
            inward = points.mean(0) - points
            points = points + 0.003 * np.sign(inward)
            bodies[element.id()] = shares(points[:: len(points) // SAMPLES + 1], 1)
    json.dump({"areas": areas, "lines": lines, "bodies": bodies}, sys.stdout)


main()
