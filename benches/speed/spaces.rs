//! Elements placed in spaces, at the size of the real project in Pauen and others' paper on IFC2TSO.

use crate::figures::{heading, percentile, row};
use ifc_plumb::harness::Session;
use std::time::Instant;
use testkit::DVec3;
use testkit::rooms::with_rooms;
use testkit::tower::tower;

const ELEMENTS: usize = 31_607 + 12_418 + 17_024;
const SPACES: u32 = 265;
const SIDE_BY_SIDE: u32 = 5;
/// With a wall and a slab between them, the rooms fill the tower.
const PITCH: DVec3 = DVec3::new(11.3, 8.0, 17.2);
const WALL: f64 = 0.15;
const RUNS: usize = 5;

pub fn placing() {
    let corner = |room: u32| {
        DVec3::new(f64::from(room % SIDE_BY_SIDE), -0.5, f64::from(room / SIDE_BY_SIDE)) * PITCH - DVec3::X * 0.4
    };
    let model = with_rooms(&tower(ELEMENTS), (0..SPACES).map(corner), PITCH - WALL);
    let run = || {
        let session = Session::open(model.as_bytes()).expect("the model is read");
        let start = Instant::now();
        let found = session.place_in_spaces().len();
        (start.elapsed().as_secs_f64(), found)
    };
    let (seconds, found): (Vec<f64>, Vec<usize>) = (0..RUNS).map(|_| run()).unzip();
    heading(
        &format!("Reading the spaces and placing every element, median of {RUNS}"),
        &["Spaces", "Elements", "Pairs found", "Time"],
    );
    let time = format!("{:.2} s", percentile(&seconds, 50));
    row(&[SPACES.to_string(), format!("at least {ELEMENTS}"), found[0].to_string(), time]);
}
