//! Heads against hand calculations.
//!
//! With J = 8.69e-4 · Q^1.75 / D^4.75 and Q = 0.3 · √(weights) L/s, in m/m:
//! J(1.0, 21.6 mm) = 0.048454, J(1.3, 27.8 mm) = 0.018385, J(0.3, 17.0 mm) = 0.052702, J(1.0, 17.0 mm) = 0.151130.

mod epanet;
mod reports;
mod series;
mod sizing;
mod sources;
mod standards;

use crate::support::*;
use serde_json::Value;
use testkit::DVec3;
use testkit::house::house;
use testkit::plumbing::{End, Plumbing, Schema, Unit};

/// A tank whose water stands at 10.5 m, and 4 m of 25 mm pipe straight down from it.
fn from_tank(rest: impl FnOnce(&mut Plumbing, End)) -> String {
    let mut plumbing = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let outlet = plumbing.tank(DVec3::Z * 10.0, 25.0);
    let end = plumbing.pipe(outlet, 4.0);
    rest(&mut plumbing, end);
    plumbing.finish()
}

/// Then one thing in line, 0.1 m long, and a bath: 4.6 m of static head.
fn through(class: &str, predefined: &str) -> String {
    from_tank(|plumbing, end| {
        let end = plumbing.in_line(end, class, predefined, "Device");
        plumbing.terminal(end, "BATH", "Bath");
    })
}

fn bath() -> String {
    from_tank(|plumbing, end| _ = plumbing.terminal(end, "BATH", "Bath"))
}

const J_25: f64 = 0.048454;

#[track_caller]
fn has(row: &Value, status: &str, head: f64) {
    assert!(
        row["status"] == status && (row["head_m"].as_f64().unwrap() - head).abs() < 1e-4,
        "expected {status} {head}: {row:#}"
    );
}

fn with_settings(model: &str, settings: &str) -> Vec<Value> {
    with(settings, model, "analyze water").list("terminals")
}

/// With one property in a set of its own, on the element of that name.
fn with_property(model: &str, name: &str, set: &str, properties: &[&str]) -> String {
    let single =
        |(property, id): (&&str, u32)| format!("#{id}=IFCPROPERTYSINGLEVALUE({},$);", property.replacen(',', ",$,", 1));
    let (data, ids): (String, Vec<String>) =
        properties.iter().zip(9110..).map(|pair| (single(pair), format!("#{}", pair.1))).unzip();
    let rest = format!("#9101=IFCPROPERTYSET('0000000000000000009101',#5,'{set}',$,({}));", ids.join(","));
    add(
        model,
        &format!(
            "{data}{rest}#9102=IFCRELDEFINESBYPROPERTIES('0000000000000000009102',#5,$,$,(#{}),#9101);",
            id_of(element(model, name))
        ),
    )
}

fn findings_with(model: &str, settings: &str) -> Vec<Value> {
    with(settings, model, "check").list("findings")
}

fn add(model: &str, data: &str) -> String {
    model.replace("ENDSEC;\nEND-", &format!("{}\nENDSEC;\nEND-", data.replace("(G,", "('0000000000000000000000',")))
}

#[test]
fn a_pipe_loses_by_its_length_and_a_valve_by_its_equivalent_length() {
    has(&terminals(bath())[0], "pass", 4.5 - J_25 * 4.0);
    has(&terminals(through("VALVE", "REGULATING"))[0], "pass", 4.6 - J_25 * (4.0 + 8.2));
}

#[test]
fn a_tee_is_charged_before_the_split_at_the_size_that_enters() {
    let mut plumbing = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let outlet = plumbing.tank(DVec3::Z * 10.0, 32.0);
    let end = plumbing.pipe(outlet, 4.0);
    let (run, branch) = plumbing.tee(end, DVec3::X);
    let end = plumbing.pipe(run.sized(25.0), 1.0);
    plumbing.terminal(end, "BATH", "Bath");
    let end = plumbing.pipe(branch.sized(20.0), 2.0);
    plumbing.terminal(end, "WASHHANDBASIN", "Basin");
    let rows = terminals(plumbing.finish());
    has(&rows[0], "pass", 5.6 - 0.018385 * (4.0 + 1.5) - J_25);
    has(&rows[1], "pass", 4.55 - 0.018385 * (4.0 + 3.5) - 0.052702 * 2.0);
}

#[test]
fn a_bend_is_90_degrees_above_67_and_a_half_even_with_arbitrary_port_axes_or_no_type() {
    for (degrees, equivalent) in [(45.0f64, 0.7), (67.0, 0.7), (68.0, 1.5), (90.0, 1.5)] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let model = from_tank(|plumbing, end| {
            let end = plumbing.bend(end, DVec3::new(sin, 0.0, -cos));
            plumbing.terminal(end, "BATH", "Bath");
        });
        let outlet_axes =
            follow(&model, follow(&model, model.lines().rfind(|line| line.contains("'Out'")).unwrap(), 1), 1);
        let arbitrary = model.replace(outlet_axes, &format!("{},$,$);", outlet_axes.split(',').next().unwrap()));
        for model in [&model, &arbitrary, &model.replace(".BEND.", ".NOTDEFINED.")] {
            has(&terminals(model)[0], "pass", 4.55 + 0.05 * cos - J_25 * (4.0 + equivalent));
        }
    }
}

