//! The minimum sizes and falls of EN 12056-2, system I, and the checks in rings.

use super::*;

/// A run of this outer diameter that rises at `fall` per cent, or stands upright, and then a fixture on each branch.
fn drain(fall: Option<f64>, [mm, length]: [f64; 2], fixtures: &[&str]) -> String {
    let mut drains = model("Drains", "WASTEWATER", Unit::Millimetre);
    let mut end = drains.outfall(fall.unwrap_or(2.0), mm);
    if fall.is_none() {
        end = drains.bend(end, DVec3::Z);
    }
    end = drains.pipe(end, length);
    for kind in fixtures {
        let (run, branch) = drains.tee(end, DVec3::Y);
        drains.terminal(branch, kind, "Fixture");
        end = run;
    }
    drains.device(end, ["STACKTERMINAL", "COWL", "Cowl"], &[]);
    drains.finish()
}

/// With 96% of the outside as the bore, 32 mm is DN 30, 63 is DN 60, 80 is DN 80, 90 is DN 90 and 110 is DN 100.
#[test]
fn a_branch_and_a_stack_have_least_sizes_and_capacities_of_their_own() {
    let (basin, bath, wc) = ("WASHHANDBASIN", "BATH", "TOILETPAN");
    for (fall, size, fixtures, status) in [
        (Some(2.0), [32.0, 2.0], &[basin][..], "fail"),
        (Some(2.0), [40.0, 2.0], &[basin], "pass"),
        (Some(2.0), [80.0, 2.0], &[wc], "fail"),
        (Some(2.0), [90.0, 2.0], &[wc; 2], "pass"),
        (Some(2.0), [90.0, 2.0], &[wc; 3], "fail"),
        (Some(2.0), [63.0, 3.0], &[bath; 5], "pass"),
        (None, [63.0, 3.0], &[bath; 5], "fail"),
        (None, [50.0, 3.0], &[basin; 2], "fail"),
        (None, [63.0, 3.0], &[basin; 2], "pass"),
        (None, [90.0, 6.0], &[wc], "fail"),
        (None, [110.0, 6.0], &[wc], "pass"),
        // One fixture's own drop is no stack.
        (None, [40.0, 2.5], &[basin], "pass"),
        (None, [90.0, 0.8], &[wc], "pass"),
    ] {
        let model = drain(fall, size, fixtures);
        assert_eq!(rows("drainage", &model, "")[0]["status"], status, "{fall:?} {size:?} {fixtures:?}");
        assert_eq!(faults(&model, "") == ["drain-over-capacity"], status == "fail", "{size:?}");
    }
}

/// Tables for sewers give 0.22% at 300 mm and 0.08% at 600 mm.
#[test]
fn a_sewer_of_any_size_needs_a_fall() {
    for (mm, fall, is_flat) in
        [(315.0, 0.0, true), (315.0, 0.17, true), (315.0, 0.22, false), (630.0, 0.05, true), (630.0, 0.08, false)]
    {
        let model = drain(Some(fall), [mm, 20.0], &["TOILETPAN"]);
        assert_eq!(faults(&model, "") == ["drain-fall"], is_flat, "{mm} mm at {fall}%");
    }
}

/// A stack, and a branch at `fall` per cent to a sink, from whose end a second way leads to the stack: up a vent pipe to
/// a point above, or as a bypass to the same tee.
fn ring(fall: f64, is_vent: bool) -> String {
    let mut drains = model("Drains", "WASTEWATER", Unit::Metre);
    let end = drains.outfall(2.0, 110.0);
    let end = drains.pipe(end, 2.0);
    let end = drains.bend(end, DVec3::Z);
    let (stack, branch) = drains.tee(end, rising(DVec3::Y, fall));
    let branch = drains.pipe(branch.sized(50.0), 2.0);
    let (onward, side) = drains.tee(branch, if is_vent { DVec3::Z } else { DVec3::X });
    drains.terminal(onward, "SINK", "Sink");
    let stack = if is_vent { drains.pipe(stack, 1.5) } else { stack };
    let (stack, joint) = drains.tee(stack, DVec3::Y);
    drains.device(stack, ["STACKTERMINAL", "COWL", "Cowl"], &[]);
    let side = if is_vent {
        let top = drains.pipe(side, 1.5);
        let top = drains.bend(top, DVec3::NEG_Y);
        drains.pipe(top, 2.0)
    } else {
        side
    };
    drains.connect(side.port, joint.port);
    drains.finish()
}

#[test]
fn a_vent_makes_no_ring_and_a_ring_is_still_checked_for_its_fall() {
    for (fall, is_vent, status) in
        [(2.0, true, "pass"), (0.0, true, "fail"), (2.0, false, "unknown"), (0.0, false, "unknown")]
    {
        let model = ring(fall, is_vent);
        let flat = with("", &model, "check --select drain-fall").list("findings");
        let expected = (fall == 0.0).then(|| id_of(line_with(&model, "'PVC pipe 50 mm',$,$,#")));
        assert_eq!(
            Vec::from_iter(flat.iter().filter_map(|own| own["entity"].as_u64())),
            Vec::from_iter(expected),
            "{fall} {is_vent}"
        );
        assert_eq!(rows("drainage", &model, "")[0]["status"], status, "{fall} {is_vent}");
    }
}
