use super::*;
use glam::DVec3;
use testkit::plumbing::{End, Plumbing, Unit};
use testkit::services::{model, rising};

const EXAMPLE: &str = include_str!("../../../examples/drainage.ifc");

/// Laid upstream from a manhole.
fn drains(fall: f64, mm: f64, lay: impl Fn(&mut Plumbing, End)) -> String {
    let mut drains = model("Drains", "WASTEWATER", Unit::Millimetre);
    let end = drains.outfall(fall, mm);
    let end = drains.pipe(end, 4.0);
    lay(&mut drains, end);
    drains.finish()
}

fn fixtures(drains: &mut Plumbing, mut end: End, kinds: &[&str]) {
    for kind in &kinds[1..] {
        let (run, branch) = drains.tee(end, DVec3::Y);
        drains.terminal(branch, kind, "Fixture");
        end = run;
    }
    drains.terminal(end, kinds[0], "Fixture");
}

/// The pipe into the manhole.
fn last_pipe(model: &str, settings: &str) -> Value {
    rows("drainage", model, settings)[0]["path"].as_array().unwrap().iter().nth_back(1).unwrap().clone()
}

#[test]
fn units_are_summed_and_the_flow_is_never_below_the_largest() {
    let model = drains(2.0, 110.0, |drains, end| fixtures(drains, end, &["TOILETPAN", "WASHHANDBASIN", "BATH"]));
    assert_eq!(rows("drainage", &model, "").iter().map(|row| &row["units"]).collect::<Vec<_>>(), [0.5, 0.8, 2.0]);
    near(&last_pipe(&model, "")["total_units"], 3.3, 1e-9);
    // 0.5 · √3.3 is 0.91, and 1.2 · √3.3 is 2.18.
    near(&last_pipe(&model, "")["flow_l_s"], 2.0, 1e-9);
    near(&last_pipe(&model, "drainage.frequency_factor = 1.2")["flow_l_s"], 2.18, 0.001);
    assert_eq!(faults(&model, ""), [""; 0]);
}

/// Half full, a bore of 96 mm has its own hydraulic diameter. At 2%, √(2·g·D·I) is 0.1941 m/s, and
/// v = -2 · 0.1941 · log(0.002808 + 0.000176) = 0.980 m/s, which in 0.003619 m² is 3.55 L/s.
#[test]
fn a_drain_carries_what_colebrook_white_gives() {
    let model = drains(2.0, 100.0, |drains, end| fixtures(drains, end, &["TOILETPAN"; 8]));
    near(&last_pipe(&model, "drainage.filling = 0.5")["capacity_l_s"], 3.55, 0.01);
    // Sixteen units at K = 1 are 4 L/s.
    assert_eq!(faults(&model, "[drainage]\nfilling = 0.5\nfrequency_factor = 1"), ["error drain-over-capacity"]);
    assert_eq!(faults(&model, "drainage.frequency_factor = 1"), [""; 0]);
}

#[test]
fn each_fault_of_a_pipe_is_one_finding_and_fails_the_fixture() {
    let basin = |fall, mm, upstream| {
        drains(fall, mm, |drains, end| {
            let (run, end) = drains.tee(end, rising(DVec3::Y, 2.0));
            drains.cap(run);
            let end = drains.pipe(end.sized(upstream), 1.0);
            drains.terminal(end, "WASHHANDBASIN", "Basin");
        })
    };
    for (model, fault, words) in [
        (basin(0.3, 110.0, 110.0), "warning drain-fall", "falls by 0.30%, and needs 0.50%"),
        (basin(0.8, 50.0, 50.0), "warning drain-fall", "needs 1.00%"),
        (basin(-1.0, 110.0, 110.0), "error drain-fall", "runs uphill, by 0.040 m"),
        (basin(2.0, 50.0, 110.0), "warning drain-narrows", "from DN 100 to DN 50"),
    ] {
        assert_eq!((faults(&model, ""), statuses(&rows("drainage", &model, ""))), (vec![fault.into()], vec!["fail"]));
        assert!(said(&model, "", fault.split(' ').nth(1).unwrap()).contains(words), "{words}");
    }
}

#[test]
fn a_stack_needs_a_vent_of_any_kind() {
    let stack = |top: fn(&mut Plumbing, End)| {
        let model = drains(2.0, 110.0, |drains, end| {
            let end = drains.bend(end, DVec3::Z);
            let end = drains.pipe(end, 1.5);
            let end = drains.pipe(end, 1.5);
            let (end, branch) = drains.tee(end, DVec3::Y);
            drains.terminal(branch, "TOILETPAN", "WC");
            let end = drains.pipe(end, 1.0);
            top(drains, end);
        });
        assert_eq!(statuses(&rows("drainage", &model, "")), ["pass"]);
        faults(&model, "")
    };
    assert_eq!(stack(|drains, end| drains.cap(end)), ["warning unvented-stack"]);
    assert_eq!(stack(|drains, end| _ = drains.device(end, ["VALVE", "ANTIVACUUM", "Air valve"], &[])), [""; 0]);
    assert_eq!(stack(|_, _| {}), ["warning dangling-port"]);
}

#[test]
fn an_open_end_is_the_outfall_unless_it_is_capped_or_another_is_named() {
    let mut drains = model("Drains", "WASTEWATER", Unit::Metre);
    let heading = rising(DVec3::X, -2.0);
    for (y, is_capped) in [(0.0, false), (5.0, false), (10.0, true)] {
        let kind = ["SANITARYTERMINAL", "BATH", "Bath"];
        let end = drains.plant(DVec3::Y * y, kind, &[(DVec3::ZERO, heading)], 50.0)[0];
        let end = drains.pipe(end, 2.0);
        is_capped.then(|| drains.cap(end));
    }
    let model = drains.finish();
    assert_eq!(statuses(&rows("drainage", &model, "")), ["pass", "pass", "fail"]);
    assert!(said(&model, "", "no-outfall").contains("no outfall drains bath"));
    let named = "drainage.elements.1002.source = true";
    assert_eq!(statuses(&rows("drainage", &model, named)), ["pass", "fail", "fail"]);
    assert_eq!(
        faults(&model, named),
        ["error no-outfall", "error no-outfall", "info split-system", "warning dangling-port"]
    );
}

#[test]
fn the_example_has_the_faults_that_it_names() {
    assert_eq!(faults(EXAMPLE, ""), ["error drain-over-capacity", "warning drain-fall"]);
    assert_eq!(statuses(&rows("drainage", EXAMPLE, "")), ["fail", "pass", "pass", "fail"]);
}
