//! The data of the network view, and the page that holds it. vscode-extension/test looks at what is drawn.

use crate::support::*;
use serde_json::{Value, json};
use testkit::client::{Buffer, Client};

fn scenes(page: &str) -> Vec<Value> {
    let data = page.split(r#"<script type="application/json">"#).skip(1);
    data.map(|rest| serde_json::from_str(rest.split("</script>").next().unwrap()).unwrap()).collect()
}

fn scene(model: &str) -> Value {
    scenes(&run("graph - --format html", model).out)[0]["scene"].take()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn named<'a>(scene: &'a Value, name: &str) -> &'a Value {
    items(&scene["elements"]).iter().find(|element| element["name"] == name).unwrap()
}

fn ask(client: &mut Client, buffer: &Buffer, method: &str, mut params: Value) -> Value {
    params["uri"] = json!(buffer.uri);
    let mut response = client.request(&format!("ifc-plumb/{method}"), params);
    assert!(response.get("error").is_none(), "{response}");
    response["result"].take()
}

#[test]
fn an_element_comes_with_its_storey_system_and_findings() {
    let scene = scene(HOUSE);
    let shower = named(&scene, "Shower");
    assert_eq!(scene["storeys"][shower["storey"].to_string()], json!({ "name": "First floor", "elevation": 2.8 }));
    assert_eq!(scene["systems"][shower["systems"][0].to_string()], "Cold water");
    assert_eq!(named(&scene, "Cold water tank")["body"][0][2], 5.6);
    assert_eq!(items(&scene["links"]).len(), HOUSE.matches("IFCRELCONNECTSPORTS").count());

    let open = items(&scene["findings"]).iter().find(|finding| finding["code"] == "dangling-port").unwrap();
    let pipe = items(&scene["elements"]).iter().find(|element| element["id"] == open["element"]).unwrap();
    assert!(items(&pipe["ports"]).iter().any(|port| port["id"] == open["entity"] && port["open"] == true));
}

#[test]
fn the_steps_to_each_terminal_add_up_to_the_head_that_analyze_gives() {
    let (scene, expected) = (scene(HOUSE), terminals(HOUSE));
    let [water] = items(&scene["results"]) else { panic!("{}", scene["results"]) };
    assert_eq!((string(&water["name"]), string(&water["unit"]), &water["isHead"]), ("water", "m", &json!(true)));
    assert_eq!(items(&water["terminals"]).len(), 5);
    for (terminal, expected) in items(&water["terminals"]).iter().zip(&expected) {
        let step = |index: &Value| Some(&water["steps"][index.as_u64()? as usize]);
        let steps = std::iter::successors(step(&terminal["ends"][0]), |own| step(&own["previous"]));
        let lost: f64 = steps.filter_map(|step| step["loss"].as_f64()).sum();
        let start = terminal["budget"]["start"].as_f64().unwrap();
        assert!((start - lost - expected["head_m"].as_f64().unwrap()).abs() < 1e-3);
    }
}

#[test]
fn a_storey_is_found_through_a_space_and_a_cycle_of_wholes_ends() {
    let scene = scene(&ifc4(
        "#1=IFCVALVE(G,$,'In a room',$,$,$,$,$,.ISOLATING.); #2=IFCSPACE(G,$,$,$,$,$,$,$,$,$,$);
        #3=IFCBUILDINGSTOREY(G,$,'Cellar',$,$,$,$,$,$,$);
        #4=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#1),#2); #5=IFCRELAGGREGATES(G,$,$,$,#3,(#2));
        #6=IFCVALVE(G,$,'In itself',$,$,$,$,$,.ISOLATING.); #7=IFCRELAGGREGATES(G,$,$,$,#6,(#6));",
    ));
    assert_eq!(scene["storeys"], json!({ "3": { "name": "Cellar", "elevation": null } }));
    assert_eq!(
        (&named(&scene, "In a room")["storey"], &named(&scene, "In itself")["storey"]),
        (&json!(3), &Value::Null)
    );
}

#[test]
fn a_link_that_is_missing_is_drawn_as_inferred_and_the_way_that_the_water_goes() {
    let scene = scene(&HOUSE.replace(line_with(HOUSE, "IFCRELCONNECTSPORTS"), ""));
    let owners: Vec<&Value> = items(&scene["elements"])
        .iter()
        .flat_map(|element| items(&element["ports"]).iter().map(move |_| element))
        .collect();
    let inferred: Vec<&Value> = items(&scene["links"]).iter().filter(|link| link.get("inferred").is_some()).collect();
    let [link] = inferred[..] else { panic!("{inferred:?}") };
    let nouns: Vec<&str> =
        items(&link["ports"]).iter().map(|index| string(&owners[index.as_u64().unwrap() as usize]["noun"])).collect();
    assert_eq!(
        (nouns, &link["flows"], string(&link["inferred"])),
        (vec!["tank", "pipe"], &json!(true), "high confidence")
    );
}

