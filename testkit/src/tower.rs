//! A tower whose elements are all one network: a tank, a riser, and a row of basins on each floor.

use crate::plumbing::{LEG, Plumbing, Schema, Unit};
use glam::DVec3;

const STOREY_HEIGHT: f64 = 3.0;
const BASINS_PER_FLOOR: usize = 50;
/// A riser pipe and tee, then a pipe, a tee, a pipe and a basin for each basin.
const ELEMENTS_PER_FLOOR: usize = 2 + 4 * BASINS_PER_FLOOR;

/// With at least this many elements.
pub fn tower(elements: usize) -> String {
    let floors = elements.div_ceil(ELEMENTS_PER_FLOOR);
    let names: Vec<String> = (0..floors).map(|floor| format!("Floor {floor}")).collect();
    let storeys: Vec<(&str, f64)> =
        names.iter().zip(0..).map(|(name, floor)| (name.as_str(), f64::from(floor) * STOREY_HEIGHT)).collect();
    let mut tower = Plumbing::new("Tower", Schema::Ifc4, Unit::Metre, &storeys);
    let mut riser = tower.tank(DVec3::Z * (floors as f64 * STOREY_HEIGHT + 0.5), 85.0);
    for _ in 0..floors {
        let end = tower.pipe(riser, STOREY_HEIGHT - 2.0 * LEG);
        let (next, branch) = tower.tee(end, DVec3::X);
        let mut run = branch.sized(40.0);
        for _ in 0..BASINS_PER_FLOOR {
            let end = tower.pipe(run, 1.0);
            let (next, drop) = tower.tee(end, DVec3::Z);
            let end = tower.pipe(drop.sized(20.0), 0.4);
            tower.terminal(end, "WASHHANDBASIN", "Basin");
            run = next;
        }
        riser = next;
    }
    tower.terminal(riser, "SINK", "Cellar sink");
    tower.finish()
}
