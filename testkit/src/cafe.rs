//! examples/cafe: one building in three files, each with its own schema, unit and origin.
//!
//! A tank feeds a WC and a water heater. The heater supplies a shower and a sink, which drains to a grease trap.

use crate::plumbing::{Discipline, Plumbing, Schema, Unit};
use glam::DVec3;

/// Without the heater's loss.
const SETTINGS: &str = "\
# The three models are one building: a pipe that leaves one enters another.
[federation]
files = [\"cold-water.ifc\", \"hot-water.ifc\", \"drainage.ifc\"]
";

const STOREYS: [(&str, f64); 3] = [("Ground floor", 0.0), ("First floor", 3.0), ("Loft", 6.0)];
/// Where the building's origin is on the map, and how many degrees it is turned there.
const SITE: (DVec3, f64) = (DVec3::new(565_000.0, 5_933_000.0, 12.0), 30.0);

/// Each file's name and text, the settings last.
pub fn cafe() -> [(&'static str, String); 4] {
    let (east, north, down) = (DVec3::X, DVec3::Y, DVec3::NEG_Z);
    let start = |name, schema, unit, discipline| Plumbing::of_discipline(name, schema, unit, &STOREYS, discipline);
    let (system, building) = (("Cold water", "DOMESTICCOLDWATER"), (DVec3::ZERO, 0.0));
    let mut cold =
        start("Cafe", Schema::Ifc4, Unit::Metre, Discipline { series: 1, system, building, map: Some(SITE) });
    let end = cold.tank(DVec3::new(2.0, 2.0, 6.0), 32.0);
    let end = cold.pipe(end, 0.4);
    let end = cold.in_line(end, "VALVE", "ISOLATING", "Main stop valve");
    let end = cold.pipe(end, 3.2);
    let (end, branch) = cold.tee(end, east);
    let end = cold.pipe(end.sized(25.0), 1.6);
    cold.terminal(end, "TOILETPAN", "WC");
    cold.comment("This pipe ends at the water heater in hot-water.ifc");
    let to_heater = cold.pipe(branch, 1.5);

    // IFC2X3 has no map conversion, so its placement puts the building on the map.
    let system = ("Domestic hot water", "DOMESTICHOTWATER");
    let mut hot =
        start("Cafe", Schema::Ifc2x3, Unit::Millimetre, Discipline { series: 2, system, building: SITE, map: None });
    hot.comment("The heater is fed from cold-water.ifc");
    let end = hot.device(to_heater.handed_over(), ["BOILER", "WATER", "Water heater"], &[(east * 0.4, east)])[0];
    let end = hot.pipe(end.sized(25.0), 1.0);
    let (end, branch) = hot.tee(end, north);
    let branch = hot.pipe(branch, 1.2);
    hot.terminal(branch, "SHOWER", "Staff shower");
    let end = hot.pipe(end, 2.0);
    let end = hot.bend(end, down);
    let end = hot.pipe(end, 1.1);
    hot.comment("The sink drains into drainage.ifc");
    let waste = hot.device(end, ["SANITARYTERMINAL", "SINK", "Kitchen sink"], &[(down * 0.4, down)])[0];

    // Its origin is a survey point south-west of the building, and its axes are the map's.
    let (system, corner) = (("Waste water", "WASTEWATER"), DVec3::new(40.0, 25.0, 2.0));
    let discipline = Discipline { series: 3, system, building: (corner, SITE.1), map: Some((SITE.0 - corner, 0.0)) };
    let mut drainage = start("Cafe", Schema::Ifc4x3, Unit::Foot, discipline);
    drainage.comment("This pipe starts at the kitchen sink in hot-water.ifc");
    let end = drainage.pipe(waste.handed_over().sized(50.0), 0.4);
    let end = drainage.bend(end, north + down * 0.03);
    let end = drainage.pipe(end, 3.0);
    drainage.device(end, ["INTERCEPTOR", "GREASE", "Grease trap"], &[]);
    let hot = hot.finish();
    let heater =
        hot.lines().find(|line| line.contains("'Water heater',$,$,#")).and_then(|line| line.split('\'').nth(1));
    let loss =
        format!("\n[water.elements.\"{}\"] # the water heater\nloss_kpa = 5\n", heater.expect("it has been written"));
    [
        ("cold-water.ifc", cold.finish()),
        ("hot-water.ifc", hot),
        ("drainage.ifc", drainage.finish()),
        ("ifc-plumb.toml", format!("{SETTINGS}{loss}")),
    ]
}