#[test]
fn a_model_with_no_ports_is_drawn_from_its_bodies() {
    let is_kept = |line: &&str| {
        !["IFCDISTRIBUTIONPORT", "IFCRELNESTS", "IFCRELCONNECTSPORTS"].iter().any(|class| line.contains(class))
    };
    let model = HOUSE.lines().filter(is_kept).collect::<Vec<_>>().join("\n");
    let scene = scene(&model);
    let pipe = items(&scene["elements"]).iter().find(|element| element["noun"] == "pipe").unwrap();
    let mut heights = [0, 1].map(|end| pipe["ends"][end][2].as_f64().unwrap());
    heights.sort_by(f64::total_cmp);
    // The first pipe drops 0.4 m from the tank on the loft floor.
    assert_eq!((heights, &pipe["ports"][0]["id"]), ([5.2, 5.6], &Value::Null));
    let inferred = items(&scene["links"]).iter().filter(|link| link["inferred"].is_string());
    assert_eq!(inferred.count(), run("graph - --format json", &model).list("links").len());
}

#[test]
fn a_page_holds_each_model_without_its_folder_and_no_name_can_end_its_data() {
    let name = "</script><!--models--><script>";
    let folder = Folder::with(&[("secret/a.ifc", &HOUSE.replace("'Shower'", &format!("'{name}'"))), ("b.ifc", HOUSE)]);
    let page = folder.run("graph secret/a.ifc b.ifc --format html").out;
    let models = scenes(&page);
    assert_eq!(models.iter().map(|model| string(&model["name"])).collect::<Vec<_>>(), ["a.ifc", "b.ifc"]);
    assert_eq!(named(&models[0]["scene"], name)["noun"], "shower");
    assert!(!page.contains(name) && !page.contains("secret") && page.contains("default-src 'none'"));
}

#[test]
fn a_model_that_is_cut_short_gives_no_page() {
    let result = run("graph - --format html", &HOUSE[..HOUSE.len() / 2]);
    assert_eq!((result.status, result.out.as_str()), (2, ""));
}

#[test]
fn the_editor_gets_the_scene_of_the_page_and_gets_it_again_only_if_it_has_changed() {
    let (mut client, mut buffer, _) = editing(HOUSE);
    let first = ask(&mut client, &buffer, "scene", json!({}));
    assert_eq!(serde_json::from_str::<Value>(string(&first["json"])).unwrap(), scene(HOUSE));

    let (known, comment) = (json!({ "digest": first["digest"] }), buffer.find("The tank stands"));
    client.splice(&mut buffer, comment, 3, "A");
    assert_eq!(ask(&mut client, &buffer, "scene", known.clone())["json"], Value::Null);
    let name = buffer.find("Kitchen sink',$,$,#");
    client.splice(&mut buffer, name, "Kitchen".len(), "Scullery");
    assert!(string(&ask(&mut client, &buffer, "scene", known)["json"]).contains("Scullery sink"));
}

#[test]
fn the_summary_counts_everything_and_lists_only_the_worst() {
    let model = testkit::tower::tower(1000);
    let (mut client, buffer, _) = editing(&model);
    let (summary, expected) = (ask(&mut client, &buffer, "summary", json!({})), terminals(&model));
    let failing = expected.iter().filter(|terminal| terminal["status"] == "fail").count();
    let lowest = expected.iter().filter_map(|terminal| terminal["head_m"].as_f64()).fold(f64::MAX, f64::min);
    let listed = items(&summary["terminals"]["items"]);
    assert_eq!(
        (&summary["terminals"]["total"], listed.len(), &summary["failing"]),
        (&json!(251), 200, &json!(failing))
    );
    let worst = expected.iter().find(|terminal| terminal["entity"] == listed[0]["entity"]).unwrap();
    assert!((worst["head_m"].as_f64().unwrap() - lowest).abs() < 1e-3);
    assert_eq!(listed[0]["figure"], format!("{lowest:.2} m"));
    assert_eq!((&summary["networks"]["total"], &summary["openPorts"]["total"]), (&json!(1), &json!(5)));
    assert!(string(&summary["networks"]["items"][0]["label"]).starts_with("tank"));
}

#[test]
fn an_id_or_a_global_id_leads_to_its_line() {
    let (mut client, buffer, _) = editing(HOUSE);
    let shower = element(HOUSE, "Shower");
    let (id, global_id) = (shower.split('=').next().unwrap(), shower.split('\'').nth(1).unwrap());
    let start = buffer.position(buffer.find(shower));
    for entity in [id, &id[1..], global_id] {
        assert_eq!(ask(&mut client, &buffer, "locate", json!({ "entity": entity }))["range"]["start"], start);
    }
    for entity in ["", "#", "999999", "99999999999999999999", "é"] {
        assert_eq!(ask(&mut client, &buffer, "locate", json!({ "entity": entity })), Value::Null);
    }
}

#[test]
fn the_cursor_means_an_element_on_its_port_or_its_point_but_not_on_what_is_shared() {
    let (mut client, buffer, _) = editing(HOUSE);
    let shower = element(HOUSE, "Shower");
    let port = line_with(&HOUSE[buffer.find(shower)..], "IFCDISTRIBUTIONPORT");
    let mut at =
        |line| ask(&mut client, &buffer, "elementAt", json!({ "position": buffer.position(buffer.find(line)) }));
    for line in [shower, port, origin_of(HOUSE, "Shower")] {
        assert_eq!(at(line), named(&scene(HOUSE), "Shower")["id"], "{line}");
    }
    for line in ["FILE_SCHEMA", "IFCOWNERHISTORY", "IFCBUILDINGSTOREY", "#158=IFCCIRCLE"] {
        assert_eq!(at(line), Value::Null, "{line}");
    }
}
