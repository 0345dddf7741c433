//! The links that a file leaves out come back from its ports and its geometry.

use crate::support::*;
use std::collections::BTreeSet;
use std::fs;
use testkit::house::house;
use testkit::plumbing::{Schema, Unit};
use testkit::strip::{without_links, without_ports};

const PIPE: &str = "PIPESEGMENT .RIGIDSEGMENT.";
const IN: &str = ".SINK.,$,$";
const OUT: &str = ".SOURCE.,$,$";
const ANY: &str = "$,$,$";

/// Pipe `#10` from x = 0 to its outlet `#12` at x = 1, and element `#20` from its port `#21` at `x`.
fn facing(element: &str, x: f64, port: &str) -> String {
    with_placed_ports(10, PIPE, &[([0.0; 3], IN), ([1.0, 0.0, 0.0], OUT)])
        + &with_placed_ports(20, element, &[([x, 0.0, 0.0], port), ([3.0, 0.0, 0.0], ANY)])
}

fn pairs(data: &str) -> Vec<[u64; 2]> {
    links(ifc4(data), "inferred", "ports").into_iter().map(|pair| pair.map(Option::unwrap)).collect()
}

#[test]
fn ports_that_meet_are_a_missed_connection_and_further_apart_they_name_each_other() {
    let findings = check(ifc4(&facing(PIPE, 1.02, IN)));
    assert_eq!(
        brief(&findings),
        [
            "warning dangling-port #11",
            "error missed-connection #12",
            "error missed-connection #21",
            "warning dangling-port #22"
        ]
    );
    assert!(string(&findings[1]["message"]).contains("port #21 of pipe #20, 20.0 mm away"));
    let apart = ifc4(&facing(PIPE, 1.04, IN));
    let finding = &check(&apart)[1];
    assert_eq!((&finding["code"], &finding["related"][1]["entity"]), (&"dangling-port".into(), &21.into()));
    assert!(string(&finding["message"]).contains("faces pipe #20 across a gap of 40 mm"));
    let folder = Folder::with(&[("a.ifc", &apart), ("ifc-plumb.toml", "connections.tolerance_mm = 50")]);
    assert_eq!(folder.run("check a.ifc --select missed-connection --format json").list("findings").len(), 2);
}

#[test]
fn a_pipe_never_joins_a_duct_nor_an_element_itself() {
    assert!(pairs(&facing("DUCTSEGMENT .RIGIDSEGMENT.", 1.0, IN)).is_empty());
    assert!(pairs(&facing("FAN $", 1.0, ".SINK.,.DUCT.,$")).is_empty());
    assert!(pairs(&with_placed_ports(10, PIPE, &[([0.0; 3], IN), ([0.001, 0.0, 0.0], OUT)])).is_empty());
}

#[test]
fn direction_and_medium_break_a_tie_and_grade_the_confidence() {
    let rival = |port| with_placed_ports(30, PIPE, &[([1.0, 0.0, 0.0], port), ([1.0, 2.0, 0.0], ANY)]);
    let confidence = |data: &str| run("graph - --format json", ifc4(data)).list("links")[0]["confidence"].clone();
    assert_eq!(pairs(&(facing(PIPE, 1.001, OUT) + &rival(IN))), [[12, 31]]);
    let watery = |data: String| data.replacen(OUT, ".SOURCE.,$,.DOMESTICCOLDWATER.", 1);
    assert_eq!(pairs(&(watery(facing(PIPE, 1.0, ".SINK.,$,.SEWAGE.")) + &rival(IN))), [[12, 31]]);
    let grades =
        [facing(PIPE, 1.0, IN), facing(PIPE, 1.02, IN), facing(PIPE, 1.0, OUT), facing(PIPE, 1.0, IN) + &rival(IN)];
    assert_eq!(grades.map(|data| confidence(&data)), ["high", "medium", "low", "low"]);
}

