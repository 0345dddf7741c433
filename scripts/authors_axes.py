"""Prints, as JSON, the axes of a model's IfcGrid that carry a column or a wall, as IfcOpenShell reads them.

An axis carries a column whose body it passes through, and a wall that it runs along within the wall's thickness.
It also carries what an IfcGridPlacement puts on it.
"""

import json
import sys

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.placement
import ifcopenshell.util.unit
import numpy as np

MARGIN_M = 0.01
THICKEST_WALL_M = 1.0


def plan_points(element: ifcopenshell.entity_instance) -> np.ndarray:
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("disable-opening-subtractions", True)
    shape = ifcopenshell.geom.create_shape(settings, element)
    return np.array(shape.geometry.verts).reshape(-1, 3)[:, :2]


def ends_of(axis: ifcopenshell.entity_instance, frame: np.ndarray, metres: float) -> np.ndarray:
    curve = axis.AxisCurve
    points = curve.Points.CoordList if curve.is_a("IfcIndexedPolyCurve") else [p.Coordinates for p in curve.Points]
    return np.array([(frame @ [point[0], point[1], 0, 1])[:2] * metres for point in (points[0], points[-1])])


def carries(ends: np.ndarray, points: np.ndarray, is_wall: bool) -> bool:
    heading = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    across, along = (points - ends[0]) @ [-heading[1], heading[0]], (points - ends[0]) @ heading
    runs_along = np.ptp(across) < min(THICKEST_WALL_M, np.ptp(along))
    return bool(across.min() <= MARGIN_M and across.max() >= -MARGIN_M and (runs_along or not is_wall))


def main() -> None:
    model = ifcopenshell.open(sys.argv[1])
    metres = ifcopenshell.util.unit.calculate_unit_scale(model)
    drawn = [element for element in model.by_type("IfcColumn") + model.by_type("IfcWall") if element.Representation]
    placed = [element for element in drawn if not element.ObjectPlacement.is_a("IfcGridPlacement")]
    members = [(plan_points(element), element.is_a("IfcWall")) for element in placed]
    axes = {}
    for grid in model.by_type("IfcGrid"):
        frame = ifcopenshell.util.placement.get_local_placement(grid.ObjectPlacement)
        for axis in grid.UAxes + grid.VAxes + (grid.WAxes or ()):
            ends = ends_of(axis, frame, metres)
            is_new = not any(carries(np.array(other), ends, is_wall=True) for other in axes.values())
            if is_new and (axis.HasIntersections or any(carries(ends, points, is_wall) for points, is_wall in members)):
                axes[axis.AxisTag] = ends.tolist()
    json.dump(axes, sys.stdout)


main()
