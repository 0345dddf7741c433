//! Turtle, as rdflib reads and queries it.

use super::*;
use serde_json::json;

fn ask(turtle: &str, query: &str) -> Option<Value> {
    read_with_python(turtle, &["sparql", query])
}

/// The paper's two questions, with its patterns. In the cafe, a sink is fed from two files and drains into a third.
#[test]
fn the_questions_of_the_federation_paper_are_answered_across_three_files() {
    let mut command = std::process::Command::new(PROGRAM);
    command
        .args("graph cafe --format ttl --base-iri https://example.com/cafe".split(' '))
        .current_dir(root().join("examples"));
    let turtle = run_command(&mut command, b"").out;
    let named = |name: &str, class: &str, pattern: &str| {
        let query = format!(
            "SELECT DISTINCT ?file ?name ?found {{ ?start rdfs:label '{name}' . BIND({class} AS ?class) {pattern} ?found rdfs:label ?name .
                BIND(STRBEFORE(STRAFTER(STR(?found), '/cafe/'), '/') AS ?file) }}"
        );
        let rows = ask(&turtle, &query)?;
        Some(rows.as_array()?.iter().map(|row| format!("{}: {}", string(&row[0]), string(&row[1]))).collect::<Vec<_>>())
    };
    let suppliers = "?start fso:hasFluidSuppliedBy* ?found . ?found rdf:type ?class .";
    let Some(converters) = named("Grease trap", "fso:EnergyConversionDevice", suppliers) else { return };
    assert_eq!(converters, ["hot-water: Water heater"]);
    assert_eq!(named("WC", "fso:EnergyConversionDevice", suppliers).unwrap(), [""; 0]);
    assert_eq!(named("Staff shower", "fso:StorageDevice", suppliers).unwrap(), ["cold-water: Cold water tank"]);
    let between = "?start fso:suppliesFluidTo* ?device . ?device rdf:type ?class .
        ?found fso:suppliesFluidTo* ?device ; fso:hasFluidSuppliedBy* ?start . FILTER (?found != ?start && ?found != ?device)";
    let (drain, hot) = ("drainage: PVC pipe 50 mm", "hot-water: PVC pipe 25 mm");
    assert_eq!(
        named("Water heater", "fso:TreatmentDevice", between).unwrap(),
        [
            "drainage: Elbow",
            drain,
            drain,
            "hot-water: Elbow",
            "hot-water: Kitchen sink",
            hot,
            hot,
            hot,
            "hot-water: Tee"
        ]
    );
}

#[test]
fn flow_returns_ports_and_systems_can_be_followed() {
    let turtle = run("graph - --format ttl", boiler_room().text()).out;
    let query = "SELECT ?what ?name {
        ?radiator rdfs:label 'e4' .
        { BIND('fed by' AS ?what) ?radiator fso:hasFluidSuppliedBy+ ?x }
        UNION { BIND('returns to' AS ?what) ?radiator fso:returnsFluidTo+ ?x }
        UNION { BIND('port to' AS ?what) ?radiator tso:connectsAt ?own . ?own tso:hasTransmissionFrom [] ;
            tso:connectsSystemAt/tso:connectsSystemThrough ?other . ?other tso:hasTransmissionTo [] ; tso:connectionPointOf ?x }
        UNION { BIND('return system' AS ?what) [] a tso:IntegratedSystem ; tso:hasFunctionalSystem [ a tso:HeatingSystem ; fso:hasReturnSystem ?x ] .
            ?x fso:hasComponent ?radiator }
        ?x rdfs:label ?name }";
    let Some(rows) = ask(&turtle, query) else { return };
    let expected = json!([
        ["fed by", "e1"],
        ["fed by", "e2"],
        ["fed by", "e3"],
        ["port to", "e5"],
        ["return system", "Heizung RL"],
        ["returns to", "e1"],
        ["returns to", "e5"]
    ]);
    assert_eq!(rows, expected);
}

#[test]
fn a_reduced_connection_lists_what_is_folded_into_it() {
    let turtle = run("graph - --format ttl --reduce", boiler_room().text()).out;
    let query = "SELECT ?from ?first ?second {
        [] tso:connectsSystem [ rdfs:label ?from ; fso:suppliesFluidTo [ rdfs:label 'e4' ] ] ;
           rdf:value [ rdf:first ?first ; rdf:rest [ rdf:first ?second ; rdf:rest rdf:nil ] ] }";
    assert!(!turtle.contains("fso:Segment"));
    let Some(rows) = ask(&turtle, query) else { return };
    assert_eq!(rows, json!([["e1", format!("{:022}", 1), format!("{:022}", 2)]]));
}

