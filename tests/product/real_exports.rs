//! What is said of other people's exports, against what their authors drew.

use crate::support::*;
use serde_json::Value;
use std::path::Path;

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap()).into()
}

fn outside(name: &str) -> Option<String> {
    Some(read(&corpus()?.join(format!("{name}.ifc"))))
}

fn entities(rows: &[Value]) -> Vec<u64> {
    rows.iter().map(|row| row["entity"].as_u64().unwrap()).collect()
}

#[test]
fn a_revit_house_has_its_five_fixtures_and_its_heads_match_a_separate_calculation() {
    let Some(model) = outside("models/more/revit26-re1-plumbing") else { return };
    assert_eq!(entities(&terminals(&model)), [107, 123, 158, 196, 236]);
    assert!(run("analyze water -", &model).out.contains("the inlet at pipe #1059 needs at least"));

    let Some(mut python) = python() else { return };
    let path = corpus().unwrap().join("models/more/revit26-re1-plumbing.ifc");
    python.arg(root().join("scripts/revit_house_heads.py")).arg(path).args(["1059", "450", "20"]);
    let expected: Value = serde_json::from_str(&run_command(&mut python, b"").out).unwrap();
    for supply in ["water.supply_kpa = 450", "water.elements.444124.supply_kpa = 450"] {
        let rows = with(&format!("{supply}\nwater.elements.446093.loss_kpa = 20"), &model, "analyze water");
        for row in rows.list("terminals") {
            let [own, other] =
                [&row["head_m"], &expected[row["entity"].to_string()]].map(|head| head.as_f64().unwrap());
            println!("#{}: {own:.4} m, and {other:.4} m by the script", row["entity"]);
            assert!(row["status"] == "pass" && (own - other).abs() < 0.02, "{own} is not {other}");
        }
    }
}

#[test]
fn the_risers_that_part_in_a_dds_heating_system_are_its_first_entry() {
    let Some(model) = outside("models/mep/dds6-heating") else { return };
    let causes = worst_causes(&model, "");
    assert_eq!(brief(&causes), ["error unsupplied-terminal #385", "warning missing-ports #77"]);
    let said = wording(&causes[0]);
    assert!(["11 terminals", "#135", "#140", "overlap"].iter().all(|words| said.contains(words)), "{said}");
    let (_client, _, diagnostics) = editing(&model);
    assert!(diagnostics.iter().any(|own| own["code"] == "unsupplied-terminal" && own["severity"] == 1));
    assert!(run("graph - --format html", &model).out.contains("\"spots\":[[["));
    assert!(run("trace - --from 76 --isolate", &model).out.contains("7 terminals then go dry"));
    assert!(!brief(&check(&model)).iter().any(|finding| finding.contains("network-loop")));
}

#[test]
fn heat_sources_and_what_takes_nothing_are_no_consumers() {
    let Some(model) = outside("models/more/revit15-heatpump-radiator-systems") else { return };
    let consumers = entities(&with("", &model, "analyze heating").list("terminals"));
    assert!(!consumers.is_empty() && !consumers.contains(&26573));
    let model = outside("models/more/ifcopenshell-rail-pcc2").unwrap();
    assert_eq!(with("", &model, "analyze power").list("terminals"), [Value::Null; 0]);
}

#[test]
fn open_mains_give_no_false_failure_once_one_is_named() {
    let Some(model) = outside("models/mep/revit20-lbd-mep") else { return };
    for settings in ["", "heating.elements.1638919.source = true"] {
        let causes = worst_causes(&model, settings);
        assert!(causes.iter().all(|cause| cause["code"] == "missing-predefined-type"), "{causes:#?}");
    }
}

#[test]
fn a_pipe_inside_a_tee_and_repeated_ports_are_named() {
    let Some(model) = outside("models/more/revit16-boiler-systems") else { return };
    let said = wording(&worst_causes(&model, "")[0]);
    assert!(said.contains("#22580") && said.contains("ends inside"), "{said}");
    let findings: String = check(outside("cases/standard/ports-repeated").unwrap()).iter().map(wording).collect();
    assert!(
        findings.contains("repeats port #58")
            && findings.contains("repeats port #60")
            && !findings.contains("in the air")
    );
}

#[test]
fn a_systems_name_and_a_heaters_kind_change_no_verdict() {
    let Some(heating) = outside("cases/verdicts/system-names/heating") else { return };
    let control = outside("cases/verdicts/system-names/heating-control").unwrap();
    assert_eq!(brief(&check(heating)), brief(&check(control)));
    let water = brief(&check(outside("cases/verdicts/system-names/water").unwrap()));
    assert!(water.contains(&"error low-pressure #361".into()) && !water.iter().any(|own| own.contains("drain")));
    for case in ["tank-vessel", "heater-2x3"] {
        let model = outside(&format!("cases/verdicts/{case}/a")).unwrap();
        let row = &with("water.supply_kpa = 300", &model, "analyze water").list("terminals")[0];
        assert!((row["head_m"].as_f64().unwrap() - 28.56).abs() < 0.005, "{case}: {row}");
    }
}

#[test]
fn every_services_model_gets_a_short_report_and_a_short_list_of_problems() {
    let Some(corpus) = corpus() else { return };
    let folders = ["mep", "more", "paper", "portless"].map(|name| corpus.join("models").join(name).read_dir().unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let models: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "ifc")).collect();
    assert!(models.len() >= 39);
    for path in models {
        let model = read(&path);
        let lines = run("check -", &model).out.lines().count();
        let problems = editing(&model).2.iter().filter(|own| own["severity"].as_u64() <= Some(2)).count();
        println!("{lines} lines and {problems} problems: {}", path.display());
        assert!(lines <= 100 && problems <= 25, "{}", path.display());
    }
}
