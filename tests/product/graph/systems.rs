//! The hierarchy of systems, and the findings on them.

use super::*;
use ifc_plumb::harness::Session;
use serde_json::json;

/// One line for each system, indented by its level.
fn outline(systems: &[Value], indent: &str) -> String {
    let line = |system: &Value| {
        let words = ["level", "function", "duty", "name"].map(|field| string(&system[field]));
        let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
        let members = system.get("elements").map_or(system["size"].to_string(), |rows| format!("{:?}", ids(rows)));
        let below = outline(system["systems"].as_array().unwrap(), &format!("{indent}  "));
        format!("{indent}{} {members}\n{below}", words.join(" "))
    };
    systems.iter().map(line).collect()
}

fn systems(sketch: &Sketch, settings: &str) -> Vec<Value> {
    Folder::with(&[("a.ifc", &sketch.text()), ("ifc-plumb.toml", settings)])
        .run("graph a.ifc --format json")
        .list("systems")
}

fn findings(model: impl AsRef<[u8]>) -> Vec<Value> {
    run("check - --format json --select split-system,missing-system", model).list("findings")
}

fn pipes(count: usize, links: &[(usize, usize)]) -> Sketch {
    Sketch::new(&vec!["PIPESEGMENT"; count], links)
}

#[test]
fn a_network_of_two_functions_is_an_integrated_system() {
    let expected = "\
integrated 7
  functional heating 5
    technical heating supply Heizung VL [1, 2, 3, 4]
    technical heating return Heizung RL [1, 4, 5]
  functional sanitary 3
    technical sanitary supply W1 [1, 6, 7]
";
    assert_eq!(outline(&systems(&boiler_room(), ""), ""), expected);
    let text = run("graph -", boiler_room().text()).out;
    assert!(text.contains("  integrated system of network #1, 7 elements\n    heating system, 5 elements\n      supply: system #43 (\"Heizung VL\"), 4 elements\n"), "{text}");
}

#[test]
fn the_systems_of_federated_files_make_one_hierarchy_and_name_their_files() {
    let files = testkit::cafe::cafe();
    let folder = Folder::with(&files.each_ref().map(|(name, text)| (*name, text.as_str())));
    let tops = folder.run("graph . --format json").list("systems");
    let functional = tops.iter().flat_map(|top| top["systems"].as_array().unwrap());
    let technical = functional.flat_map(|functional| functional["systems"].as_array().unwrap());
    let told = technical
        .map(|row| ["function", "name", "file"].map(|field| string(&row[field]).trim_start_matches("./")).join(", "));
    let expected = [
        "sanitary, Cold water, cold-water.ifc",
        "sanitary, Domestic hot water, hot-water.ifc",
        "drainage, Waste water, drainage.ifc",
    ];
    assert_eq!((tops.len(), told.collect::<Vec<_>>()), (1, expected.map(String::from).into()));
}

#[test]
fn with_no_ifc_system_the_classes_tell_the_function() {
    // A chiller feeds a coil's pipe, and the air handler's duct a grille.
    let elements =
        ["CHILLER", "PIPESEGMENT", "UNITARYEQUIPMENT", "DUCTSEGMENT", "AIRTERMINAL", "PIPESEGMENT", "PIPESEGMENT"];
    let sketch = Sketch::new(&elements, &[(1, 2), (2, 3), (3, 4), (4, 5), (6, 7)]);
    let expected = "\
integrated 5
  functional cooling 3
    technical cooling distribution [1, 2, 3]
  functional ventilation 3
    technical ventilation distribution [3, 4, 5]
functional 2
  technical distribution [6, 7]
";
    assert_eq!(outline(&systems(&sketch, ""), ""), expected);
    assert_eq!(systems(&sketch, "systems.least_size = 3").len(), 1);
}

#[test]
fn names_are_read_in_three_languages_and_the_settings_add_more() {
    let cases = [
        ("Mechanical Return Air 3", "$", "ventilation return"),
        ("Hot Water Heating Flow", "$", "heating supply"),
        ("Domestic Hot Water 1", "$", "sanitary supply"),
        ("Chilled Water Return", ".HEATING.", "cooling return"),
        ("Fire station", ".HEATING.", "heating distribution"),
        ("Compressed air", "$", "fluid distribution"),
        ("1_SUP Zuluft", "$", "ventilation supply"),
        ("Heizungsruecklauf", "$", "heating return"),
        ("Schmutzwasser", "$", "drainage distribution"),
        ("Água Fria Doméstica", "$", "sanitary supply"),
        ("Agua gelada - retorno", "$", "cooling return"),
        ("Esgoto sanitário", "$", "drainage distribution"),
        ("Stair 2", "$", " distribution"),
        ("Varme FREM 1", ".VENTILATION.", "heating supply"),
    ];
    let mut sketch =
        pipes(2 * cases.len(), &(1..=cases.len()).map(|pair| (2 * pair - 1, 2 * pair)).collect::<Vec<_>>());
    for ((name, system_type, _), pair) in cases.iter().zip(1..) {
        sketch.system(name, system_type, &[2 * pair - 1, 2 * pair]);
    }
    let found = systems(&sketch, "[systems]\nfunctions.heating = ['varm*']\nduties.supply = ['frem']");
    let found = found.iter().map(|top| format!("{} {}", string(&top["function"]), string(&top["systems"][0]["duty"])));
    assert_eq!(found.collect::<Vec<_>>(), cases.map(|case| case.2));
}

