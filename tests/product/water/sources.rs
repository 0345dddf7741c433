//! Mains, pumps, reducing valves, tanks that are filled, and rings, against hand calculations.

use super::*;
use serde_json::json;

/// 5 m of 25 mm pipe straight up from a main at ground level.
fn from_main(rest: impl FnOnce(&mut Plumbing, End)) -> String {
    let mut plumbing = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let end = plumbing.service_pipe(DVec3::ZERO, DVec3::Z, 5.0, 25.0);
    rest(&mut plumbing, end);
    plumbing.finish()
}

/// 100 kPa.
const MAIN: f64 = 10.19716;

#[test]
fn a_main_gives_its_pressure_at_the_open_end() {
    let model = from_main(|plumbing, end| _ = plumbing.terminal(end, "BATH", "Bath"));
    for settings in ["water.supply_kpa = 100", "water.elements.1001.supply_kpa = 100"] {
        has(&with_settings(&model, settings)[0], "pass", MAIN - 5.0 - 5.0 * J_25);
        assert!(findings_with(&model, settings).iter().all(|finding| finding["severity"] == "hint"));
    }
}

#[test]
fn with_no_source_one_finding_says_what_is_needed_and_its_action_declares_it() {
    let model = from_main(|plumbing, end| _ = plumbing.terminal(end, "BATH", "Bath"));
    assert_eq!(terminals(&model)[0]["head_m"], Value::Null);
    let (folder, mut client) = (Folder::with(&[("a.ifc", &model)]), start_server());
    let buffer = client.open(&format!("file://{}", folder.path("a.ifc").display()), model);
    let diagnostic =
        client.diagnostics(&buffer).into_iter().find(|diagnostic| diagnostic["code"] == "no-source").unwrap();
    // 1 m at the bath, 5 m up, and 0.2423 m lost.
    assert!(string(&diagnostic["message"]).contains("needs 6.25 m (61.3 kPa)"), "{diagnostic}");
    let asked = json!({ "textDocument": { "uri": buffer.uri }, "range": diagnostic["range"], "context": { "diagnostics": [] } });
    let command = client.request("textDocument/codeAction", asked)["result"][0]["command"].take();
    assert_eq!(client.request("workspace/executeCommand", command)["error"], Value::Null);
    has(&folder.run("analyze water a.ifc --format json").list("terminals")[0], "pass", 6.32224 - 5.0 - 5.0 * J_25);
}

#[test]
fn a_pump_adds_its_head_and_a_reducing_valve_takes_what_is_above_its_setting() {
    let before = 4.6 - 4.0 * J_25;
    has(
        &with_settings(&through("PUMP", "ENDSUCTION"), "water.elements.1003.pump_head_m = 12")[0],
        "pass",
        before + 12.0,
    );
    let reducer = |pascals| {
        let property = format!("'DownstreamPressure',IFCPRESSUREMEASURE({pascals}.)");
        with_property(&through("VALVE", "PRESSUREREDUCING"), "Device", "Pset_ValveTypePressureReducing", &[&property])
    };
    has(&terminals(reducer(20_000))[0], "pass", 2.03943);
    has(&terminals(reducer(300_000))[0], "pass", before);
    assert_eq!(findings_with(&reducer(300_000), "water.level_m = 50"), [Value::Null; 0]);
}

#[test]
fn hot_water_goes_through_its_heater() {
    let model = through("BOILER", "WATER");
    has(&terminals(&model)[0], "unknown", 4.6 - 4.0 * J_25);
    has(&with_settings(&model, "water.elements.1003.loss_kpa = 10")[0], "pass", 4.6 - 4.0 * J_25 - 1.01972);
}

#[test]
fn a_check_valve_that_points_the_wrong_way_cuts_off_what_is_behind_it() {
    let model = through("VALVE", "CHECK");
    let ports: Vec<&str> = model.lines().filter(|line| line.contains("IFCDISTRIBUTIONPORT")).collect();
    let turned = model
        .replace(ports[3], &ports[3].replace(".SINK.", ".SOURCE."))
        .replace(ports[4], &ports[4].replace(".SOURCE.", ".SINK."));
    let finding = check(turned).into_iter().find(|finding| finding["code"] == "unsupplied-terminal").unwrap();
    assert!(finding["notes"].to_string().contains("points the wrong way"));
}

#[test]
fn a_tanks_inlet_is_a_terminal_of_the_main_that_fills_it() {
    let model = from_main(|plumbing, end| {
        let end = plumbing.filled_tank(end, DVec3::new(0.5, 0.0, 4.3));
        let end = plumbing.pipe(end, 4.0);
        plumbing.terminal(end, "BATH", "Bath");
    });
    assert_eq!(terminals(&model).len(), 1);
    let rows = with_settings(&model, "water.supply_kpa = 100");
    has(&rows[0], "pass", MAIN - 5.0 - 5.0 * J_25);
    has(&rows[1], "pass", 4.5 - 4.0 * J_25);
}

/// So that only the pipes count.
const FREE_TEES: &str = "[water.equivalent_lengths_m]\nJUNCTION_STRAIGHT = { 25 = 0 }\nJUNCTION_BRANCH = { 25 = 0 }\n";

