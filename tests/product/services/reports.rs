//! The same results in the editor and in each format.

use super::*;
use crate::support::{codes, editing, element, run};
use testkit::DVec3;

const AIR: &str = include_str!("../../../examples/ventilation.ifc");
const POWER: &str = include_str!("../../../examples/power.ifc");

#[test]
fn every_format_has_the_figures_and_keeps_a_name_as_text() {
    let model = POWER.replace("'Workshop socket'", "'=1+<b>x'");
    let out = |format: &str| run(&format!("analyze power - --format {format}"), &model);
    assert!(out("text --sheet").out.contains("8.640"));
    assert!(out("csv").out.contains(",'=1+<b>x,") && out("csv").out.contains(",8.640,"));
    assert!(out("html").out.contains("=1+&lt;b&gt;x") && out("html").out.contains("voltage drop 3.76%, limit 5.0%"));
    assert_eq!((out("json").status, out("epanet").status), (1, 2));
    let folder = Folder::with(&[("a.ifc", &model)]);
    folder.run("analyze power a.ifc --format xlsx --output a.xlsx");
    assert!(std::fs::read(folder.path("a.xlsx")).unwrap().starts_with(b"PK"));
}

#[test]
fn findings_and_hover_follow_an_edit() {
    let (mut client, mut buffer, diagnostics) = editing(AIR);
    assert_eq!(codes(&diagnostics), ["high-velocity", "low-fan-pressure"]);
    let place = buffer.at(AIR.find(element(AIR, "Meeting room")).unwrap() + 1);
    let hover = client.request("textDocument/hover", place.clone()).to_string();
    assert!(hover.contains("Fails: pressure drop") && hover.contains("110.00 L/s (property: AirFlowRate)"), "{hover}");
    let flow = AIR.find("(0.11)").unwrap();
    client.splice(&mut buffer, flow, 6, "(0.03)");
    assert_eq!(codes(&client.diagnostics(&buffer)), [""; 0]);
    assert!(client.request("textDocument/hover", place).to_string().contains("Passes: pressure drop"));
}

#[test]
fn a_report_names_the_room_of_each_terminal() {
    let room =
        |model| testkit::rooms::with_rooms(model, [DVec3::splat(-50.0)].into_iter(), DVec3::new(100.0, 200.0, 100.0));
    for (service, model) in [("air", room(AIR)), ("water", room(crate::support::HOUSE))] {
        let out = |format: &str| run(&format!("analyze {service} - --format {format}"), &model);
        assert_eq!(out("json").list("terminals")[0]["spaces"][0]["entity"], 100_000_000);
        assert!(["text", "html"].iter().all(|format| out(format).out.contains("0 Room")), "{}", out("text").out);
    }
}