#[test]
fn a_space_has_the_elements_that_are_in_it_or_pass_through() {
    // The store is a cube of 4 m.
    let store = "#1=IFCSPACE(G,$,'Store',$,$,#2,#5,$,$,$,$); #2=IFCLOCALPLACEMENT($,#3); #3=IFCAXIS2PLACEMENT3D(#4,$,$);
        #4=IFCCARTESIANPOINT((0.,0.,0.)); #5=IFCPRODUCTDEFINITIONSHAPE($,$,(#6)); #6=IFCSHAPEREPRESENTATION($,'Body',$,(#7));
        #7=IFCBLOCK(#3,4.,4.,4.); #8=IFCRELAGGREGATES(G,$,$,$,#9,(#1)); #9=IFCBUILDINGSTOREY(G,$,'Level 2',$,$,$,$,$,$,$);
        #10=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#300),#9);\n";
    let pipes = [(100, "inside", [1.0, 2.0]), (200, "through", [3.0, 5.0]), (300, "outside", [6.0, 7.0])].map(
        |(id, name, ends)| {
            with_placed_ports(id, "PIPESEGMENT $", &ends.map(|x| ([x, 1.0, 1.0], "$,$,$"))).replacen(
                "(G,$,$",
                &format!("(G,$,'{name}'"),
                1,
            )
        },
    );
    let query = "SELECT ?zone ?how ?element { VALUES ?how { bot:containsElement bot:intersectingElement bot:hasSpace }
        [] a bot:Zone ; rdfs:label ?zone ; ?how [ rdfs:label ?element ] }";
    let Some(rows) = ask(&run("graph - --format ttl", ifc4(&format!("{store}{}", pipes.concat()))).out, query) else {
        return;
    };
    let expected = [
        ["Level 2", "containsElement", "outside"],
        ["Level 2", "hasSpace", "Store"],
        ["Store", "containsElement", "inside"],
        ["Store", "intersectingElement", "through"],
    ];
    assert_eq!(rows.to_string().replace("https://w3id.org/bot#", ""), json!(expected).to_string());
}

#[test]
fn the_flag_sets_the_base_iri_over_the_setting() {
    let settings = "export.base_iri = 'https://example.com/tower'";
    let folder = Folder::with(&[("plant.ifc", &boiler_room().text()), ("ifc-plumb.toml", settings)]);
    for (flag, base) in [("", "https://example.com/tower/"), (" --base-iri urn:tower:", "urn:tower:")] {
        let turtle = folder.run(&format!("graph plant.ifc --format ttl{flag}")).out;
        assert!(
            turtle.contains(&format!("\n<{base}plant/{:022}> a bot:Element", 0)) && !turtle.contains("example.org")
        );
    }
    for wrong in ["tower/", "https://example.com/a>b", "https://example.com/100%"] {
        let result = folder.run(&format!("graph plant.ifc --format ttl --base-iri {wrong}"));
        assert!(result.status == 2 && result.err.contains("IRI"), "{}", result.err);
    }
}

/// Every term in the writer's source counts, so also those that no model here brings out.
#[test]
fn every_term_is_one_that_the_ontologies_define() {
    let Some(corpus) = corpus() else { return };
    let mut terms = std::collections::BTreeSet::new();
    for file in std::fs::read_dir(root().join("server/src/export/graph/turtle")).unwrap() {
        let source = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let words = source.split(|c: char| !c.is_alphanumeric() && c != ':');
        terms.extend(
            words
                .filter(|word| word.len() > 4 && ["bot:", "fso:", "tso:"].iter().any(|prefix| word.starts_with(prefix)))
                .map(String::from),
        );
    }
    assert!(terms.len() > 60);
    let query = format!(
        "SELECT DISTINCT ?term {{
            {{ VALUES ?term {{ {} fso:Invented }} }} UNION {{ [] ?term [] }} UNION {{ [] a ?term }}
            FILTER NOT EXISTS {{ GRAPH <urn:ontologies> {{ ?term a [] }} }}
            FILTER (?term NOT IN (rdf:type, rdf:value, rdf:first, rdf:rest, rdfs:label, rdfs:comment)) }}",
        terms.into_iter().collect::<Vec<_>>().join(" ")
    );
    let paths =
        ["bot", "fso", "tso"].map(|name| corpus.join(format!("schemas/{name}.ttl")).to_string_lossy().into_owned());
    let turtle =
        Folder::with(&[("a.ifc", HOUSE), ("b.ifc", &boiler_room().text())]).run("graph . --format ttl --reduce").out;
    let Some(rows) = read_with_python(&turtle, &["sparql", &query, &paths[0], &paths[1], &paths[2]]) else { return };
    assert_eq!(rows, json!([["https://w3id.org/fso#Invented"]]));
}
