//! Where terminals are cut off from a source that the model has, the break is named.

use crate::support::*;
use serde_json::Value;
use testkit::DVec3;
use testkit::plumbing::{End, Plumbing, Schema, Unit};
use testkit::services::{model, rising};

/// Where a run goes on after a gap, or after an overlap if that is negative.
fn parted(end: End, gap: f64) -> End {
    End { at: end.at + end.heading * gap, ..end.handed_over() }
}

/// One radiator on the boiler's side of the break, and two beyond it.
pub fn parted_circuit(gap: f64) -> String {
    let mut heating = model("Heating", "HEATING", Unit::Metre);
    let ends = heating.boiler(26.9);
    let ends = heating.pump(ends, 20_000.0);
    let [flow, back] = heating.both(ends, |pipes, end| pipes.tee(end, DVec3::Y));
    heating.radiator([flow.1, back.1], "Near", 0.02);
    let ends = heating.both([flow.0, back.0], |pipes, end| pipes.pipe(end, 3.0));
    let ends = heating.both(ends, |pipes, end| pipes.pipe(parted(end, gap), 2.0));
    let [flow, back] = heating.both(ends, |pipes, end| pipes.tee(end, DVec3::Y));
    heating.radiator([flow.1, back.1], "Far", 0.02);
    heating.radiator([flow.0, back.0], "Last", 0.02);
    heating.finish()
}

pub fn parted_duct(gap: f64) -> String {
    let mut air = model("Supply air", "VENTILATION", Unit::Metre);
    let end = air.fan(Some(90.0), 250.0);
    let end = air.pipe(end, 3.0);
    let end = air.pipe(parted(end, gap), 2.0);
    air.diffuser(end, "Office", Some(40.0));
    air.finish()
}

/// The shower's pipe starts in the middle of a tee that has no port for it.
pub fn branch_inside_tee() -> String {
    let mut water = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let end = water.tank(DVec3::Z * 10.0, 25.0);
    let before = water.pipe(end, 4.0);
    let end = water.in_line(before, "PIPEFITTING", "CONNECTOR", "Tee");
    water.terminal(end, "BATH", "Bath");
    let end = water.pipe(End { heading: DVec3::X, ..parted(before, 0.05) }, 2.0);
    water.terminal(end, "SHOWER", "Shower");
    water.finish()
}

fn tagged(model: &str, tag: u32) -> u64 {
    id_of(line_with(model, &format!("'{tag}'")))
}

#[track_caller]
fn only_cause(model: &str) -> Value {
    let mut causes = worst_causes(model, "");
    assert_eq!(causes.len(), 1, "{causes:#?}");
    causes.remove(0)
}

/// The one cause is an error on the element with the first Tag, and names that with the second.
#[track_caller]
fn breaks_between(model: &str, tags: [u32; 2], words: &[&str]) {
    let (cause, [cut_off, served]) = (only_cause(model), tags.map(|tag| tagged(model, tag)));
    assert_eq!(brief(std::slice::from_ref(&cause)), [format!("error unsupplied-terminal #{cut_off}")]);
    let message = string(&cause["message"]);
    assert!(message.contains(&format!("#{served} ")) && words.iter().all(|own| message.contains(own)), "{message}");
}

#[test]
fn a_circuit_that_parts_is_one_error_with_its_gap_or_overlap() {
    breaks_between(&parted_circuit(0.3), [1009, 1007], &["2 terminals", "300 mm apart"]);
    breaks_between(&parted_circuit(-0.4), [1009, 1007], &["2 terminals", "overlap by 400 mm"]);
    assert!(wording(&only_cause(&parted_circuit(0.3))).contains("it also breaks"));
    assert_eq!(run("check -", parted_circuit(0.3)).status, 1);
}

#[test]
fn a_duct_breaks_where_a_whole_length_of_it_is_missing() {
    breaks_between(&parted_duct(0.2), [1003, 1002], &["200 mm apart"]);
    breaks_between(&parted_duct(8.0), [1003, 1002], &["8.00 m apart"]);
}

#[test]
fn a_cable_and_a_drain_break_too() {
    let mut wiring = model("Power", "ELECTRICAL", Unit::Metre);
    let way = wiring.board(1)[0];
    let end = wiring.cable(way, 5.0, 2.5);
    let end = wiring.cable(parted(end, 0.25), 5.0, 2.5);
    wiring.load(end, ["OUTLET", "POWEROUTLET", "Socket"], 16.0, false);
    breaks_between(&wiring.finish(), [1003, 1002], &["no source reaches", "250 mm apart"]);

    let mut drains = model("Foul water", "WASTEWATER", Unit::Metre);
    let end = drains.outfall(2.0, 110.0);
    let end = drains.pipe(end, 3.0);
    let (end, branch) = drains.tee(end, rising(DVec3::Y, 2.0));
    drains.terminal(branch, "TOILETPAN", "WC");
    let end = drains.pipe(end, 2.0);
    let end = drains.pipe(parted(end, 0.3), 2.0);
    drains.terminal(end, "SINK", "Sink");
    let model = drains.finish();
    breaks_between(&model, [1006, 1005], &["no outfall drains", "300 mm apart"]);
    let rows = with("", &model, "analyze drainage").list("terminals");
    assert_eq!(rows.iter().map(|row| string(&row["status"])).collect::<Vec<_>>(), ["pass", "unknown"]);
}

