//! Several files as one building, in the editor.

use super::*;
use testkit::client::{Buffer, Client};

fn uri(folder: &Folder, name: &str) -> String {
    format!("file://{}", folder.path(name).display())
}

/// Waits for findings on the file, from the editor's text or the disk's, that have this rule or lack it.
fn until(client: &mut Client, uri: &str, code: &str, is_there: bool) -> Vec<Value> {
    let message = client.wait_for(|message| {
        let found = message["params"]["diagnostics"].as_array().filter(|_| message["params"]["uri"] == uri);
        found.is_some_and(|found| codes(found).contains(&code) == is_there)
    });
    client.passed_over.retain(|message| message["params"]["uri"] != uri);
    message["params"]["diagnostics"].as_array().unwrap().clone()
}

fn line_of(text: &str, line: &str) -> usize {
    text.lines().position(|own| own == line).unwrap()
}

/// The heater's inlet, and the port of the cold pipe that meets it.
fn meeting_ports() -> [&'static str; 2] {
    [line_with(HOT, "IFCDISTRIBUTIONPORT"), COLD.lines().rfind(|line| line.contains("IFCDISTRIBUTIONPORT")).unwrap()]
}

fn move_site(client: &mut Client, buffer: &mut Buffer, from: &str, to: &str) {
    client.splice(buffer, buffer.find(from), from.len(), to);
}

#[test]
fn an_unsaved_edit_updates_the_findings_of_open_and_closed_files_until_it_is_closed() {
    let (folder, mut client) = (cafe(), start_server());
    let cold = client.open(&uri(&folder, "cold-water.ifc"), COLD.into());
    assert!(!codes(&client.diagnostics(&cold)).contains(&"dangling-port"));
    let (mut hot, drainage) = (client.open(&uri(&folder, "hot-water.ifc"), HOT.into()), uri(&folder, "drainage.ifc"));
    client.diagnostics(&hot);
    until(&mut client, &drainage, "dangling-port", false);
    move_site(&mut client, &mut hot, "565000000.", "565000100.");
    let findings = client.diagnostics(&cold);
    let dangling = findings.iter().find(|finding| finding["code"] == "dangling-port").unwrap();
    assert!(
        string(&dangling["message"]).contains(&format!("hot-water.ifc#{}", id_of(meeting_ports()[0]))),
        "{dangling}"
    );
    let nearest = |finding: &Value| finding["relatedInformation"][1]["location"].clone();
    assert_eq!(nearest(dangling)["uri"], hot.uri);
    until(&mut client, &drainage, "dangling-port", true);

    let at = hot.find("#1=");
    client.splice(&mut hot, at, 0, "\n\n");
    let moved = client.diagnostics(&cold).into_iter().find(|finding| finding["code"] == "dangling-port").unwrap();
    assert_eq!(nearest(&moved)["range"]["start"]["line"], line_of(HOT, meeting_ports()[0]) + 2);

    client.close(&hot);
    assert!(!codes(&client.diagnostics(&cold)).contains(&"dangling-port"));
    client.close(&cold);
    assert!(client.request("textDocument/hover", hot.at(0))["result"].is_null());
}

#[test]
fn a_closed_file_is_watched_and_so_is_the_list_of_files() {
    let (folder, mut client) = (unlisted_cafe(), start_server());
    let unsaved = COLD.replace("'WC'", "'Unsaved'");
    let (cold, hot) = (client.open(&uri(&folder, "cold-water.ifc"), unsaved), uri(&folder, "hot-water.ifc"));
    until(&mut client, &cold.uri, "dangling-port", true);
    folder.write("ifc-plumb.toml", SETTINGS);
    until(&mut client, &cold.uri, "dangling-port", false);
    let hover = client.request("textDocument/hover", cold.at(cold.find(element(&cold.text, "Unsaved"))));
    assert!(string(&hover["result"]["contents"]["value"]).contains("Unsaved"));
    fs::remove_file(folder.path("hot-water.ifc")).unwrap();
    until(&mut client, &hot, "unreadable", true);
    until(&mut client, &cold.uri, "dangling-port", true);
    folder.write("hot-water.ifc", HOT);
    until(&mut client, &cold.uri, "dangling-port", false);
    folder.write("ifc-plumb.toml", "");
    until(&mut client, &cold.uri, "dangling-port", true);
}

#[test]
fn a_client_that_pulls_is_told_when_another_file_has_changed_its_findings() {
    let abilities =
        json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let (folder, mut client) = (cafe(), Client::start(PROGRAM, abilities));
    let [cold, mut hot] = [("cold-water.ifc", COLD), ("hot-water.ifc", HOT)]
        .map(|(name, text)| client.open(&uri(&folder, name), text.into()));
    let dangles = |client: &mut Client| {
        let report = client.request("textDocument/diagnostic", json!({ "textDocument": { "uri": cold.uri } }));
        codes(report["result"]["items"].as_array().unwrap()).contains(&"dangling-port")
    };
    assert!(!dangles(&mut client));
    move_site(&mut client, &mut hot, "565000000.", "565000100.");
    client.wait_for(|message| message["method"] == "workspace/diagnostic/refresh");
    assert!(dangles(&mut client));
}

