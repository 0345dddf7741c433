//! What a system carries and what an element is, where the file does not say so outright.

use crate::support::*;
use serde_json::Value;
use testkit::DVec3;
use testkit::plumbing::{End, Plumbing, Schema, Unit};
use testkit::services::model;

const HEATING: &str = include_str!("../../examples/heating.ifc");

/// With no type on its one system or on its ports, so that only this name is left.
pub fn in_system_named(model: &str, name: &str) -> String {
    let system = line_with(model, "=IFCDISTRIBUTIONSYSTEM(");
    let (start, kind) = (system.split(",'").next().unwrap(), system.rsplit(',').next().unwrap());
    model.replace(system, &format!("{start},'{name}',$,$,$,$);")).replace(&format!(",{kind}"), ",$);")
}

fn verdicts(model: &str, settings: &str) -> Vec<String> {
    brief(&worst_causes(model, settings))
}

#[test]
fn a_heating_system_stays_one_under_a_name_with_words_for_water() {
    assert!(verdicts(HEATING, "")[0].starts_with("error no-return"));
    for name in ["Warmwasserheizung", "Low temperature hot water", "Heating hot water supply", "Warmwasser", "S-01"] {
        assert_eq!(verdicts(&in_system_named(HEATING, name), ""), verdicts(HEATING, ""), "{name}");
    }
}

#[test]
fn drinking_water_is_no_drain_for_being_called_sanitary() {
    assert!(verdicts(HOUSE, "").iter().any(|cause| cause.starts_with("error low-pressure")));
    for name in ["Sanitary cold water", "Sanitaer Kaltwasser", "Sanitary"] {
        assert_eq!(verdicts(&in_system_named(HOUSE, name), ""), verdicts(HOUSE, ""), "{name}");
    }
}

#[test]
fn the_settings_name_a_medium_for_the_analyses_too() {
    let model = in_system_named(HOUSE, "Kreds 7");
    let rows = |settings| with(settings, &model, "analyze water").list("terminals");
    let count = |settings| rows(settings).iter().filter(|row| row["head_m"].is_number()).count();
    assert_eq!((count(""), count("systems.functions.heating = ['kreds']")), (5, 0));
}

/// 4 m of pipe below a tank, and then the rest.
fn from_tank(schema: Schema, rest: impl FnOnce(&mut Plumbing, End)) -> String {
    let mut water = Plumbing::new("Test", schema, Unit::Metre, &[("Ground", 0.0)]);
    let end = water.tank(DVec3::Z * 10.0, 25.0);
    let end = water.pipe(end, 4.0);
    rest(&mut water, end);
    water.finish()
}

/// An IfcFlowTerminal whose type object says nothing, as Revit writes them.
fn bare_terminal(name: &str) -> String {
    let model = from_tank(Schema::Ifc2x3, |water, end| _ = water.terminal(end, "BATH", name));
    model.replace("IFCSANITARYTERMINALTYPE", "IFCDISTRIBUTIONELEMENTTYPE").replace(",.BATH.)", ")")
}

#[test]
fn a_bare_terminal_is_what_its_name_and_its_medium_show_and_says_so() {
    let typed = terminals(from_tank(Schema::Ifc2x3, |water, end| _ = water.terminal(end, "BATH", "Any")));
    let model = bare_terminal("FIXT-Tub:1700");
    let row = &terminals(&model)[0];
    assert_eq!((&row["status"], &row["head_m"]), (&"pass".into(), &typed[0]["head_m"]));
    assert!(row["assumptions"].to_string().contains("what its name and its ports show"));
    let elements = run("graph - --format json", &model).list("elements");
    let inferred: Vec<&Value> = elements.iter().filter_map(|element| element.get("inferred")).collect();
    assert_eq!(inferred.len(), 1);
    assert_eq!(
        (string(&inferred[0]["class"]), string(&inferred[0]["predefined_type"])),
        ("IfcSanitaryTerminal", "BATH")
    );
    assert!(string(&inferred[0]["evidence"]).contains("by its name and because it carries drinking water"));
}

#[test]
fn a_terminal_of_no_known_kind_is_an_unknown_row_that_names_the_setting() {
    // The second has the letters of `tub`, and not the word.
    for name in ["Model 7", "Tubular unit"] {
        let model = bare_terminal(name);
        assert_eq!(terminals(&model)[0]["status"], "unknown");
        assert!(run("analyze water -", &model).out.contains("water.families"), "{name}");
        let set = with(&format!("water.families.'{name}'.fixture = 'BATH'"), &model, "analyze water");
        assert_eq!(set.list("terminals")[0]["status"], "pass");
    }
}

#[test]
fn a_name_does_not_overrule_a_medium_or_a_stated_type() {
    let is_inferred = |model: &str| run("graph - --format json", model).out.contains("\"evidence\"");
    assert!(is_inferred(&bare_terminal("Sink")));
    assert!(!is_inferred(&bare_terminal("Heat sink").replace("Domestic cold water", "Supply air")));
    assert!(!is_inferred(&from_tank(Schema::Ifc4, |water, end| _ = water.terminal(end, "BATH", "Shower"))));
}