#[test]
fn a_pipe_that_ends_inside_a_fitting_names_that_fitting() {
    breaks_between(&branch_inside_tee(), [1005, 1003], &["ends inside", "has no port for it"]);
}

#[test]
fn what_is_cut_off_with_no_end_in_reach_is_a_warning_that_claims_no_spot() {
    let model = parted_duct(40.0);
    let unsupplied = with("", &model, "check --select unsupplied-terminal").list("findings");
    assert_eq!(brief(&unsupplied), [format!("warning unsupplied-terminal #{}", id_of(element(&model, "Office")))]);
    assert!(!wording(&unsupplied[0]).contains("apart"));
    let fed_there = with("air.elements.1003.source = true", &model, "check --select unsupplied-terminal");
    assert_eq!(fed_there.list("findings"), [Value::Null; 0]);
}

#[test]
fn a_break_can_be_accepted_by_its_first_terminal_too() {
    let model = parted_duct(0.2);
    for line in [element(&model, "Office"), line_with(&model, "'1003'")] {
        let settings = format!("accepted.unsupplied-terminal = ['{}']", global_id(line));
        assert_eq!(with(&settings, &model, "check --select unsupplied-terminal").list("findings"), [Value::Null; 0]);
    }
}

#[test]
fn with_no_source_in_the_model_nothing_is_cut_off() {
    let mut air = model("Supply air", "VENTILATION", Unit::Metre);
    let end = air.pipe(End { element: 0, port: 0, at: DVec3::ZERO, heading: DVec3::X, mm: 250.0 }, 3.0);
    let end = air.pipe(parted(end, 0.2), 2.0);
    air.diffuser(end, "Office", Some(40.0));
    let model = air.finish();
    assert!(
        worst_causes(&model, "").iter().any(|cause| wording(cause).contains("a gap of 200 mm")),
        "{:#?}",
        worst_causes(&model, "")
    );
    assert!(!brief(&check(&model)).iter().any(|finding| finding.contains("unsupplied-terminal")));
}

/// A main that is open at one end, and so many stubs. Then a length is missing, with a bend on each side of it.
pub fn house_on_a_main(stubs: usize) -> String {
    let mut water = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let mut end = water.service_pipe(DVec3::ZERO, DVec3::X, 2.0, 25.0);
    for _ in 0..stubs {
        let (run, branch) = water.tee(end, DVec3::Y);
        water.pipe(branch, 1.0);
        end = water.pipe(run, 1.0);
    }
    let end = water.bend(end, DVec3::Z);
    let end = water.bend(parted(end, 2.5), DVec3::X);
    let end = water.pipe(end, 1.0);
    water.terminal(end, "BATH", "Bath");
    water.finish()
}

#[test]
fn a_gap_is_one_entry_ahead_of_other_open_ends_however_many() {
    let causes = worst_causes(&house_on_a_main(6), "");
    assert_eq!(causes.iter().map(|cause| cause["count"].as_u64().unwrap()).collect::<Vec<_>>(), [2, 7]);
    assert!(wording(&causes[0]).contains("across a gap of 2.50 m"), "{causes:#?}");
}

#[test]
fn the_far_side_of_a_gap_is_not_taken_for_a_street_main() {
    let model = house_on_a_main(0);
    assert_eq!(with("water.supply_kpa = 300", &model, "analyze water").list("terminals")[0]["status"], "unknown");
    let causes = worst_causes(&model, "water.elements.1001.supply_kpa = 300");
    assert_eq!(brief(&causes), [format!("error unsupplied-terminal #{}", tagged(&model, 1003))]);
}

#[test]
fn a_mixer_that_has_lost_one_of_its_two_pipes_does_not_pass() {
    let mut water = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let end = water.tank(DVec3::Z * 10.0, 25.0);
    let end = water.pipe(end, 4.0);
    let (run, branch) = water.tee(end, DVec3::X);
    let [first, second] = [run, branch].map(|end| water.pipe(end, 1.0));
    water.mixer([parted(second, 0.2), first], "SINK", "Sink");
    let model = water.finish();
    assert_eq!(terminals(&model)[0]["status"], "unknown");
    breaks_between(&model, [1006, 1005], &["200 mm apart"]);
}

