//! DOT and GraphML, as Graphviz and networkx read them, and names that stay text in all three exports.

use super::*;
use serde_json::json;
use std::process::Command;

const HOSTILE: &str = "<b a=\"1\">&amp; ]]> \\N \"]; x -> y [\" . <urn:x> a \"\"\" ä😀\\";

/// The laid-out graph. `None` if Graphviz is not installed.
fn graphviz(dot: &str) -> Option<Value> {
    if Command::new("dot").arg("-V").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "Graphviz must be installed under CI");
        _ = std::io::Write::write_all(&mut std::io::stderr(), b"skipped Graphviz's verdict: it is not installed\n");
        return None;
    }
    let result = run_command(Command::new("dot").arg("-Tjson"), dot.as_bytes());
    assert_eq!((result.status, result.err.as_str()), (0, ""));
    serde_json::from_str(&result.out).ok().or_else(|| panic!("{}", result.out))
}

fn named(name: &str) -> String {
    let mut sketch = Sketch::new(&["TANK", "VALVE"], &[(1, 2)]);
    sketch.system(name, "$", &[1, 2]);
    sketch.text().replace("'e1'", &format!("'{}'", encoded(name))).replace(&format!("{:022}", 1), "x> <y\"")
}

#[test]
fn networkx_reads_the_graph_with_its_flow_and_its_runs() {
    let export = run("graph - --format graphml --reduce", boiler_room().text()).out;
    let Some(graph) = read_with_python(&export, &["graphml"]) else { return };
    let edge = |edge: &Value| {
        format!("{} {} {} {}", string(&edge[0]), string(&edge[1]), string(&edge[2]["flow"]), string(&edge[2]["via"]))
    };
    let expected = [
        format!("model.1 model.4 stated {:022} {:022}", 1, 2),
        format!("model.1 model.7 stated {:022}", 5),
        format!("model.4 model.1 stated {:022}", 4),
    ];
    assert_eq!(graph["edges"].as_array().unwrap().iter().map(edge).collect::<Vec<_>>(), expected);
    let boiler = &graph["nodes"]["model.1"];
    assert_eq!(
        json!([boiler["entity"], boiler["ifc_class"], boiler["functions"]]),
        json!([1, "IfcBoiler", "heating sanitary"])
    );
}

#[test]
fn files_of_one_name_and_the_same_ids_stay_apart() {
    let folder = Folder::with(&[("a/my house.ifc", HOUSE), ("b/my house.ifc", HOUSE)]);
    let count = |value: &Value| value.as_array().map_or_else(|| value.as_object().unwrap().len(), Vec::len);
    // The house has 36 elements, and no ring.
    if let Some(graph) = read_with_python(&folder.run("graph a b --format graphml").out, &["graphml"]) {
        assert_eq!([count(&graph["nodes"]), count(&graph["edges"])], [72, 70]);
    }
    if let Some(graph) = graphviz(&folder.run("graph a b --format dot").out) {
        assert_eq!([count(&graph["objects"]), count(&graph["edges"])], [72, 70]);
    }
    let query = "SELECT (COUNT(?element) AS ?count) { ?element a fso:Component }";
    if let Some(rows) = read_with_python(&folder.run("graph a b --format ttl").out, &["sparql", query]) {
        assert_eq!(rows, json!([["72"]]));
    }
}

#[test]
fn graphviz_reads_a_run_of_any_length() {
    let elements = [vec!["TANK"], vec!["PIPESEGMENT"; 1000], vec!["VALVE"]].concat();
    let model = Sketch::new(&elements, &(1..1002).map(|from| (from, from + 1)).collect::<Vec<_>>()).text();
    let Some(graph) = graphviz(&run("graph - --format dot --reduce", model).out) else { return };
    let expected: Vec<String> = (1..=1000).map(|number| format!("{number:022}")).collect();
    assert_eq!(graph["edges"][0]["via"], expected.join(" "));
}

#[test]
fn a_name_stays_text_in_every_format() {
    let model = named(&format!("{HOSTILE}\u{1}\n"));
    let expected = format!("{HOSTILE}\u{fffd} ");
    if let Some(graph) = read_with_python(&run("graph - --format graphml", &model).out, &["graphml"]) {
        assert_eq!([&graph["nodes"]["model.1"]["name"], &graph["nodes"]["model.2"]["systems"]], [&expected; 2]);
    }
    let query = "SELECT ?name ?valve { ?system rdfs:label ?name ; fso:hasComponent [ rdfs:label ?name ; fso:suppliesFluidTo ?valve ] }";
    if let Some(rows) = read_with_python(&run("graph - --format ttl", &model).out, &["sparql", query]) {
        assert_eq!(rows, json!([[expected, "https://example.org/model/id-2"]]));
    }
    // A label shows only so much.
    for name in [&HOSTILE[..36], &HOSTILE[30..]] {
        let Some(graph) = graphviz(&run("graph - --format dot", named(name)).out) else { return };
        let drawn = graph["objects"][0]["_ldraw_"].as_array().unwrap().iter().filter_map(|step| step["text"].as_str());
        assert_eq!(drawn.collect::<Vec<_>>(), ["tank #1", name]);
        assert_eq!(graph["objects"].as_array().unwrap().len(), 2);
    }
}
