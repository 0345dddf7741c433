//! Numbers that are stored as text, and pressures that depend on the flow.

use super::*;

fn text(name: &str, text: &str) -> [String; 1] {
    [format!("IFCPROPERTYSINGLEVALUE('{name}',$,IFCLABEL('{text}'),$)")]
}

/// Of L/s and pascals.
fn curve(name: &str, points: [[f64; 2]; 2]) -> [String; 1] {
    let flows = points.map(|[flow, _]| format!("IFCVOLUMETRICFLOWRATEMEASURE({:?})", flow / 1000.0)).join(",");
    let pressures = points.map(|[_, pressure]| format!("IFCPRESSUREMEASURE({pressure:?})")).join(",");
    [format!("IFCPROPERTYTABLEVALUE('{name}',$,({flows}),({pressures}),$,$,$,$)")]
}

/// A tank 10 m up, a device with these properties, and a bath, which draws 0.3 L/s.
fn through_device([class, kind]: [&str; 2], properties: &[(&str, &str)]) -> String {
    let mut water = Plumbing::new("Water", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let end = water.tank(DVec3::Z * 10.0, 25.0);
    let end = water.pipe(end, 2.0);
    let end = water.in_line(end, class, kind, "Device");
    water.state("Pset_Device", properties);
    let end = water.pipe(end, 2.0);
    water.terminal(end, "BATH", "Terminal");
    water.finish()
}

fn reason(row: &Value) -> &str {
    assert_eq!(row["status"], "unknown", "{row:#}");
    string(&row["unknown"]["reason"])
}

#[test]
fn a_text_counts_as_the_measure_that_it_spells() {
    let [_, air, heating, _, power] = circuits();
    for (circuit, texts) in [
        (air, &["150 L/s", "540 m3/h", "100 - 150 l/s"][..]),
        (heating, &["0,3 l/s", "1080 L/h"]),
        (power, &["25", "6-25 A", "25000 mA"]),
    ] {
        let (name, _, _, fails) = circuit.property;
        let (_, figure) = verdict(&circuit.row(&circuit.stating(&[circuit.single(fails)])));
        for written in texts {
            is(&circuit.row(&circuit.stating(&text(name, written))), "fail", figure.unwrap(), 1e-3);
        }
        assert!(reason(&circuit.row(&circuit.stating(&text(name, "3 gills")))).contains("unit that is not read"));
    }
    // 0.5 bar are 5.099 m.
    let meter = through_device(["FLOWMETER", "WATERMETER"], &[("NominalPressureDrop", "IFCLABEL('0.5 bar')")]);
    near(&rows("water", &meter, "")[0]["path"][2]["loss_m"], 5.099, 0.001);
}

#[test]
fn a_curve_that_ends_at_zero_or_below_the_flow_passes_nothing() {
    let [_, air, heating, ..] = circuits();
    let pump = through_device(["PUMP", "ENDSUCTION"], &[("PressureRise", "IFCPRESSUREMEASURE(1.)")]);
    for (service, model, name, flow, pressure) in [
        ("air", &air.model, "NominalTotalPressure", 100.0, 200.0),
        ("heating", &heating.model, "FlowResistanceRange", 0.2, 20_000.0),
        ("water", &pump, "PressureRise", 0.3, 20_000.0),
    ] {
        let row = |end: [f64; 2]| {
            rows(service, &restated(model, name, &curve(name, [[flow / 10.0, 2.0 * pressure], end])), "").remove(0)
        };
        assert_eq!(row([flow, pressure])["status"], "pass", "{service}");
        assert!(reason(&row([flow / 2.0, pressure])).contains("more flow than its table"), "{service}");
        assert!(reason(&row([flow * 2.0, 0.0])).contains("open or zero"), "{service}");
    }
}

#[test]
fn a_loss_past_the_end_of_its_table_is_a_bound_in_the_sheet_and_in_json() {
    let name = "NominalPressureDrop";
    let meter = through_device(["FLOWMETER", "WATERMETER"], &[(name, "IFCPRESSUREMEASURE(1.)")]);
    let meter = restated(&meter, name, &curve(name, [[0.05, 2000.0], [0.1, 9806.65]]));
    assert_eq!(rows("water", &meter, "")[0]["path"][2]["bounds"]["loss_m"], "at_least");
    let sheet = run("analyze water - --sheet", &meter).out;
    assert!(sheet.lines().any(|line| line.contains("flow meter") && line.contains("≥ 1.000")), "{sheet}");
}

#[test]
fn a_rated_flow_does_not_explain_a_loss_away() {
    let row = |loss: &str, flow: &str, cubic_metres: &str| {
        let flow = (flow, &*format!("IFCVOLUMETRICFLOWRATEMEASURE({cubic_metres})"));
        let meter = through_device(["FLOWMETER", "WATERMETER"], &[(loss, "IFCPRESSUREMEASURE(9806.65)"), flow]);
        rows("water", &meter, "").remove(0)
    };
    near(&row("MaximumPressureLoss", "MaximumFlowRate", "0.0006")["path"][2]["loss_m"], 0.25, 1e-4);
    near(&row("NominalPressureDrop", "MaximumFlowRate", "0.0006")["path"][2]["loss_m"], 1.0, 1e-4);
    let in_cubic_metres_an_hour = row("MaximumPressureLoss", "MaximumFlowRate", "2.16");
    assert!(reason(&in_cubic_metres_an_hour).contains("check the unit"));
    assert_eq!(in_cubic_metres_an_hour["path"][3]["bounds"]["head_m"], "at_most");

    let mut air = model("Air", "VENTILATION", Unit::Metre);
    let end = air.fan(Some(80.0), 200.0);
    let end = air.pipe(end, 2.0);
    let end = air.in_line(end, "FILTER", "AIRPARTICLEFILTER", "Filter");
    let rating = [
        ("NominalPressureDrop", "IFCPRESSUREMEASURE(100.)"),
        ("NominalFlowrate", "IFCVOLUMETRICFLOWRATEMEASURE(180.)"),
    ];
    air.state("Pset_FilterTypeCommon", &rating);
    air.diffuser(end, "Terminal", Some(50.0));
    let air = air.finish();
    assert_eq!(rows("air", &air, "")[0]["status"], "unknown");
    assert!(finding(&air, "", "implausible-value")["notes"].to_string().contains("m³/h"));
}

#[test]
fn a_set_point_outside_its_range_is_only_one_more_value() {
    let [.., power] = circuits();
    let [most, least, set_point] = [25.0, 10.0, 1.0].map(|amperes| power.measure(amperes));
    let range = format!("IFCPROPERTYBOUNDEDVALUE('RatedCurrent',$,{most},{least},$,{set_point})");
    assert_eq!(power.row(&power.stating(&[range]))["current_a"], 25.0);
}