#[test]
fn a_sensor_of_no_length_is_joined_into_the_run() {
    let sensor = with_placed_ports(30, "SENSOR .FLOWSENSOR.", &[([1.0, 0.0, 0.0], IN), ([1.0, 0.0, 0.0], OUT)]);
    assert_eq!(pairs(&(facing(PIPE, 1.0, IN) + &sensor)), [[12, 31], [21, 32]]);
}

#[test]
fn ports_that_were_all_left_at_the_origin_join_nothing() {
    let heap: String =
        (1..90).map(|number| with_placed_ports(10 * number, PIPE, &[([0.0; 3], IN), ([0.0; 3], OUT)])).collect();
    assert!(pairs(&heap).is_empty());
}

#[test]
fn the_house_gives_the_same_heads_without_its_links_and_says_what_it_relies_on() {
    for (schema, unit) in
        [(Schema::Ifc2x3, Unit::Foot), (Schema::Ifc4, Unit::Metre), (Schema::Ifc4x3, Unit::Millimetre)]
    {
        let whole = house(schema, unit);
        let stripped = without_links(&whole);
        assert_eq!(links(&stripped, "inferred", "ports"), links(&whole, "declared", "ports"));
        for (inferred, declared) in terminals(&stripped).iter().zip(terminals(&whole)) {
            assert_eq!(inferred["head_m"], declared["head_m"]);
            assert_eq!(
                inferred["inferred_links"].as_array().unwrap().len() + 1,
                declared["path"].as_array().unwrap().len()
            );
            assert!(
                inferred["assumptions"].to_string().contains("inferred")
                    && !declared["assumptions"].to_string().contains("inferred")
            );
        }
    }
}

#[test]
fn the_house_without_ports_has_one_finding_for_them_and_its_links_from_geometry() {
    let stripped = without_ports(HOUSE);
    assert_eq!(links(&stripped, "inferred", "elements"), links(HOUSE, "declared", "elements"));
    assert_eq!(links(&stripped, "inferred", "ports"), BTreeSet::from([[None, None]]));
    let findings: Vec<_> =
        check(&stripped).into_iter().filter(|finding| string(&finding["code"]).contains("port")).collect();
    assert_eq!((findings.len(), &findings[0]["code"]), (1, &"missing-ports".into()));
}

#[test]
fn a_pipe_without_ports_is_joined_to_the_open_ports_at_its_ends() {
    let pipe = id_of(line_with(HOUSE, "'1002'"));
    let nests = line_with(HOUSE, &format!(",$,$,#{pipe},(#"));
    let ports: Vec<&str> = nests.rsplit_once('(').unwrap().1.trim_end_matches([')', ';']).split(',').collect();
    let names_one = |line: &&str| {
        ports.iter().any(|port| ['=', ',', ')'].iter().any(|after| line.contains(&format!("{port}{after}"))))
    };
    let model: String = HOUSE.split_inclusive('\n').filter(|line| !names_one(line)).collect();
    let inferred = links(&model, "inferred", "ports");
    assert!(inferred.len() == 2 && inferred.iter().all(|[a, b]| a.is_none() && b.is_some()), "{inferred:?}");
    for (rebuilt, whole) in terminals(&model).iter().zip(terminals(HOUSE)) {
        assert!((rebuilt["head_m"].as_f64().unwrap() - whole["head_m"].as_f64().unwrap()).abs() < 1e-6);
    }
}

/// The links that are found again, those declared, and those inferred, over the models whose names hold one of the words.
fn recovered(words: &[&str], strip: fn(&str) -> String, field: &str) -> Option<[f64; 3]> {
    let folders = ["paper", "mep"].map(|folder| Some(fs::read_dir(corpus()?.join("models").join(folder)).unwrap()));
    let mut counts = [0; 3];
    for path in
        folders.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().map(|entry| entry.unwrap().path())
    {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        if words.iter().any(|word| name.contains(word)) {
            let model = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
            let (declared, mut inferred) = (links(&model, "declared", field), links(strip(&model), "inferred", field));
            inferred.retain(|pair| pair[0].is_some());
            let found = [declared.intersection(&inferred).count(), declared.len(), inferred.len()];
            println!("{name}: {} of {} found, {} inferred", found[0], found[1], found[2]);
            counts = std::array::from_fn(|place| counts[place] + found[place]);
        }
    }
    println!("in all: {counts:?}");
    Some(counts.map(|count| count as f64))
}