#[test]
fn a_trace_leads_to_the_main_that_the_settings_name() {
    let model = on_open_mains();
    let command = format!("trace --from {}", id_of(element(&model, "Radiator")));
    let summary = |settings| with(settings, &model, &command).list("traces")[0]["summary"].to_string();
    assert!(summary("").contains("no source feeds"));
    assert!(summary("heating.elements.1001.source = true").contains("is fed by the main at pipe"));
}

#[test]
fn the_editor_reports_a_break_as_it_is_typed_and_as_it_is_mended() {
    let whole = parted_duct(0.0);
    let (mut client, mut buffer, diagnostics) = editing(&whole);
    assert!(!codes(&diagnostics).contains(&"unsupplied-terminal"));
    let origin = follow(&whole, follow(&whole, follow(&whole, line_with(&whole, "'1003'"), 1), 1), 0);
    let at = whole.find(origin).unwrap() + origin.find("3.3").unwrap();
    for (x, is_broken) in [("3.5", true), ("3.3", false)] {
        client.splice(&mut buffer, at, 3, x);
        let diagnostics = client.diagnostics(&buffer);
        let found = diagnostics.iter().find(|diagnostic| diagnostic["code"] == "unsupplied-terminal");
        assert_eq!(found.map(|found| found["severity"] == 1), is_broken.then_some(true), "{diagnostics:#?}");
    }
}

#[test]
fn a_pipe_with_no_ports_takes_the_place_of_the_link_that_is_declared_past_it() {
    let mut water = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let end = water.tank(DVec3::Z * 10.0, 25.0);
    let first = water.in_line(end, "PIPEFITTING", "CONNECTOR", "Coupling");
    let between = water.pipe(first.handed_over(), 2.0);
    let end = water.in_line(End { port: first.port, ..between }, "PIPEFITTING", "CONNECTOR", "Coupling");
    water.terminal(end, "BATH", "Bath");
    let model = water.finish();
    let nests = line_with(&model, &format!("$,$,#{},(", between.element));
    let ports = [0, 1].map(|nth| follow(&model, nests, 2 + nth));
    let model = ports.into_iter().chain([nests]).fold(model.clone(), |model, line| model.replace(line, ""));

    let links = run("graph - --format json", &model).list("links");
    assert_eq!(links.iter().filter(|link| link["via"][0]["entity"] == between.element).count(), 1, "{links:#?}");
    assert_eq!(brief(&check(&model)), [format!("warning missing-ports #{}", between.element)]);
    let path = terminals(&model)[0]["path"].clone();
    assert!(path.as_array().unwrap().iter().any(|step| step["entity"] == between.element && step["length_m"] == 2.0));
}

#[test]
fn a_port_that_is_written_twice_is_called_that() {
    let (inlet, outlet) = (([0.0; 3], ".SINK.,$,$"), ([2.0, 0.0, 0.0], ".SOURCE.,$,$"));
    let pipe = with_placed_ports(10, "PIPESEGMENT .RIGIDSEGMENT.", &[inlet, outlet, outlet]);
    let next = with_placed_ports(20, "VALVE .FAUCET.", &[([2.0, 0.0, 0.0], ".SINK.,$,$")]);
    let findings = check(ifc4(&(pipe + &next + &connects(30, 12, 21))));
    let said = wording(findings.iter().find(|finding| finding["entity"] == 13).unwrap());
    assert!(said.contains("repeats port #12") && !said.contains("in the air"), "{said}");
}

/// A radiator between two mains that are open at their other ends.
fn on_open_mains() -> String {
    let mut heating = model("Heating", "HEATING", Unit::Metre);
    let start = |z: f64| End { element: 0, port: 0, at: DVec3::Z * z, heading: DVec3::X, mm: 26.9 };
    let ends = heating.both([start(0.4), start(0.2)], |pipes, end| pipes.pipe(end, 25.0));
    heating.radiator(ends, "Radiator", 0.2);
    heating.finish()
}

/// The 50 m lose 13.4 kPa, as the tests of heating work out.
#[test]
fn open_mains_are_a_circuits_boundary() {
    assert_eq!(brief(&worst_causes(&on_open_mains(), "")), [""; 0]);
    for (kpa, status) in [(15, "pass"), (12, "fail")] {
        let settings = format!("heating.elements.1001 = {{ source = true, pump_pressure_kpa = {kpa} }}");
        let row = &with(&settings, &on_open_mains(), "analyze heating").list("terminals")[0];
        assert!(
            row["status"] == status && (row["pressure_drop_pa"].as_f64().unwrap() - 13_400.0).abs() < 100.0,
            "{row}"
        );
    }
}
