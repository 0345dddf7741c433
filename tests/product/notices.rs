//! Findings as BCF, SARIF and GitHub's annotations, judged by other people's readers.

use crate::support::*;
use serde_json::{Value, json};
use std::process::Command;
use testkit::DVec3;
use testkit::plumbing::{Plumbing, Schema, Unit};

const HOSTILE: &str = r"</Title>&a; ]]> [a](b) {0} 5%\X\0A::error::x\X\1B\X2\FFFF\X0\";

/// In millimetres: a pipe that ends in the air at 10, 20, 5 m.
fn open_pipe(length: f64) -> String {
    let mut plumbing = Plumbing::new("Test", Schema::Ifc4, Unit::Millimetre, &[("Ground", 0.0)]);
    let start = plumbing.tank(DVec3::new(10.0, 20.0, 8.0), 25.0);
    plumbing.pipe(start, length);
    plumbing.finish()
}

/// With faults in an element, a point and the header, and a Tag that tries to be markup.
fn hostile() -> String {
    let model = open_pipe(3.0);
    let pipe = element(&model, "PVC pipe 25 mm");
    let tag = pipe.rsplit('\'').nth(1).unwrap();
    let point = origin_of(&model, "Cold water tank");
    model
        .replace(pipe, &pipe.replace(&format!("'{tag}'"), &format!("'{HOSTILE}'")))
        .replace(point, &point.replace("));", "),1.);"))
        .replace("FILE_DESCRIPTION", "FILE_DESCRIPTOIN")
}

fn global_id(line: &str) -> &str {
    line.split('\'').nth(1).unwrap()
}

/// What the outside reader makes of the result. A BCF file is validated too, if the XSDs are at hand.
fn read_back(model: &str, format: &str, version: &str) -> Option<Value> {
    let folder = Folder::with(&[("m é,1.ifc", model)]);
    let (output, flag) = (format!("out.{format}"), format!(" --bcf-version {version}"));
    let result = folder
        .run(&format!("check . --format {format} --output {output}{}", if version.is_empty() { "" } else { &flag }));
    assert!(result.status < 2 && result.out.is_empty(), "{}", result.err);
    let xsds = (format == "bcf").then(corpus).flatten();
    let xsds = xsds.map(|corpus| corpus.join(if version == "3.0" { "schemas/bcf30" } else { "schemas/bcf21" }));
    let read =
        run_command(python()?.arg(root().join("scripts/read_findings.py")).arg(folder.path(&output)).args(xsds), b"");
    assert_eq!((read.status, read.err.as_str()), (0, ""));
    Some(serde_json::from_str(&read.out).unwrap())
}

fn topic<'a>(read: &'a Value, words: &str) -> &'a Value {
    let mut topics = read["topics"].as_array().unwrap().iter();
    topics.find(|topic| string(&topic["description"]).contains(words)).unwrap_or_else(|| panic!("{words}: {read:#}"))
}

#[test]
fn a_topic_selects_the_element_and_looks_at_the_spot_in_metres() {
    let model = open_pipe(3.0);
    for (asked, version) in [("", "2.1"), ("3.0", "3.0")] {
        let Some(read) = read_back(&model, "bcf", asked) else { return };
        assert_eq!(read["version"], version);
        assert_eq!(read["topics"].as_array().unwrap().len(), check(&model).len());
        for topic in read["topics"].as_array().unwrap() {
            assert!(read["folders"].as_array().unwrap().contains(&json!(format!("{}/", string(&topic["guid"])))));
        }
        let open = topic(&read, "dangling-port");
        assert_eq!(open["selected"], json!([global_id(element(&model, "PVC pipe 25 mm"))]));
        let vector = |name: &str| DVec3::from_array(serde_json::from_value(open[name].clone()).unwrap());
        let to_spot = DVec3::new(10.0, 20.0, 5.0) - vector("eye");
        assert!(to_spot.length() < 2.0 && to_spot.normalize().abs_diff_eq(vector("direction"), 1e-5), "{open}");
    }
}

#[test]
fn hostile_text_stays_text_in_bcf_and_a_fault_in_a_point_selects_its_element() {
    let model = hostile();
    for version in ["2.1", "3.0"] {
        let Some(read) = read_back(&model, "bcf", version) else { return };
        assert_eq!(read["topics"].as_array().unwrap().len(), check(&model).len());
        assert!(string(&topic(&read, "dangling-port")["title"]).contains("</Title>&a; ]]> [a](b) {0} 5% ::error::x"));
        assert_eq!(topic(&read, "attribute-count")["selected"][0], global_id(element(&model, "Cold water tank")));
        assert_eq!(topic(&read, "Rule header")["selected"], Value::Null);
    }
}

