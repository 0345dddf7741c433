"""A separate calculation of the heads in a Revit house on a street main, on IfcOpenShell and by NBR 5626:1998.

    revit_house_heads.py MODEL INLET_ID SUPPLY_KPA HEATER_KPA

Prints each fixture's head in metres as JSON. It shares no code and no table with the program: what the program has to
find out is written down here for this one model.
"""

import json
import math
import sys
from collections.abc import Iterator

import ifcopenshell
import numpy as np
from ifcopenshell import entity_instance as Entity
from ifcopenshell.util.placement import get_local_placement

KPA_PER_METRE = 9.80665
GRAVITY = 9.81
WEIGHTS = {"Shower": 0.1, "Tub": 1.0, "Sink": 0.7}
# By the drawn diameter in inches, the outside and the bore: copper type L, and one branch in schedule 40.
SIZES = {0.375: (0.5, 0.43), 0.5: (0.625, 0.545), 0.75: (0.875, 0.785), 0.84: (0.84, 0.622)}
# Equivalent lengths in metres at these outer diameters, and the loss factor for a smaller pipe.
COLUMNS_MM = [15, 20, 25]
BEND = ([1.1, 1.2, 1.5], 0.9)
RUN = ([0.7, 0.8, 0.9], 0.6)
BRANCH = ([2.3, 2.4, 3.1], 1.8)
COUPLING = 0.04

Size = tuple[float, float]


def position(port: Entity) -> np.ndarray:
    return get_local_placement(port.ObjectPlacement)[:3, 3] / 1000


def axis(port: Entity) -> np.ndarray:
    return get_local_placement(port.ObjectPlacement)[:3, 2]


def ports(element: Entity) -> list[Entity]:
    return [relation.RelatingPort for relation in element.HasPorts]


def owner(port: Entity) -> Entity:
    return port.ContainedIn[0].RelatedElement


def mate(port: Entity) -> Entity | None:
    others = [link.RelatedPort for link in port.ConnectedTo] + [link.RelatingPort for link in port.ConnectedFrom]
    return others[0] if others else None


def weight_of(element: Entity) -> float | None:
    is_terminal = element.is_a("IfcFlowTerminal")
    return next((weight for word, weight in WEIGHTS.items() if is_terminal and word in element.Name), None)


def onward(element: Entity, inlet: Entity | None) -> Iterator[tuple[Entity, Entity]]:
    """Each outlet that is linked, with the port that it leads into."""
    return ((port, mate(port)) for port in ports(element) if port != inlet and mate(port))


def weights_beyond(element: Entity, inlet: Entity | None) -> float:
    return weight_of(element) or sum(weights_beyond(owner(other), other) for _, other in onward(element, inlet))


def solid(pipe: Entity) -> Entity:
    return pipe.Representation.Representations[0].Items[0]


def size_of(element: Entity) -> Size | None:
    if not element.is_a("IfcFlowSegment"):
        return None
    outside, bore = SIZES[round(2 * solid(element).SweptArea.Radius / 25.4, 3)]
    return outside * 25.4, bore * 0.0254


def fitting_loss(element: Entity, way: tuple[Entity, Entity], size: Size, flow: float) -> float:
    outside, bore = size
    velocity_head = (flow / (math.pi * bore**2 / 4)) ** 2 / (2 * GRAVITY)
    if "Transition" in element.Name:
        after = size_of(owner(mate(way[1])))
        if after is None:
            return COUPLING * velocity_head
        ratio = (after[1] / bore) ** 2
        return (0.5 * (1 - ratio) / ratio**2 if ratio < 1 else (1 - 1 / ratio) ** 2) * velocity_head
    is_straight = abs(axis(way[0]) @ axis(way[1])) > 0.9
    lengths, factor = BEND if len(ports(element)) == 2 else RUN if is_straight else BRANCH
    if outside < COLUMNS_MM[0]:
        return factor * velocity_head
    return gradient(flow, bore) * float(np.interp(outside, COLUMNS_MM, lengths))


def gradient(flow: float, bore: float) -> float:
    return 8.69e-4 * flow**1.75 / bore**4.75


def heads(element: Entity, inlet: Entity | None, size: Size, level: float, heater: float) -> Iterator[tuple[int, float]]:
    """`level` is the height to which the water would rise at the inlet."""
    if weight_of(element):
        yield element.id(), level - position(inlet)[2]
        return
    size = size_of(element) or size
    flow = 0.3e-3 * math.sqrt(weights_beyond(element, inlet))
    for outlet, other in onward(element, inlet):
        if element.is_a("IfcFlowSegment"):
            loss = gradient(flow, size[1]) * solid(element).Depth / 1000
        elif element.is_a("IfcFlowFitting"):
            loss = fitting_loss(element, (inlet, outlet), size, flow)
        else:
            loss = heater
        yield from heads(owner(other), other, size, level - loss, heater)


def main() -> None:
    model = ifcopenshell.open(sys.argv[1])
    service_pipe = model.by_id(int(sys.argv[2]))
    supply, heater = (float(kpa) / KPA_PER_METRE for kpa in sys.argv[3:5])
    # The service pipe is level, so its one port is as high as its free end.
    level = position(ports(service_pipe)[0])[2] + supply
    worst: dict[int, float] = {}
    for fixture, head in heads(service_pipe, None, size_of(service_pipe), level, heater):
        worst[fixture] = min(head, worst.get(fixture, math.inf))
    print(json.dumps(worst))


main()
