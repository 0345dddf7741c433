//! examples/house.ifc: a tank in the loft, a bathroom upstairs, a kitchen below, and one of each of the four faults.

use crate::plumbing::{Plumbing, Schema, Unit};
use glam::DVec3;

pub fn house(schema: Schema, unit: Unit) -> String {
    let (east, west, north, up, down) = (DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::Z, DVec3::NEG_Z);
    let mut house = Plumbing::new("House", schema, unit, &[("Ground floor", 0.0), ("First floor", 2.8), ("Loft", 5.6)]);

    house.comment("The tank stands on the loft floor and feeds a 32 mm riser");
    let end = house.tank(DVec3::new(4.0, 3.0, 5.6), 32.0);
    let end = house.pipe(end, 0.4);
    let end = house.in_line(end, "VALVE", "ISOLATING", "Main stop valve");
    let end = house.pipe(end, 1.65);
    let (riser, bathroom) = house.tee(end, east);

    house.comment("Bathroom: WC and basin");
    let end = house.pipe(bathroom.sized(25.0), 1.2);
    let (end, branch) = house.tee(end, down);
    let branch = house.pipe(branch.sized(20.0), 0.3);
    house.terminal(branch, "TOILETPAN", "Bathroom WC");
    let end = house.pipe(end, 0.9);
    let (end, branch) = house.tee(end, up);
    let branch = house.pipe(branch.sized(20.0), 0.15);
    house.terminal(branch, "WASHHANDBASIN", "Bathroom basin");

    house.comment("Fault: the shower is too close below the tank for the losses on its way");
    let end = house.pipe(end.sized(20.0), 1.4);
    let end = house.bend(end, up);
    let end = house.pipe(end, 0.45);
    let end = house.in_line(end, "VALVE", "REGULATING", "Shower valve");
    let end = house.pipe(end, 0.85);
    let end = house.bend(end, north);
    let end = house.pipe(end, 0.15);
    house.terminal(end, "SHOWER", "Shower");

    house.comment("Ground floor: kitchen sink and washing machine");
    let end = house.pipe(riser.sized(25.0), 2.7);
    let (riser, kitchen) = house.tee(end, west);
    let end = house.pipe(kitchen, 2.2);
    let (end, branch) = house.tee(end, up);
    let branch = house.pipe(branch.sized(20.0), 0.45);
    house.terminal(branch, "SINK", "Kitchen sink");
    let end = house.pipe(end.sized(20.0), 1.1);
    house.terminal(end, "USERDEFINED", "Washing machine");

    house.comment("Fault: the garden valve does not say what kind of valve it is");
    let end = house.pipe(riser.sized(20.0), 0.2);
    let end = house.bend(end, north);
    let end = house.pipe(end, 2.5);
    let end = house.in_line(end, "VALVE", "NOTDEFINED", "Garden valve");
    let end = house.pipe(end, 0.3);

    house.comment("Fault: the strainer was exported as a proxy");
    let end = house.in_line(end, "BUILDINGELEMENTPROXY", "", "Strainer");

    house.comment("Fault: the pipe to the garden ends in the air");
    house.pipe(end, 1.5);
    house.finish()
}
