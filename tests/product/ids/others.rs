//! buildingSMART's test cases, and IfcTester's verdicts.

use super::*;
use std::collections::BTreeMap;
use std::process::Command;

#[test]
fn every_case_of_the_suite_gets_the_verdict_in_its_name() {
    let Some(corpus) = corpus() else { return };
    let entries = walkdir::WalkDir::new(corpus.join("suites/ids")).into_iter().map(|entry| entry.unwrap().into_path());
    let cases: Vec<_> = entries.filter(|path| path.extension().is_some_and(|it| it == "ids")).collect();
    let is_wrong = |case: &&std::path::PathBuf| {
        let mut command = Command::new(PROGRAM);
        command.args(["check", "--select", "ids", "--ids"]).arg(case).arg(case.with_extension("ifc"));
        let (status, name) = (run_command(&mut command, b"").status, case.file_name().unwrap().to_string_lossy());
        status != i32::from(!name.starts_with("pass-"))
    };
    assert_eq!((cases.len(), cases.iter().filter(is_wrong).collect::<Vec<_>>()), (209, Vec::new()));
}

#[test]
fn each_shipped_file_is_valid_and_gives_ifctesters_verdicts() {
    let mut failures = 0;
    for (discipline, example) in [
        ("water", "house"),
        ("air", "ventilation"),
        ("heating", "heating"),
        ("drainage", "drainage"),
        ("power", "power"),
        ("air", "house"),
    ] {
        let Some(mut python) = python() else { return };
        let (file, model) =
            (root().join(format!("tables/ids/{discipline}.ids")), root().join(format!("examples/{example}.ifc")));
        let theirs = run_command(python.arg(root().join("scripts/ifctester_verdicts.py")).args([&model, &file]), b"");
        let theirs: BTreeMap<String, Vec<u64>> = serde_json::from_str(&theirs.out).expect(&theirs.err);
        let mut ours: BTreeMap<String, Vec<u64>> = BTreeMap::new();
        let [model, file] = [model, file].map(|path| std::fs::read_to_string(path).unwrap());
        for finding in run_ids(&model, &file).list("findings") {
            let name = string(&finding["message"]).split('"').nth(1).unwrap();
            ours.entry(name.into()).or_default().push(finding["entity"].as_u64().unwrap_or(0));
        }
        assert_eq!(ours, theirs, "{discipline}.ids on {example}.ifc");
        failures += ours.len();
    }
    assert!(failures > 0);
}
