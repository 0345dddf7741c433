//! The grid as the user types.

use super::*;
use ifc_plumb::harness::Session;

#[test]
fn hover_hint_and_location_follow_an_edit_and_the_action_inserts_the_grid() {
    let model = frame(Schema::Ifc4, Unit::Metre);
    let (mut client, mut buffer, diagnostics) = editing(&model);
    assert!(codes(&diagnostics).contains(&"off-grid") && json!(diagnostics).to_string().contains("Level 2, near D/4"));
    let [column, tank] =
        [element(&model, "Stray column"), line_with(&model, "=IFCTANK(")].map(|line| buffer.at(buffer.find(line) + 1));
    let hover = client.request("textDocument/hover", column.clone()).to_string();
    assert!(
        hover.contains("**40 mm off** recovered grid line `B`, towards +X")
            && hover.contains("**On** recovered grid line `2`"),
        "{hover}"
    );
    assert!(
        client.request("textDocument/hover", tank).to_string().contains("`Level 2`, near `D/4` of the recovered grid")
    );
    for (old, new) in [("(6.04,", "(6.00,"), ("'Level 2'", "'Level 9'")] {
        let at = buffer.find(old);
        client.splice(&mut buffer, at, old.len(), new);
    }
    let diagnostics = client.diagnostics(&buffer);
    assert!(!codes(&diagnostics).contains(&"off-grid") && json!(diagnostics).to_string().contains("Level 9, near D/4"));
    let range = json!({ "start": column["position"], "end": column["position"] });
    let params = json!({ "textDocument": column["textDocument"], "range": range, "context": { "diagnostics": [] } });
    let action = client.request("textDocument/codeAction", params)["result"][0].take();
    assert_eq!(action["title"], "Insert the recovered grid of 9 axes as an IfcGrid");
    assert_eq!(action["edit"].to_string().matches("IFCGRIDAXIS(").count(), 9);
}

#[test]
fn only_an_edit_that_moves_a_member_recovers_the_grid_again() {
    let model = frame(Schema::Ifc4, Unit::Metre);
    for (old, new, times) in
        [("Stray column", "Post", 0), ("(11.,14.,", "(12.,14.,", 0), ("(6.04,", "(6.05,", 1), ("(.T.)", "(.F.)", 1)]
    {
        let (mut session, at) = (Session::open(model.as_bytes()).unwrap(), model.find(old).unwrap());
        session.type_ahead(at..at + old.len(), new);
        assert_eq!(session.settle().grids_recovered, times, "{new}");
    }
}