#[test]
fn real_exports_get_99_in_100_of_their_links_back_from_their_ports() {
    for words in [&["revit", "residence", "bathroom", "carf", "bonsai", "dds6-heating"][..], &["dds13"]] {
        let Some([right, declared, inferred]) = recovered(words, without_links, "ports") else { return };
        assert!(right >= 0.99 * declared && right >= 0.99 * inferred, "{right} of {declared}, {inferred} inferred");
    }
}

#[test]
fn real_exports_get_95_in_100_of_their_links_back_from_their_geometry() {
    let words =
        ["revit", "residence", "bathroom", "carf", "bonsai", "dds12", "dds13", "ggrhino", "ifcopenshell", "hx-pipes"];
    let Some([right, declared, inferred]) = recovered(&words, without_ports, "elements") else { return };
    assert!(right >= 0.95 * declared && right >= 0.95 * inferred, "{right} of {declared}, {inferred} inferred");
}

#[test]
fn the_heat_exchanger_joins_the_same_pipes_however_it_is_exported() {
    let Some(corpus) = corpus() else { return };
    let pairs = |name: &str| {
        let graph = run("graph - --format json", fs::read(corpus.join("models").join(name)).unwrap());
        let elements = graph.list("elements");
        let class = |id: &serde_json::Value| {
            string(&elements.iter().find(|element| element["entity"] == *id).unwrap()["class"]).to_string()
        };
        let links = graph.list("links");
        let joined: BTreeSet<String> =
            links.iter().flat_map(|link| [0, 1].map(|side| link["elements"][side].to_string())).collect();
        (
            links
                .iter()
                .map(|link| BTreeSet::from([0, 1].map(|side| class(&link["elements"][side]))))
                .collect::<Vec<_>>(),
            joined.len(),
        )
    };
    let declared = pairs("mep/tricad-hx-pipes.ifc");
    assert_eq!((declared.0.len(), declared.1), (4, 5));
    assert_eq!(
        [pairs("mep/tricad-hx-unconnected.ifc"), pairs("portless/tricad-hx-noports.ifc")],
        [declared.clone(), declared]
    );
}

#[test]
fn pipes_side_by_side_are_not_joined_and_hot_is_not_safely_joined_to_cold() {
    let pipe = |id, y| with_placed_ports(id, PIPE, &[([0.0, y, 0.0], ANY), ([1.0, y, 0.0], ANY)]);
    assert!(pairs(&(pipe(10, 0.0) + &pipe(20, 0.02))).is_empty());
    let mixed =
        ifc4(&facing(PIPE, 1.0, ".SINK.,$,.DOMESTICHOTWATER.").replacen(OUT, ".SOURCE.,$,.DOMESTICCOLDWATER.", 1));
    assert_eq!((links(&mixed, "inferred", "ports").len(), run("check - --diff", &mixed).out.as_str()), (1, ""));
    let mut portless = testkit::plumbing::Plumbing::new("Test", Schema::Ifc4, Unit::Metre, &[("Ground", 0.0)]);
    _ = [0.0, 0.02].map(|y| portless.service_pipe(glam::DVec3::Y * y, glam::DVec3::X, 1.0, 16.0));
    assert!(links(without_ports(&portless.finish()), "inferred", "elements").is_empty());
}

#[test]
fn the_residence_without_ports_still_has_its_three_failing_showers() {
    let Some(corpus) = corpus() else { return };
    let rows = terminals(without_ports(&fs::read_to_string(corpus.join("models/paper/residence.ifc")).unwrap()));
    assert_eq!(
        rows.iter().filter(|row| row["status"] == "fail").map(|row| &row["entity"]).collect::<Vec<_>>(),
        [18213, 18230, 18247]
    );
}