#[test]
fn a_stated_diameter_comes_before_the_profile_and_a_nominal_one_after() {
    let with = |model: &str, name: &str| {
        let property = format!(
            "#901=IFCPROPERTYSINGLEVALUE('{name}',$,IFCPOSITIVELENGTHMEASURE({}),$);",
            if name == "InnerDiameter" { 0.017 } else { 0.02 }
        );
        let pipe = id_of(element(model, "PVC pipe 25 mm"));
        terminals(add(model, &format!("{property} #902=IFCPROPERTYSET(G,$,'P',$,(#901)); #903=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#{pipe}),#902);"))).remove(0)
    };
    let (model, narrow) = (bath(), 4.5 - 0.151130 * 4.0);
    has(&with(&model, "InnerDiameter"), "pass", narrow);
    has(&with(&model, "OuterDiameter"), "pass", narrow);
    has(&with(&model, "NominalDiameter"), "pass", 4.5 - J_25 * 4.0);
    let square = model.replace(
        line_with(&model, ",0.0125)"),
        &line_with(&model, ",0.0125)").replace("CIRCLE", "RECTANGLE").replace("0.0125", "0.1,0.1"),
    );
    has(&with(&square, "NominalDiameter"), "pass", narrow);
    has(&terminals(&square)[0], "unknown", 4.5);
}

/// Six million units from the origin, and turned about the vertical.
fn far_and_turned(model: &str) -> String {
    let root = line_with(model, "IFCLOCALPLACEMENT($,");
    let axes = "#9001=IFCAXIS2PLACEMENT3D(#9002,$,#9003); #9002=IFCCARTESIANPOINT((6000000.,-4000000.,900.)); #9003=IFCDIRECTION((0.6,0.8,0.));";
    add(&model.replace(root, &format!("#{}=IFCLOCALPLACEMENT($,#9001);", id_of(root))), axes)
}

#[test]
fn the_heads_are_the_same_in_any_schema_unit_and_place() {
    let heads = |model: &str| {
        terminals(model).iter().map(|row| format!("{:.4}", row["head_m"].as_f64().unwrap())).collect::<Vec<_>>()
    };
    let expected = heads(HOUSE);
    assert_eq!(expected.len(), 5);
    for schema in [Schema::Ifc2x3, Schema::Ifc4, Schema::Ifc4x3] {
        for unit in [Unit::Metre, Unit::Millimetre, Unit::Foot] {
            assert_eq!(heads(&house(schema, unit)), expected);
            assert_eq!(heads(&far_and_turned(&house(schema, unit))), expected);
        }
    }
}

#[test]
fn which_port_a_connection_names_first_does_not_matter() {
    let swap = |line: &str| match line.split(',').collect::<Vec<_>>()[..] {
        [a, b, c, d, first, second, e] if a.contains("CONNECTSPORTS") => {
            [a, b, c, d, second, first, e].join(",") + "\n"
        }
        _ => format!("{line}\n"),
    };
    let swapped: String = HOUSE.lines().map(swap).collect();
    assert_ne!(swapped, HOUSE);
    assert_eq!(terminals(swapped), terminals(HOUSE));
}

#[test]
fn an_unknown_loss_makes_the_head_an_upper_bound() {
    for (class, predefined) in [("VALVE", "MIXING"), ("FILTER", "STRAINER"), ("BUILDINGELEMENTPROXY", "")] {
        let model = through(class, predefined);
        let (device, bath) = (id_of(element(&model, "Device")), id_of(element(&model, "Bath")));
        has(&terminals(&model)[0], "unknown", 4.6 - J_25 * 4.0);
        has(&with_settings(&model, "water.required_head_m.BATH = 5")[0], "fail", 4.6 - J_25 * 4.0);
        let finding = check(&model).into_iter().find(|finding| finding["code"] == "unknown-pressure").unwrap();
        assert_eq!((&finding["entity"], &finding["related"][0]["entity"]), (&device.into(), &bath.into()));
    }
}

#[test]
fn past_a_pump_nothing_fails() {
    assert_eq!(with_settings(&through("PUMP", "ENDSUCTION"), "water.required_head_m.BATH = 5")[0]["status"], "unknown");
}

