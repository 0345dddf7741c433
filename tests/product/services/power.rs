use super::*;
use testkit::plumbing::{End, Plumbing, Unit};
use testkit::services::model;

const EXAMPLE: &str = include_str!("../../../examples/power.ifc");
const SOCKET: [&str; 3] = ["OUTLET", "POWEROUTLET", "Socket"];

fn wired(lay: impl Fn(&mut Plumbing, End)) -> String {
    let mut wiring = model("Power", "ELECTRICAL", Unit::Millimetre);
    let way = wiring.board(1)[0];
    lay(&mut wiring, way);
    wiring.finish()
}

/// 30 m of 2.5 mm² to a load with these properties.
fn circuit(kind: [&str; 3], properties: &[(&str, &str)]) -> String {
    wired(|wiring, way| {
        let end = wiring.cable(way, 30.0, 2.5);
        wiring.device(end, kind, &[]);
        wiring.state("Pset_ElectricalDeviceCommon", properties);
    })
}

const AMPERES: (&str, &str) = ("RatedCurrent", "IFCELECTRICCURRENTMEASURE(16.)");

/// 2 · 0.0225 · 30 / 2.5 · 16 = 8.64 V, of 230.
#[test]
fn sixteen_amperes_drop_enough_to_fail_a_light_but_not_a_socket() {
    let socket = &rows("power", &circuit(SOCKET, &[AMPERES]), "")[0];
    near(&socket["voltage_drop_percent"], 3.7565, 1e-4);
    assert_eq!(socket["status"], "pass");
    for assumed in ["copper", "single-phase", "230 V"] {
        assert!(socket["assumptions"].to_string().contains(assumed));
    }
    let light = circuit(["LIGHTFIXTURE", "POINTSOURCE", "Light"], &[("Power", "..IFCPOWERMEASURE(3680.)")]);
    assert!(said(&light, "", "voltage-drop").contains("loses 3.76% of its voltage from board"));
}

#[test]
fn phases_power_factor_and_metal_count() {
    let drop = |properties: &[(&str, &str)], settings| {
        rows("power", &circuit(SOCKET, properties), settings)[0]["voltage_drop_percent"].clone()
    };
    // 0.27 Ω · 16 A = 4.32 V, of 400 / √3.
    near(&drop(&[AMPERES, ("NumberOfPoles", "IFCINTEGER(3)")], ""), 1.8706, 1e-4);
    // 2 · (0.27 · 0.8 + 0.0024 · 0.6) · 16 = 6.958 V.
    near(&drop(&[AMPERES, ("PowerFactor", "IFCNORMALISEDRATIOMEASURE(0.8)")], ""), 3.0253, 1e-4);
    near(&drop(&[AMPERES], "power.conductor = 'aluminium'"), 3.7565 * 0.036 / 0.0225, 1e-3);
}

/// The feeder loses 2 · 0.0225 · 20 / 10 · 15 = 1.35 V, then 2.7 V to the first socket and 0.9 V more to the second.
#[test]
fn the_drop_adds_up_through_a_board_and_along_a_chain() {
    let model = wired(|wiring, way| {
        let end = wiring.cable(way, 20.0, 10.0);
        let kind = ["ELECTRICDISTRIBUTIONBOARD", "CONSUMERUNIT", "Flat"];
        let end = wiring.device(end, kind, &[(end.heading, end.heading)])[0];
        let end = wiring.cable(end, 10.0, 2.5);
        let end = wiring.load(end, SOCKET, 10.0, true).unwrap();
        let end = wiring.cable(end, 10.0, 2.5);
        wiring.load(end, SOCKET, 5.0, false);
    });
    let rows = rows("power", &model, "");
    near(&rows[0]["voltage_drop_percent"], 4.05 / 2.3, 1e-4);
    near(&rows[1]["voltage_drop_percent"], 4.95 / 2.3, 1e-4);
    let id = |name| crate::support::id_of(crate::support::element(&model, name));
    assert_eq!([&rows[1]["source"], &rows[1]["served_by"]], [id("Board"), id("Flat")]);
}

#[test]
fn a_cable_with_no_section_leaves_a_lower_bound() {
    let model = wired(|wiring, way| {
        let end = wiring.cable(way, 30.0, 2.5);
        let end = wiring.pipe(end, 30.0);
        wiring.load(end, SOCKET, 16.0, false);
    });
    let row = &rows("power", &model, "")[0];
    near(&row["voltage_drop_percent"], 3.7565, 1e-4);
    assert_eq!(row["status"], "unknown");
    assert!(said(&model, "", "missing-input").contains("CrossSectionalArea, or set power.section_mm2"));
    near(&rows("power", &model, "power.section_mm2 = 2.5")[0]["voltage_drop_percent"], 7.513, 1e-3);
    // The section that the settings gave becomes a property.
    let after = sized("power", &model, "power.section_mm2 = 1.5");
    assert_eq!(statuses(&rows("power", &after, "")), ["pass"]);
}

/// 45 m at 16 A drop 9.39% in 1.5 mm², 5.63% in 2.5 and 3.52% in 4.
#[test]
fn sizing_picks_the_least_section_and_changes_one_number() {
    assert_eq!(faults(EXAMPLE, ""), ["error voltage-drop"]);
    let changes = with("", EXAMPLE, "size power").list("changes");
    assert_eq!(changes.iter().map(|change| [&change["from"], &change["to"]]).collect::<Vec<_>>(), [[1.5, 4.0]]);
    let after = sized("power", EXAMPLE, "");
    let changed: Vec<_> = after.lines().zip(EXAMPLE.lines()).filter(|(new, old)| new != old).collect();
    assert!(matches!(changed[..], [(new, _)] if new.contains("IFCAREAMEASURE(0.000004)")), "{changed:?}");
}