#[test]
fn a_topic_has_the_date_of_the_export_if_that_is_a_date() {
    for (written, date) in [("2024-02-29T10:11:12+01:00", None), ("2023-02-29T10:11:12", Some("1970-01-01T00:00:00Z"))]
    {
        let model = ifc4("#1=IFCBANANA();").replace("FILE_NAME('','',", &format!("FILE_NAME('','{written}',"));
        let Some(read) = read_back(&model, "bcf", "") else { return };
        assert_eq!(topic(&read, "unknown-entity")["date"], date.unwrap_or(written));
    }
}

#[test]
fn real_exports_give_valid_bcf_and_sarif() {
    let Some(corpus) = corpus() else { return };
    for (name, version) in [("mep/revit21-open-runs", "2.1"), ("mep/dds6-heating", "3.0")] {
        let model =
            String::from_utf8_lossy(&std::fs::read(corpus.join(format!("models/{name}.ifc"))).unwrap()).into_owned();
        let (Some(bcf), Some(sarif)) = (read_back(&model, "bcf", version), read_back(&model, "sarif", "")) else {
            return;
        };
        let counts = [&bcf["topics"], &sarif["runs"][0]["results"]].map(|list| list.as_array().unwrap().len());
        let all = run("check - --format json", &model);
        assert_eq!(counts, [all.list("causes").len(), all.list("findings").len()]);
    }
}

#[test]
fn the_same_model_gives_the_same_bytes_and_two_copies_give_distinct_topics() {
    let folder = Folder::with(&[("a.ifc", &hostile()), ("b.ifc", &hostile())]);
    let bytes =
        || Command::new(PROGRAM).args(["check", "--format", "bcf"]).arg(folder.path("")).output().unwrap().stdout;
    let first = bytes();
    assert_eq!(first, bytes());
    let archive = zip::ZipArchive::new(std::io::Cursor::new(first)).unwrap();
    let topics = (0..archive.len())
        .filter(|&place| archive.name_for_index(place).is_some_and(|name| format!("{name:?}").contains("markup")));
    assert_eq!(topics.count(), 2 * check(hostile()).len());
}

#[test]
fn a_fingerprint_outlasts_new_step_ids_and_a_longer_pipe() {
    let fingerprint = |model: String| {
        let log: Value =
            serde_json::from_str(&run("check - --format sarif --select dangling-port", model).out).unwrap();
        string(&log["runs"][0]["results"][0]["partialFingerprints"]["ifcPlumb/v1"]).to_string()
    };
    let model = open_pipe(3.0);
    let before = fingerprint(model.clone());
    assert_eq!(before, fingerprint(open_pipe(4.0).replace('#', "#70")));
    assert_ne!(before, fingerprint(model.replace(global_id(element(&model, "PVC pipe 25 mm")), &"1".repeat(22))));
}