#[test]
fn an_untyped_terminal_makes_all_that_share_its_pipes_unknown() {
    let model = HOUSE.replace(".TOILETPAN.", ".NOTDEFINED.").replace("Bathroom WC", "Model 7");
    assert_eq!(
        terminals(&model).iter().map(|row| string(&row["status"]).to_string()).collect::<Vec<_>>(),
        ["unknown", "unknown", "fail", "unknown", "unknown"]
    );
    let unknown: Vec<Value> =
        check(&model).into_iter().filter(|finding| finding["code"] == "unknown-pressure").collect();
    assert_eq!(brief(&unknown), [format!("warning unknown-pressure #{}", id_of(element(HOUSE, "Bathroom WC")))]);
}

#[test]
fn pipes_that_all_lack_a_size_are_one_finding() {
    let findings = check(HOUSE.replace("'Body','SweptSolid'", "'Axis','SweptSolid'"));
    assert_eq!(findings.iter().filter(|finding| finding["code"] == "unknown-pressure").count(), 1);
}

#[test]
fn a_cut_off_piece_is_one_finding_and_its_code_tells_whether_the_model_has_a_tank() {
    let supply = |model: &str| {
        brief(&check(model))
            .into_iter()
            .filter(|finding| finding.contains("unsupplied") || finding.contains("source"))
            .collect::<Vec<_>>()
    };
    let (wc, tank) = (id_of(element(HOUSE, "Bathroom WC")), origin_of(HOUSE, "Cold water tank"));
    assert_eq!(
        supply(&HOUSE.replace(line_with(HOUSE, "CONNECTSPORTS"), "").replace(tank, &tank.replace(",0.))", ",0.5))"))),
        [format!("error unsupplied-terminal #{}", id_of(element(HOUSE, "PVC pipe 32 mm")))]
    );
    assert_eq!(supply(&HOUSE.replace(".STORAGE.", ".EXPANSION.")), [format!("info no-source #{wc}")]);
}

#[test]
fn a_heating_circuit_is_not_judged_as_drinking_water() {
    assert_eq!(terminals(HOUSE.replace(".DOMESTICCOLDWATER.", ".HEATING.")), [Value::Null; 0]);
}

#[test]
fn a_tank_with_no_body_has_its_water_at_the_outlet_and_says_so() {
    let model = bath().replacen("'Body','SweptSolid'", "'Axis','SweptSolid'", 1);
    let row = &terminals(&model)[0];
    has(row, "pass", 4.0 - J_25 * 4.0);
    assert!(row["assumptions"].to_string().contains("no body"));
    has(&with_settings(&model, "water.level_m = 1")[0], "pass", 5.0 - J_25 * 4.0);
}

#[test]
fn settings_override_each_table_and_are_named_as_the_origin() {
    let model = through("VALVE", "REGULATING");
    let row = |settings: &str| with_settings(&model, settings).remove(0);
    has(&row("water.level_m = 1.5"), "pass", 5.6 - J_25 * 12.2);
    has(&row("water.fittings = 'catalogue'"), "pass", 4.6 - J_25 * (4.0 + 11.4));
    has(&row("water.weights.BATH = 0.3\nwater.bores_mm.pvc.25 = 17"), "pass", 4.6 - 0.052702 * 12.2);
    let overridden = row("water.equivalent_lengths_m.REGULATING.25 = 1");
    has(&overridden, "pass", 4.6 - J_25 * 5.0);
    assert_eq!(overridden["path"][2]["length_origin"]["kind"], "setting");
    // 25 mm lies a quarter of the way from 20 to 40.
    has(
        &with_settings(&through("VALVE", "MIXING"), "water.equivalent_lengths_m.MIXING = { 20 = 2, 40 = 6 }")[0],
        "pass",
        4.6 - J_25 * 7.0,
    );
}

#[test]
fn a_user_defined_terminal_is_looked_up_by_name_or_else_assumed() {
    let named = |name: &str| from_tank(|plumbing, end| _ = plumbing.terminal(end, "USERDEFINED", name));
    let (assumed, valve) = (terminals(named("Spa")).remove(0), terminals(named("Flush valve")).remove(0));
    assert_eq!((assumed["weight"].as_f64(), string(&assumed["weight_origin"]["kind"])), (Some(1.0), "assumption"));
    assert_eq!((valve["weight"].as_f64(), valve["required_m"].as_f64()), (Some(32.0), Some(1.5)));
    assert_eq!(with_settings(&named("Spa"), "water.named_weights.Spa = 2.5")[0]["weight"], 2.5);
}

#[test]
fn inlets_that_are_written_as_sources_change_nothing() {
    let model = house(Schema::Ifc2x3, Unit::Metre);
    let is_port = |line: &str| line.contains("IFCDISTRIBUTIONPORT");
    let lines = model.lines().map(|line| if is_port(line) { line.replace(".SINK.", ".SOURCE.") } else { line.into() });
    assert_eq!(terminals(lines.collect::<Vec<_>>().join("\n")), terminals(&model));
}
