//! The grid of a large frame: recovered by the command, and kept up by the server.

use crate::figures::{heading, percentile, row};
use crate::processes::measure;
use crate::{PROGRAM, write};
use ifc_plumb::harness::Session;
use std::time::Instant;
use testkit::DVec3;
use testkit::frame::building;
use testkit::plumbing::{Schema, Unit};

const SIDE: u32 = 100;
const RUNS: usize = 7;

pub fn recovery() -> std::io::Result<()> {
    let mut frame = building(Schema::Ifc4, Unit::Metre, (DVec3::ZERO, 17.0));
    frame.raster(DVec3::ZERO, [DVec3::X * 6.0, DVec3::Y * 7.5], [SIDE; 2]);
    let model = frame.finish();
    let file = write("frame.ifc", &model)?;
    let command = [PROGRAM.as_ref(), "grids".as_ref(), file.as_os_str()];
    let whole: Vec<f64> = (0..RUNS).map(|_| measure(&command).0).collect();
    let mut session = Session::open(model.as_bytes()).expect("the model is read");
    let mut edit = |before: &str| {
        let at = model.find(before).expect("the frame has it") + before.len();
        let type_digit = |digit: usize| {
            let start = Instant::now();
            session.type_ahead(at..at + 1, &digit.to_string());
            session.settle();
            start.elapsed().as_secs_f64()
        };
        percentile(&(0..RUNS).map(type_digit).collect::<Vec<_>>(), 50)
    };
    let times = [percentile(&whole, 50), edit("'Colum"), edit("((60.,7.")];
    heading(
        &format!("A turned raster of {} columns, median of {RUNS}", SIDE * SIDE),
        &["`grids`", "Renaming a column", "Moving a column"],
    );
    row(&times.map(|seconds| format!("{:.2} ms", seconds * 1000.0)));
    Ok(())
}