#[test]
fn hover_definition_references_and_the_flow_lead_into_the_other_file() {
    let (folder, mut client, [inlet, outlet]) = (cafe(), start_server(), meeting_ports());
    let (hot, cold) = (client.open(&uri(&folder, "hot-water.ifc"), HOT.into()), uri(&folder, "cold-water.ifc"));
    client.diagnostics(&hot);
    let mut ask = |method: &str, line: &str| {
        let mut params = hot.at(hot.find(line) + 1);
        params["context"] = json!({ "includeDeclaration": false });
        client.request(&format!("textDocument/{method}"), params)["result"].take()
    };
    let hover = ask("hover", inlet)["contents"]["value"].take();
    let link = format!("[`cold-water.ifc#{}`]({cold}#L{})", id_of(outlet), line_of(COLD, outlet) + 1);
    assert!(string(&hover).contains(&link) && !string(&hover).contains("hot-water.ifc#1"), "{hover}");
    let definition = ask("definition", inlet);
    assert_eq!(
        (&definition["uri"], &definition["range"]["start"]["line"]),
        (&json!(cold), &json!(line_of(COLD, outlet)))
    );
    assert!(ask("references", inlet).as_array().unwrap().contains(&definition));
    assert!(ask("hover", element(HOT, "Staff shower")).to_string().contains("tank [`cold-water.ifc#"));

    let heater = ask("prepareCallHierarchy", element(HOT, "Water heater"))[0].take();
    let feeders = client.request("callHierarchy/incomingCalls", json!({ "item": heater }))["result"].take();
    assert_eq!((&feeders[0]["from"]["uri"], &feeders[1]), (&json!(cold), &Value::Null));
    let further = client.request("callHierarchy/incomingCalls", json!({ "item": feeders[0]["from"] }));
    assert!(string(&further["result"][0]["from"]["name"]).starts_with("Tee"), "{further}");
}

#[test]
fn the_view_and_its_traces_hold_every_file() {
    let (folder, mut client) = (cafe(), start_server());
    let (hot, cold) = (client.open(&uri(&folder, "hot-water.ifc"), HOT.into()), uri(&folder, "cold-water.ifc"));
    let scene = client.request("ifc-plumb/scene", json!({ "uri": hot.uri }));
    let scene: Value = serde_json::from_str(string(&scene["result"]["json"])).unwrap();
    let elements = scene["elements"].as_array().unwrap();
    assert_eq!(elements.iter().map(|element| element["id"].as_u64()).collect::<BTreeSet<_>>().len(), 21);
    assert_eq!(scene["storeys"].as_object().unwrap().len(), 3, "the files share their storeys");
    let tank = elements.iter().find(|element| element["noun"] == "tank").unwrap();
    let found = client.request("ifc-plumb/locate", json!({ "uri": hot.uri, "entity": tank["id"].to_string() }));
    assert_eq!((&found["result"]["uri"], &found["result"]["element"]), (&json!(cold), &tank["id"]));

    let arguments = json!([{ "uri": hot.uri, "from": id_of(element(HOT, "Staff shower")), "mode": "upstream" }]);
    let trace =
        client.request("workspace/executeCommand", json!({ "command": "ifc-plumb.trace", "arguments": arguments }));
    let row = trace["result"]["elements"].as_array().unwrap().iter().find(|row| row["key"] == tank["id"]).unwrap();
    assert_eq!((&row["uri"], &row["range"]), (&json!(cold), &found["result"]["range"]));
}

#[test]
fn the_action_that_enlarges_pipes_edits_the_file_that_they_are_in() {
    let ([_, supply, room], mut client) = (starved_shower(), start_server());
    let folder =
        Folder::with(&[("supply.ifc", &supply), ("ifc-plumb.toml", "federation.files = ['supply.ifc', 'room.ifc']")]);
    let room = client.open(&uri(&folder, "room.ifc"), room);
    let finding = client.diagnostics(&room).into_iter().find(|finding| finding["code"] == "low-pressure").unwrap();
    let params =
        json!({ "textDocument": { "uri": room.uri }, "range": finding["range"], "context": { "diagnostics": [] } });
    let changes = client.request("textDocument/codeAction", params)["result"][0]["edit"]["changes"].take();
    assert_eq!(changes.as_object().unwrap().keys().collect::<Vec<_>>(), [&uri(&folder, "supply.ifc")]);
}
