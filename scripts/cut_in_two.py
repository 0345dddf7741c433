"""Cuts an IFC4 model in two with IfcOpenShell: `cut_in_two.py MODEL FOLDER`.

west.ifc keeps the model's unit and origin. east.ifc is in millimetres, and its site is moved and turned, which its map
conversion undoes.
"""

import math
import statistics
import sys
from pathlib import Path

import ifcopenshell
import ifcopenshell.util.placement
import ifcopenshell.util.system
import ifcopenshell.util.unit

# In metres and radians.
SHIFT = (120.0, -45.0, 7.5)
TURN = 0.6


def easting(element: ifcopenshell.entity_instance) -> float:
    port = ifcopenshell.util.system.get_ports(element)[0]
    return float(ifcopenshell.util.placement.get_local_placement(port.ObjectPlacement)[0][3])


def half(path: str, keeps_east: bool) -> ifcopenshell.file:
    model = ifcopenshell.open(path)
    elements = [element for element in model.by_type("IfcElement") if ifcopenshell.util.system.get_ports(element)]
    middle = statistics.median(map(easting, elements))
    for element in [element for element in elements if (easting(element) > middle) != keeps_east]:
        for product in [*ifcopenshell.util.system.get_ports(element), element]:
            for relationship in [it for it in model.get_inverse(product) if it.is_a("IfcRelationship")]:
                if product in relationship or (product,) in relationship:
                    model.remove(relationship)
            model.remove(product)
    return model


def displaced(model: ifcopenshell.file) -> ifcopenshell.file:
    model = ifcopenshell.util.unit.convert_file_length_units(model, "MILLIMETER")
    (x, y, z), cosine, sine = SHIFT, math.cos(TURN), math.sin(TURN)
    roots = [placement for placement in model.by_type("IfcLocalPlacement") if not placement.PlacementRelTo]
    axes = model.createIfcAxis2Placement3D(
        model.createIfcCartesianPoint([1000 * length for length in SHIFT]),
        model.createIfcDirection((0.0, 0.0, 1.0)),
        model.createIfcDirection((cosine, sine, 0.0)),
    )
    site = model.createIfcLocalPlacement(None, axes)
    for root in roots:
        root.PlacementRelTo = site
    context = model.by_type("IfcProject")[0].RepresentationContexts[0]
    system = model.createIfcProjectedCRS("Site", MapUnit=model.createIfcSIUnit(None, "LENGTHUNIT", None, "METRE"))
    east, north = -(cosine * x + sine * y), sine * x - cosine * y
    model.createIfcMapConversion(context, system, east, north, -z, cosine, -sine, 0.001)
    return model


half(sys.argv[1], keeps_east=False).write(Path(sys.argv[2], "west.ifc"))
displaced(half(sys.argv[1], keeps_east=True)).write(Path(sys.argv[2], "east.ifc"))
