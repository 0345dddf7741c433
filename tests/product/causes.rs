//! One cause gives one entry, and the worst comes first.

use crate::support::*;
use serde_json::Value;
use testkit::strip::without_links;

/// The example, whose pipes have one type object that has no PredefinedType.
fn untyped_pipes() -> String {
    HOUSE.replace(".RIGIDSEGMENT.", ".NOTDEFINED.")
}

fn pipe_count() -> usize {
    HOUSE.matches("=IFCPIPESEGMENT(").count()
}

#[test]
fn the_elements_of_a_type_object_are_one_cause_on_that_type_object() {
    let (model, type_object) = (untyped_pipes(), id_of(line_with(HOUSE, "=IFCPIPESEGMENTTYPE(")));
    let result = run("check - --format json", &model);
    let (causes, findings) = (result.list("causes"), result.list("findings"));
    assert_eq!((causes.len(), findings.len()), (check(HOUSE).len() + 1, check(HOUSE).len() + pipe_count()));
    let last = causes.last().unwrap();
    assert_eq!(brief(std::slice::from_ref(last)), [format!("info missing-predefined-type #{type_object}")]);
    for cause in &causes {
        assert_eq!(cause["count"], findings.iter().filter(|finding| finding["cause"] == cause["id"]).count());
    }
    assert_eq!(last["count"], pipe_count());
}

#[test]
fn text_gives_the_cause_and_all_gives_each_finding() {
    let count = |flags: &str| run(&format!("check -{flags}"), untyped_pipes()).out.matches("info[missing-pre").count();
    assert_eq!((count(""), count(" --all")), (1, 1 + pipe_count()));
}

#[test]
fn the_editor_lists_the_cause_and_keeps_its_occurrences_as_hints() {
    let (_client, _, diagnostics) = editing(&untyped_pipes());
    let of_pipes: Vec<&Value> =
        diagnostics.iter().filter(|own| string(&own["message"]).contains("NOTDEFINED")).collect();
    let count = |severity: u8| of_pipes.iter().filter(|own| own["severity"] == severity).count();
    assert_eq!((count(3), count(4)), (1, pipe_count()));
}

#[test]
fn a_networks_faults_come_before_an_error_that_does_nothing_to_it() {
    let model = HOUSE.replacen(global_id(line_with(HOUSE, "=IFCPROJECT(")), "short", 1);
    let causes = worst_causes(&model, "");
    assert_eq!(
        causes.iter().map(|cause| string(&cause["code"])).collect::<Vec<_>>(),
        ["low-pressure", "dangling-port", "invalid-global-id", "missing-predefined-type", "proxy-element"]
    );
    assert!(run("check -", model).out.starts_with("error[low-pressure]"));
}

#[test]
fn a_lost_link_is_one_entry() {
    let model = HOUSE.replace(line_with(HOUSE, "CONNECTSPORTS"), "");
    let lost = |list| with("", &model, "check --select missed-connection").list(list).len();
    assert_eq!((lost("causes"), lost("findings")), (1, 2));
}

#[test]
fn many_faults_of_many_kinds_fit_in_a_hundred_lines() {
    let model = testkit::tile::tile(&without_links(&untyped_pipes()).replace("'Body'", "'Axis'"), 40);
    let text = run("check -", &model).out;
    assert!(check(&model).len() > 1000 && text.lines().count() <= 100, "{text}");
}

#[test]
fn a_tag_that_identifies_nothing_is_said_once_and_the_global_id_is_given() {
    let model = (1020..1040).fold(HOUSE.to_string(), |model, tag| model.replace(&format!("'{tag}'"), "'RRR'"));
    let findings = check(&model);
    let of = |code: &str| findings.iter().filter(|finding| finding["code"] == code).map(wording).collect::<Vec<_>>();
    assert!(
        matches!(&of("repeated-tag")[..], [only] if only.contains("17 elements") && only.contains("RRR")),
        "{findings:#?}"
    );
    assert!(of("dangling-port")[0].contains(global_id(line_with(HOUSE, "'1036'"))));
    assert!(!check(HOUSE).iter().any(|finding| finding["code"] == "repeated-tag"));
}