#[test]
fn a_bad_setting_names_its_line() {
    for (setting, said) in [
        ("least_size = 0", "nonzero"),
        ("functions.heatin = ['a']", "unknown variant `heatin`"),
        ("functions.heating = ['^hz.*']", "no regular expression"),
        ("duties.supply = ['*']", "expected words"),
    ] {
        let result =
            Folder::with(&[("a.ifc", HOUSE), ("ifc-plumb.toml", &format!("[systems]\n{setting}"))]).run("graph a.ifc");
        assert!(result.status == 2 && result.err.contains("toml:2: ") && result.err.contains(said), "{}", result.err);
    }
}

#[test]
fn a_system_in_two_networks_is_reported_once() {
    let mut sketch = pipes(6, &[(1, 2), (2, 3), (4, 5)]);
    let system = sketch.system("Flow", "$", &[1, 2, 3, 4, 5, 6]);
    assert_eq!(brief(&findings(sketch.text())), [format!("hint split-system #{system}")]);
    let open = [sketch.port(3, "SOURCE"), sketch.port(4, "SINK")];
    let found = findings(sketch.text());
    assert_eq!(brief(&found), [format!("info split-system #{system}")]);
    assert!(string(&found[0]["message"]).ends_with("(\"Flow\") falls into 2 subnetworks, of 3 and 2 elements"));
    assert_eq!(ids(&found[0]["related"]), open.map(|port| port as u64));
    // Users' topics are keyed by it, so it stays as it was released, whatever the message says.
    assert!(run("check - --format sarif", sketch.text()).out.contains("94143326-f550-57e0-bddb-7feb2c0c3f40"));
    let folder = Folder::with(&[("a.ifc", &sketch.text()), ("ifc-plumb.toml", "systems.least_size = 3")]);
    assert!(!folder.run("check a.ifc --format json").out.contains("split-system"));
}

#[test]
fn connected_elements_in_no_system_are_reported_once_for_their_network() {
    let mut sketch = pipes(5, &[(1, 2), (2, 3), (3, 4)]);
    assert_eq!(brief(&findings(sketch.text())), [""; 0], "the model has no systems");
    let system = sketch.system("Flow", "$", &[1, 2]) as u64;
    let found = findings(sketch.text());
    assert_eq!((brief(&found), ids(&found[0]["related"])), (vec!["info missing-system #3".into()], vec![system, 4]));
    // One by its port, and one by its assembly.
    let (port, assembly) = (sketch.port(3, "SINK"), sketch.add("IFCELEMENTASSEMBLY(G,$,$,$,$,$,$,$,$,$)"));
    sketch.add(&format!("IFCRELAGGREGATES(G,$,$,$,#{assembly},(#4))"));
    sketch.add(&format!("IFCRELASSIGNSTOGROUP(G,$,$,$,(#{port},#{assembly}),$,#{system})"));
    assert_eq!(brief(&findings(sketch.text())), [""; 0]);
}

#[test]
fn an_assignment_to_a_missing_system_is_not_reported_twice() {
    let model = boiler_room().text().replace(",$,#47);", ",$,#999);");
    assert!(brief(&check(&model)).iter().any(|finding| finding.contains("unresolved-reference")));
    assert_eq!(brief(&findings(model)), [""; 0]);
}

#[test]
fn both_findings_follow_edits() {
    let mut sketch = pipes(5, &[(1, 2), (2, 3), (3, 4), (4, 5)]);
    sketch.system("Flow", "$", &[1, 2, 3, 4, 5]);
    let mut session = Session::open(sketch.text().as_bytes()).unwrap();
    let link = line_with(&sketch.text(), "#15=IFCRELCONNECTSPORTS").to_string();
    let renamed = encoded("Riser");
    for (old, new, said) in [
        (link.as_str(), "/**/", "(\"Flow\") falls into 2 subnetworks"),
        (&encoded("Flow"), &renamed, "(\"Riser\") falls into 2 subnetworks"),
        ("(#1,#2,", "(", "no element of this network"),
        ("/**/", &link, "the rest of the network is in system #26"),
    ] {
        let at = session.text().find(old).unwrap();
        session.type_ahead(at..at + old.len(), new);
        session.settle();
        assert!(session.report().contains(said), "{}", session.report());
        assert_eq!(session.difference_from_fresh_load(), None);
    }
    assert!(!session.report().contains("split-system"));
}

/// By IfcOpenShell too, these elements are in no system, and these systems in two networks.
#[test]
fn only_the_real_exports_with_such_faults_get_these_findings() {
    let Some(corpus) = corpus() else { return };
    let mut command = std::process::Command::new(PROGRAM);
    command.args("check mep paper portless --format json --select split-system,missing-system".split(' '));
    let found = run_command(command.current_dir(corpus.join("models")), b"").list("findings");
    let found: Vec<String> = found
        .iter()
        .zip(brief(&found))
        .map(|(finding, brief)| format!("{} {brief}", string(&finding["file"])))
        .collect();
    let expected = [
        "mep/bonsai-hot-water.ifc info missing-system #271",
        "mep/dds13-ac-components.ifc info missing-system #174",
        "mep/dds13-ac-components.ifc hint split-system #688",
        "mep/dds6-heating.ifc info missing-system #76",
        "mep/dds6-heating.ifc info missing-system #395",
        "mep/ifcopenshell-ventilation.ifc info split-system #101",
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_tree_gets_the_hierarchy() {
    let (mut client, _, _) = editing(&boiler_room().text());
    let summary = client.request("ifc-plumb/summary", json!({ "uri": "untitled:model" }));
    let heating = &summary["result"]["systems"]["items"][0]["systems"]["items"][0];
    let back = &heating["systems"]["items"][1];
    assert_eq!(
        json!([heating["label"], back["label"], back["duty"], back["entity"], back["elements"]]),
        json!(["heating system", "Heizung RL", "return", 45, 3])
    );
}