/// 4.6 m of static head, less 4 m of pipe at 0.048454 m/m and the 9.80665 kPa that are set.
#[test]
fn water_passes_through_a_heater_and_a_closed_vessel() {
    let kinds = [
        ("ELECTRICAPPLIANCE", "FREESTANDINGWATERHEATER", "Unit"),
        ("TANK", "VESSEL", "Unit"),
        ("BUILDINGELEMENTPROXY", "", "Water heater 28 kW"),
    ];
    for (class, predefined, name) in kinds {
        let model = from_tank(Schema::Ifc4, |water, end| {
            let end = water.in_line(end, class, predefined, name);
            water.terminal(end, "BATH", "Bath");
        });
        let rows = with("water.elements.1003.loss_kpa = 9.80665", &model, "analyze water").list("terminals");
        assert_eq!(rows.len(), 1, "{class}");
        assert!((rows[0]["head_m"].as_f64().unwrap() - (3.6 - 4.0 * 0.048454)).abs() < 1e-4, "{class}: {}", rows[0]);
    }
}

#[test]
fn a_heat_pump_feeds_its_circuit_whatever_type_it_is_given() {
    let model = HEATING.replace("IFCBOILER", "IFCUNITARYEQUIPMENT").replace(".WATER.", ".AIRCONDITIONINGUNIT.");
    let statuses = |model: &str| -> Vec<Value> {
        with("", model, "analyze heating").list("terminals").iter().map(|row| row["status"].clone()).collect()
    };
    assert_eq!(statuses(&model.replace("'Boiler'", "'Heat pump 8 kW'")), ["pass", "pass", "fail"]);
    assert_eq!(statuses(&model).len(), 4);
}

#[test]
fn shutting_off_the_boiler_leaves_the_radiators_dry_in_ifc2x3s_classes_too() {
    let model = HEATING.replace("=IFCSPACEHEATER(", "=IFCENERGYCONVERSIONDEVICE(");
    let model: String = model
        .split_inclusive('\n')
        .map(|line| if line.contains("=IFCENERGYCONVERSIONDEVICE(") { line.replace(",$);", ");") } else { line.into() })
        .collect();
    let trace = run(&format!("trace - --from {} --isolate", id_of(element(HEATING, "Boiler"))), model).out;
    assert!(trace.contains("3 terminals then go dry"), "{trace}");
}

#[test]
fn what_only_carries_signals_or_cables_is_no_load() {
    let mut wiring = model("Power", "ELECTRICAL", Unit::Metre);
    let kinds = [
        ["OUTLET", "POWEROUTLET", "Socket"],
        ["COMMUNICATIONSAPPLIANCE", "MODEM", "Modem"],
        ["UNITARYCONTROLELEMENT", "THERMOSTAT", "Room unit"],
        ["CABLECARRIERSEGMENT", "CABLETRUNKINGSEGMENT", "Trunking"],
    ];
    for (way, kind) in wiring.board(4).into_iter().zip(kinds) {
        let end = wiring.cable(way, 5.0, 2.5);
        wiring.device(end, kind, &[]);
    }
    let model = in_system_named(&wiring.finish(), "Floor 1");
    let rows = with("", &model, "analyze power").list("terminals");
    assert_eq!(rows.iter().map(|row| string(&row["name"])).collect::<Vec<_>>(), ["Socket"]);
}

#[test]
fn the_blind_side_of_an_end_cap_is_no_open_end() {
    let open_port = |name: &str| {
        let model = from_tank(Schema::Ifc4, |water, end| _ = water.in_line(end, "PIPEFITTING", "NOTDEFINED", name));
        with("", &model, "check --select dangling-port").list("findings")[0]["severity"].clone()
    };
    assert_eq!(["End cap DN 25", "Endkappe", "Coupling"].map(open_port), ["hint", "hint", "warning"]);
}

#[test]
fn a_fitting_with_eight_ports_is_not_advised_to_be_a_bend() {
    let advice = |name: &str| {
        let outlets: Vec<_> = (1..8).map(|step| (DVec3::X * 0.1 * f64::from(step), DVec3::Y)).collect();
        let model =
            from_tank(Schema::Ifc4, |water, end| _ = water.device(end, ["PIPEFITTING", "NOTDEFINED", name], &outlets));
        wording(&with("", &model, "check --select missing-predefined-type").list("findings")[0])
    };
    assert!(advice("Plate heat exchanger").contains("IfcHeatExchanger"));
    assert!(advice("Part 7").contains("manifold") && !advice("Part 7").contains("BEND"));
}

/// 4 m of lift, 0.194 m of loss and the 1 m that the bath needs are 5.194 m, which is rounded up.
#[test]
fn a_main_arrives_at_the_free_end_of_a_pipe_that_has_no_port_there() {
    let mut water = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let outlet = water.service_pipe(DVec3::ZERO, DVec3::Z, 4.0, 25.0);
    water.terminal(outlet, "BATH", "Bath");
    let model = water.finish();
    let nests = line_with(&model, &format!("$,$,#{},(", outlet.element));
    let inlet = follow(&model, nests, 2);
    let model = model.replace(nests, &nests.replace(&format!("#{},", id_of(inlet)), "")).replace(inlet, "");
    assert!(
        run("analyze water -", &model).out.contains(&format!("the inlet at pipe #{} needs 5.20 m", outlet.element))
    );
    let row = &with("water.supply_kpa = 98.0665", &model, "analyze water").list("terminals")[0];
    assert!((row["head_m"].as_f64().unwrap() - (6.0 - 4.0 * 0.048454)).abs() < 1e-4, "{row}");
}