/// The fingerprints that GitHub reads, sorted.
fn line_hashes(sarif: &str) -> Vec<String> {
    let log: Value = serde_json::from_str(sarif).unwrap();
    let hash = |result: &Value| result["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().to_string();
    let mut hashes: Vec<String> = log["runs"][0]["results"].as_array().unwrap().iter().map(hash).collect();
    hashes.sort_unstable();
    hashes
}

#[test]
fn githubs_fingerprint_is_unique_and_outlasts_any_renumbering() {
    let no_source = HOUSE.replace("IFCTANK(", "IFCPUMP(");
    for model in [hostile(), testkit::strip::without_links(HOUSE), no_source] {
        let hashes = |model: &str| line_hashes(&run("check - --format sarif", model).out);
        let before = hashes(&model);
        assert!(before.len() > 2);
        assert_eq!(before, hashes(&crate::baseline::numbered_backwards(&model)));
        let twice = Folder::with(&[("a.ifc", &model), ("b.ifc", &model)]).run("check . --format sarif");
        let mut both = line_hashes(&twice.out);
        both.dedup();
        assert_eq!(both.len(), 2 * before.len());
    }
}

#[test]
fn githubs_fingerprint_stays_with_its_fault_when_another_on_the_element_is_mended() {
    let hashes = |arguments: &str| {
        let model = ifc4(&format!("#1=IFCVALVE(G,$,{arguments},$,$,$,$,.CHECK.);"));
        line_hashes(&run("check - --format sarif --select attribute-type", model).out)
    };
    let mut apart = [hashes("1,$"), hashes("$,2")].concat();
    apart.sort_unstable();
    assert_eq!((apart.len(), apart), (2, hashes("1,2")));
}

#[test]
fn sarif_keeps_each_cause_and_every_error_within_githubs_25_000_results() {
    // Each empty list is a warning, each `*` an error, and the open port a hint.
    let warnings = (1..=25_000).map(|id| format!("#{id}=IFCPERSON('a',$,$,(),$,$,$,$);\n"));
    let errors = (30_001..=30_020).map(|id| format!("#{id}=IFCCARTESIANPOINT(*);\n"));
    let model =
        ifc4(&(warnings.chain(errors).collect::<String>() + "#40000=IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,$,$,$);"));
    let all = run("check - --format json", &model);
    let left_out = all.list("findings").len() - 25_000;
    let written = run("check - --format sarif", &model);
    assert!(
        written.err.contains(&format!(" {left_out} of ")) && written.err.contains("--format json"),
        "{}",
        written.err
    );
    let log: Value = serde_json::from_str(&written.out).unwrap();
    let (results, invocation) = (log["runs"][0]["results"].as_array().unwrap(), &log["runs"][0]["invocations"][0]);
    assert_eq!(results.len(), 25_000);
    assert_eq!(results.iter().filter(|result| result["level"] == "error").count(), 20);
    for cause in all.list("causes") {
        assert!(results.iter().any(|result| result["ruleId"] == cause["code"]), "{cause}");
    }
    assert!(results.iter().any(|result| result["properties"]["severity"] == "hint"));
    assert_eq!(invocation["properties"]["resultsLeftOut"], left_out);
    assert!(written.err.contains(string(&invocation["toolExecutionNotifications"][0]["message"]["text"])));
    assert_eq!(run("check - --format sarif", hostile()).err, "");
}

#[test]
fn sarif_follows_its_schema_and_says_what_the_json_says() {
    let model = hostile();
    let Some(log) = read_back(&model, "sarif", "") else { return };
    let (run, findings) = (&log["runs"][0], check(&model));
    assert_eq!(run["results"].as_array().unwrap().len(), findings.len());
    for (result, finding) in run["results"].as_array().unwrap().iter().zip(&findings) {
        let (rule, place) = (
            &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize],
            &result["locations"][0]["physicalLocation"],
        );
        assert_eq!([&result["ruleId"], &rule["id"]], [&finding["code"]; 2]);
        assert!(string(&rule["help"]["markdown"]).len() > 100);
        assert_eq!(place["artifactLocation"]["uri"], "m%20%C3%A9%2C1.ifc");
        assert_eq!(
            [&place["region"]["startLine"], &place["region"]["startColumn"]],
            [&finding["line"], &finding["column"]]
        );
        assert_eq!(result["relatedLocations"].as_array().unwrap().len(), finding["related"].as_array().unwrap().len());
        if finding["code"] == "dangling-port" {
            assert!(string(&result["message"]["text"]).contains(r"\[a\](b) {{0}}"), "{result}");
        }
    }
}

#[test]
fn an_annotation_is_one_line_that_model_text_cannot_end() {
    let (model, findings) = (hostile(), check(hostile()));
    let result = Folder::with(&[("a,b:c.ifc", &model)]).run("check a,b:c.ifc --format github");
    assert_eq!((result.status, result.out.lines().count()), (1, findings.len()));
    assert!(result.out.starts_with("::error ") && !result.out.contains('\u{1b}'));
    let open = findings.iter().find(|finding| finding["code"] == "dangling-port").unwrap();
    let (line, end) = (&open["line"], &open["end_column"]);
    let start =
        format!("::warning file=a%2Cb%3Ac.ifc,line={line},endLine={line},col=1,endColumn={end},title=dangling-port::");
    let annotation = line_with(&result.out, "title=dangling-port");
    assert!(
        annotation.starts_with(&start) && annotation.contains("5%25 ::error::x") && annotation.contains("%0A"),
        "{annotation}"
    );
}

#[test]
fn a_file_that_cannot_be_read_never_passes_for_a_clean_one() {
    let folder = Folder::with(&[("a.ifc", HOUSE)]);
    assert!(folder.run("check a.ifc gone.ifc --format sarif").out.contains(r#""executionSuccessful":false"#));
    assert_eq!(folder.run("check gone.ifc --format bcf --output out.bcf").status, 2);
    assert!(!folder.path("out.bcf").exists());
    assert!(folder.run("check a.ifc --bcf-version 3.0").err.contains("needs --format bcf"));
}

#[cfg(unix)]
#[test]
fn bcf_is_not_written_to_a_terminal() {
    let Some(mut python) = python() else { return };
    let on_a_terminal = "import pty, sys; pty.spawn(sys.argv[1:])";
    python.args(["-c", on_a_terminal, PROGRAM, "check", "--format", "bcf"]).arg(root().join("examples/house.ifc"));
    assert!(run_command(&mut python, b"").out.contains("give it a file with --output"));
}

/// The expected value is what the release before the rewording wrote.
#[test]
fn a_reworded_cause_keeps_its_fingerprint() {
    let model = include_str!("../../examples/heating.ifc").replace("IFCBOILER(", "IFCPIPEFITTING(");
    let log = run("check - --format sarif", model).out;
    assert!(log.contains("reaches no heat source") && log.contains("90788eb191d4721a:1"), "{log}");
}
