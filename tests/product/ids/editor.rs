//! IDS findings as the user types, in the model and in the IDS file.

use super::*;
use crate::incremental::{edit, step};
use ifc_plumb::harness::Session;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use testkit::tile::tile;

fn session(model: &str, ids: &[String]) -> Session {
    let folder = Folder::with(&[]);
    let paths: Vec<_> = (0..ids.len()).map(|place| folder.path(&format!("{place}.ids"))).collect();
    paths.iter().zip(ids).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    Session::of_building(&[model.into()], &format!("ids = {paths:?}"))
}

#[test]
fn findings_follow_the_model_and_the_ids_file() {
    let wanting = |bore| ids("", &entity("IFCVALVE"), &property("", "Bore", bore));
    let folder = Folder::with(&[("a.ids", &wanting("[0.025]")), ("ifc-plumb.toml", "ids = ['a.ids']")]);
    let (mut client, uri) = (start_server(), |name| format!("file://{}", folder.path(name).display()));
    let mut buffer = client.open(&uri("a.ifc"), ifc4(VALVES));
    let count = |diagnostics: &[Value]| codes(diagnostics).iter().filter(|code| **code == "ids").count();
    assert_eq!(count(&client.diagnostics(&buffer)), 1);
    let at = buffer.find("(32.)");
    client.splice(&mut buffer, at, 3, "(25");
    assert_eq!(count(&client.diagnostics(&buffer)), 0);
    folder.write("a.ids", wanting("[0.5]"));
    assert_eq!(count(&client.diagnostics(&buffer)), 2);
    folder.write("a.ids", wanting("0.5"));
    let shown = client.wait_for(|message| message["params"]["uri"] == uri("a.ids"));
    assert_eq!(shown["params"]["diagnostics"][0]["range"]["start"]["line"], 5);
    folder.write("a.ids", wanting("[0.025]"));
    assert_eq!(
        client.wait_for(|message| message["params"]["uri"] == uri("a.ids"))["params"]["diagnostics"],
        serde_json::json!([])
    );
}

#[test]
fn an_edit_checks_only_the_instances_that_rest_on_it() {
    let model = tile(HOUSE, 30);
    let (mut session, at) = (
        session(&model, &[include_str!("../../../tables/ids/water.ids").into()]),
        model.find("'Shower',$,$,#").unwrap(),
    );
    session.type_ahead(at + 1..at + 2, "s");
    assert_eq!(session.settle().subjects_checked, 1);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_edits_leave_the_findings_of_a_fresh_load(steps in prop::collection::vec((0.1..1.0f64, step()), 1..8)) {
        let facets = [
            property("", "Bore", "[0.025]"),
            "<material><value>[Brass]</value></material>".into(),
            "<classification><value>[Pr_65]</value><system>[Uniclass]</system></classification>".into(),
            format!("<partOf>{}</partOf>", entity("IFCBUILDINGSTOREY")),
        ];
        let mut all: Vec<String> = facets.iter().map(|facet| ids("", facet, "<attribute><name>[Tag]</name></attribute>")).collect();
        all.extend(["IFCVALVE", "IFCMATERIAL"].map(|class| ids("", &entity(class), &facets.concat())));
        let mut text = ifc4(&VALVES.replace("; ", ";\n"));
        let mut session = session(&text, &all);
        for (place, step) in &steps {
            let Some((range, new)) = edit(&text, *place, step) else { continue };
            text.replace_range(range.clone(), &new);
            session.type_ahead(range, &new);
            session.settle();
            prop_assert_eq!(session.difference_from_fresh_load(), None);
        }
    }
}
