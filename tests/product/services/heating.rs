use super::*;
use glam::DVec3;
use testkit::plumbing::Unit;
use testkit::services::model;

const EXAMPLE: &str = include_str!("../../../examples/heating.ifc");

fn circuit(pascals: f64) -> String {
    let mut heating = model("Heating", "HEATING", Unit::Metre);
    let ends = heating.boiler(26.9);
    let ends = heating.pump(ends, pascals);
    let ends = heating.both(ends, |pipes, end| pipes.pipe(end, 25.0));
    heating.radiator(ends, "Radiator", 0.2);
    heating.finish()
}

/// 0.2 L/s in a bore of 21.7 mm is 0.541 m/s and Re 11,480. With ε = 0.15 mm, Swamee and Jain give f = 0.0397, so the
/// 50.1 m lose 0.0397 · 50.1 / 0.0217 · 146.2 = 13.4 kPa.
#[test]
fn a_circuit_loses_on_its_way_out_and_back() {
    let row = &rows("heating", &circuit(15_000.0), "")[0];
    near(&row["pressure_drop_pa"], 13_400.0, 100.0);
    let sides: Vec<&str> = row["path"].as_array().unwrap().iter().map(|step| string(&step["side"])).collect();
    assert_eq!(sides, ["supply", "supply", "supply", "", "return", "return", "return"]);
    assert_eq!(faults(&circuit(15_000.0), ""), [""; 0]);
    assert_eq!(faults(&circuit(12_000.0), ""), ["error low-pump-pressure"]);
    assert_eq!(faults(&circuit(15_000.0), "heating.elements.1006.loss_kpa = 2"), ["error low-pump-pressure"]);
}

/// 8,372 W over 10 K are 0.2 kg/s.
#[test]
fn an_output_gives_a_flow_once_the_temperatures_are_set() {
    let model = circuit(15_000.0).replace(
        "'VolumetricFlowRate',$,IFCVOLUMETRICFLOWRATEMEASURE(0.0002)",
        "'OutputCapacity',$,IFCPOWERMEASURE(8372.)",
    );
    assert!(said(&model, "", "missing-input").contains("heating.temperature_difference_k"));
    near(&rows("heating", &model, "heating.temperature_difference_k = 10")[0]["flow_l_s"], 0.2, 1e-6);
}

#[test]
fn a_radiator_with_an_open_return_fails_alone() {
    assert_eq!(statuses(&rows("heating", EXAMPLE, "")), ["pass", "pass", "fail"]);
    assert!(said(EXAMPLE, "", "no-return").contains("there is no way back from space heater"));
}

/// Each could be reached from the boiler through the other, backwards.
#[test]
fn two_radiators_on_one_broken_return_are_one_finding() {
    let mut heating = model("Heating", "HEATING", Unit::Metre);
    let [flow, back] = heating.boiler(26.9);
    let flow = heating.pipe(flow, 2.0);
    heating.is_reversed = true;
    let back = heating.pipe(testkit::plumbing::End { at: back.at + DVec3::X, ..back.handed_over() }, 1.0);
    heating.is_reversed = false;
    let [flow, back] = heating.both([flow, back], |pipes, end| pipes.tee(end, DVec3::Y));
    heating.radiator([flow.0, back.0], "A", 0.02);
    heating.radiator([flow.1, back.1], "B", 0.02);
    let model = heating.finish();
    assert_eq!(statuses(&rows("heating", &model, "")), ["fail"; 2]);
    assert!(said(&model, "", "no-return").contains("and 1 more consumer to boiler"));
}

#[test]
fn radiators_in_series_have_their_way_back() {
    let mut heating = model("Heating", "HEATING", Unit::Metre);
    let [flow, back] = heating.boiler(26.9);
    let flow = heating.pipe(flow, 2.0);
    let flow = heating.in_line(flow, "SPACEHEATER", "RADIATOR", "First");
    let flow = heating.pipe(flow, 2.0);
    heating.is_reversed = true;
    let back = heating.pipe(back, 4.1);
    heating.is_reversed = false;
    heating.radiator([flow, back], "Second", 0.02);
    let model = heating.finish();
    assert_eq!(faults(&model, ""), ["info missing-input"]);
    assert!(said(&model, "", "missing-input").contains("in series"));
}