/// Two ways, of 2 m and 8 m, to a tee with a bath.
fn ring(long_way: impl FnOnce(&mut Plumbing, End) -> End) -> String {
    from_tank(|plumbing, end| {
        let (short, long) = plumbing.tee(end, DVec3::X);
        let (short, long) = (plumbing.pipe(short, 2.0), plumbing.pipe(long, 8.0));
        let (long, (onward, side)) = (long_way(plumbing, long), plumbing.tee(short, DVec3::X));
        plumbing.connect(long.port, side.port);
        plumbing.terminal(onward, "BATH", "Bath");
    })
}

#[test]
fn a_ring_shares_the_flow_so_that_both_ways_lose_the_same() {
    // 2 · q^1.75 = 8 · (1 − q)^1.75 gives the short way q = 0.68830 of the flow, and 0.52012 of the loss.
    let row = &with_settings(&ring(|_, end| end), FREE_TEES)[0];
    has(row, "pass", 6.7 - J_25 * (4.0 + 2.0 * 0.52012));
    assert!((row["path"][3]["flow_l_s"].as_f64().unwrap() - 0.3 * 0.68830).abs() < 1e-4);
    let unknown = ring(|plumbing, end| plumbing.in_line(end, "FILTER", "STRAINER", "Device"));
    assert_eq!(terminals(unknown)[0]["status"], "unknown");
}

#[test]
fn a_return_with_a_circulation_pump_carries_nothing() {
    let row =
        &with_settings(&ring(|plumbing, end| plumbing.in_line(end, "PUMP", "CIRCULATOR", "Device")), FREE_TEES)[0];
    has(row, "pass", 6.7 - J_25 * 6.0);
    assert!(row["assumptions"].to_string().contains("circulation pump"));
}

#[test]
fn two_tanks_at_one_level_share_the_flow() {
    let model = from_tank(|plumbing, end| {
        let (onward, side) = plumbing.tee(end, DVec3::X);
        let other = plumbing.tank(DVec3::new(3.0, 0.0, 10.0), 25.0);
        let other = plumbing.pipe(other, 4.0);
        plumbing.connect(other.port, side.port);
        plumbing.terminal(onward, "BATH", "Bath");
    });
    // Half the flow has 0.5^1.75 of the loss.
    has(&with_settings(&model, FREE_TEES)[0], "pass", 4.6 - J_25 * 4.0 * 0.29730);
}

#[test]
fn the_real_hot_water_models_get_one_statement_of_what_is_missing() {
    let Some(corpus) = corpus() else { return };
    for name in ["revit15-boiler-dhw", "bonsai-hot-water"] {
        let mut findings = check(std::fs::read(corpus.join(format!("models/mep/{name}.ifc"))).unwrap());
        findings.retain(|finding| {
            ["pressure", "source", "unsupplied"].iter().any(|word| string(&finding["code"]).contains(word))
        });
        assert!(
            matches!(&findings[..], [only] if string(&only["message"]).contains("needs at least")),
            "{findings:#?}"
        );
    }
}

#[test]
fn a_main_that_no_setting_places_is_a_listed_guess_and_hides_no_break() {
    let model = from_main(|plumbing, _| {
        let end = plumbing.service_pipe(DVec3::new(2.0, 0.0, 5.05), DVec3::Z, 1.0, 25.0);
        plumbing.terminal(end, "BATH", "Bath");
    });
    assert!(with_settings(&model, "water.supply_kpa = 100")[0]["assumptions"].to_string().contains("may be a break"));
    assert!(findings_with(&model, "water.supply_kpa = 100").iter().all(|finding| finding["severity"] != "error"));
    assert!(
        findings_with(&model, "water.elements.1001.supply_kpa = 100")
            .iter()
            .any(|finding| finding["code"] == "unsupplied-terminal")
    );
}

#[test]
fn a_flush_valve_counts_through_its_flush_pipe() {
    let model = from_tank(|plumbing, end| {
        let end = plumbing.in_line(end, "VALVE", "FLUSHING", "Valve");
        let end = plumbing.pipe(end, 0.6);
        plumbing.terminal(end, "TOILETPAN", "WC");
    });
    // 32 times the weight is 32^0.875 times the loss.
    has(&terminals(model)[0], "fail", 5.2 - 4.6 * 1.005386);
}

#[test]
fn behind_a_reducing_valve_the_advice_is_its_setting_and_an_idle_setting_is_named() {
    let settings = "[water.elements]\n1003.set_pressure_kpa = 5\n1002.kv = 1\n77.kv = 1";
    let folder = Folder::with(&[("a.ifc", &through("VALVE", "PRESSUREREDUCING")), ("ifc-plumb.toml", settings)]);
    for command in ["check a.ifc", "size water a.ifc"] {
        assert!(folder.run(command).out.contains("raise the setting of valve"), "{command}");
    }
    assert_eq!(folder.run("analyze water a.ifc").out.matches("Not used: ").count(), 2);
}

#[test]
fn a_run_that_climbs_above_its_tank_is_reported() {
    let mut plumbing = Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    let mut end = plumbing.tank(DVec3::Z * 10.0, 25.0);
    for (heading, length) in [(DVec3::X, 1.0), (DVec3::Z, 20.0), (DVec3::X, 1.0), (DVec3::NEG_Z, 30.0)] {
        end = plumbing.bend(end, heading);
        end = plumbing.pipe(end, length);
    }
    plumbing.terminal(end, "BATH", "Bath");
    assert!(matches!(&check(plumbing.finish())[..], [only] if only["notes"].to_string().contains("below a vacuum")));
}
