//! Checking against an Information Delivery Specification.

mod editor;
mod others;

use crate::support::*;
use serde_json::Value;

/// A file of one specification, which starts on line 4. `[x]` stands for a simple value.
fn ids(occurs: &str, applicability: &str, requirements: &str) -> String {
    format!(
        r#"<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">
<info><title>Test</title></info>
<specifications>
<specification name="Rule 1" ifcVersion="IFC4">
<applicability {occurs}>{applicability}</applicability>
<requirements>{requirements}</requirements>
</specification></specifications></ids>"#
    )
    .replace('[', "<simpleValue>")
    .replace(']', "</simpleValue>")
}

fn entity(name: &str) -> String {
    format!("<entity><name>[{name}]</name></entity>")
}

fn property(attributes: &str, name: &str, value: &str) -> String {
    let value = if value.is_empty() { String::new() } else { format!("<value>{value}</value>") };
    format!("<property {attributes}><propertySet>[Sizes]</propertySet><baseName>[{name}]</baseName>{value}</property>")
}

fn restriction(facets: &[(&str, &str)]) -> String {
    let facets: String = facets.iter().map(|(name, value)| format!(r#"<xs:{name} value="{value}"/>"#)).collect();
    format!(r#"<xs:restriction base="xs:string">{facets}</xs:restriction>"#)
}

fn run_ids(model: &str, ids: &str) -> Run {
    Folder::with(&[("a.ifc", model), ("a.ids", ids)]).run("check a.ifc --ids a.ids --select ids --format json")
}

/// Valve #10 has a type with a bore of 25 mm, and valve #11 overrides that. Both stand in a room of a storey.
const VALVES: &str = "
#1=IFCPROJECT(G,$,'P',$,$,$,$,$,#2); #2=IFCUNITASSIGNMENT((#3,#4));
#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #4=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
#10=IFCVALVE(G,$,'V-01',$,$,$,$,'77',$);
#11=IFCVALVE(G,$,'',$,'Ball',$,$,$,$);
#12=IFCVALVETYPE(G,$,'T',$,$,(#13),$,$,$,.CHECK.); #13=IFCPROPERTYSET(G,$,'Sizes',$,(#14,#15));
#14=IFCPROPERTYSINGLEVALUE('Bore',$,IFCLENGTHMEASURE(25.),$);
#15=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(90.),IFCTHERMODYNAMICTEMPERATUREMEASURE(5.),$,$);
#16=IFCRELDEFINESBYTYPE(G,$,$,$,(#10,#11),#12);
#17=IFCPROPERTYSET(G,$,'Sizes',$,(#18)); #18=IFCPROPERTYSINGLEVALUE('Bore',$,IFCLENGTHMEASURE(32.),$);
#19=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#11),#17);
#20=IFCMATERIAL('Brass',$,'Metal'); #21=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#12),#20);
#22=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$); #23=IFCCLASSIFICATIONREFERENCE($,'Pr_65',$,#22,$,$);
#24=IFCCLASSIFICATIONREFERENCE($,'Pr_65_54',$,#23,$,$); #25=IFCRELASSOCIATESCLASSIFICATION(G,$,$,$,(#10),#24);
#30=IFCSPACE(G,$,$,$,$,$,$,$,$,$,$); #31=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,$,$,$);
#32=IFCRELAGGREGATES(G,$,$,$,#31,(#30)); #33=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#10,#11),#30);
#40=IFCMATERIALPROPERTIES('Sizes',$,(#18),#20);";

/// `10: no value` for each valve that fails, with what was found.
fn found(model: &str, requirement: &str) -> Vec<String> {
    let findings = run_ids(model, &ids("", &entity("IFCVALVE"), requirement)).list("findings");
    let said = |finding: &Value| {
        format!("{}: {}", finding["entity"], string(&finding["message"]).split("; found ").last().unwrap())
    };
    findings.iter().map(said).collect()
}

#[test]
fn each_facet_says_what_it_found() {
    let attribute =
        |rest: &str, value: &str| format!("<attribute {rest}><name>[Name]</name><value>{value}</value></attribute>");
    let part_of = |relation: &str| format!(r#"<partOf relation="{relation}">{}</partOf>"#, entity("IFCBUILDINGSTOREY"));
    let classified = |rest: &str| {
        format!("<classification {rest}><value>[Pr_65]</value><system>[Uniclass]</system></classification>")
    };
    let cases: [(String, &[&str]); 15] = [
        (attribute("", &restriction(&[("pattern", r"V-\d{2}"), ("length", "4")])), &["11: an empty value"]),
        (attribute(r#"cardinality="prohibited""#, "[V-01]"), &["10: \"V-01\""]),
        (property("", "Bore", "[0.025]"), &["11: 0.032"]),
        (property("", "Bore", &restriction(&[("minExclusive", "0.0249995")])), &["10: 0.025"]),
        (property("", "Range", "[363.15]"), &[]),
        (
            property("", "Range", &restriction(&[("minInclusive", "280")])),
            &["10: 363.15, 278.15", "11: 363.15, 278.15"],
        ),
        (
            property(r#"dataType="IFCLABEL""#, "Bore", ""),
            &["10: 0.025 as IFCLENGTHMEASURE", "11: 0.032 as IFCLENGTHMEASURE"],
        ),
        (property("", "Mass", ""), &["10: Sizes without it", "11: Sizes without it"]),
        (property(r#"cardinality="optional""#, "Mass", "[1]"), &[]),
        (classified(""), &["11: none"]),
        (classified(r#"cardinality="optional""#), &[]),
        (
            "<material><value>[Steel]</value></material>".into(),
            &["10: \"Brass\", \"Metal\"", "11: \"Brass\", \"Metal\""],
        ),
        (part_of("IFCRELCONTAINEDINSPATIALSTRUCTURE"), &[]),
        (part_of("IFCRELAGGREGATES"), &["10: none", "11: none"]),
        ("<entity><name>[IFCVALVE]</name><predefinedType>[CHECK]</predefinedType></entity>".into(), &[]),
    ];
    cases
        .iter()
        .for_each(|(requirement, expected)| assert_eq!(found(&ifc4(VALVES), requirement), *expected, "{requirement}"));
}

#[test]
fn a_finding_names_the_specification_the_demand_and_the_holder() {
    let result =
        run_ids(&ifc4(VALVES), &ids("", &entity("IFCVALVE"), &property(r#"instructions="Ask us""#, "Bore", "[0.032]")));
    let [finding] = &result.list("findings")[..] else { panic!("{}", result.out) };
    let message = r#"IfcValve #10 (Tag 77) fails specification "Rule 1", which requires property Bore in Sizes to be "0.032"; found 0.025"#;
    assert_eq!(
        (result.status, string(&finding["message"]), &finding["related"][0]["entity"]),
        (1, message, &14.into())
    );
    assert_eq!(finding["notes"], serde_json::json!(["Ask us", "from a.ids:4"]));
}

#[test]
fn a_specification_may_be_required_optional_or_prohibited() {
    let with = |occurs, class| brief(&run_ids(&ifc4(VALVES), &ids(occurs, &entity(class), "")).list("findings"));
    let [optional, prohibited] = [r#"minOccurs="0" maxOccurs="unbounded""#, r#"minOccurs="0" maxOccurs="0""#];
    assert_eq!(with("", "IFCPUMP"), ["error ids #null"]);
    assert_eq!([with(optional, "IFCPUMP"), with(prohibited, "IFCPUMP"), with("", "IFCVALVE")].concat(), [""; 0]);
    assert_eq!(with(prohibited, "IFCVALVE"), ["error ids #10", "error ids #11"]);
    assert_eq!(run_ids(&ifc4(VALVES), &ids("", &entity("IFCPUMP"), "")).list("findings")[0]["line"], 2);
}

#[test]
fn ifc2x3_knows_an_element_by_its_type_object() {
    let house = testkit::house::house(testkit::plumbing::Schema::Ifc2x3, testkit::plumbing::Unit::Foot);
    assert_eq!(found(&house, "<material/>").len(), HOUSE.matches("=IFCVALVE(").count());
}

#[test]
fn damage_is_not_also_a_failure() {
    for (old, new) in
        [("IFCLENGTHMEASURE(32.),$)", "IFCLENGTHMEASURE(32.))"), ("(#18));", "(#99));"), ("$,(#18));", "(#18));")]
    {
        assert_eq!(found(&ifc4(&VALVES.replacen(old, new, 1)), &property("", "Bore", "[0.025]")), [""; 0], "{new}");
    }
    // A valve that lacks an argument or a quote is still read, unless the other arguments are out of place.
    let without = |old, new| found(&ifc4(&VALVES.replace(old, new)), &property("", "Bore", "[0.025]"));
    assert_eq!(without("'Ball',", ""), ["11: 0.032"]);
    assert_eq!(without("'Ball',", "'Ball,"), ["11: 0.032"]);
    assert_eq!(without("G,$,'',", "G,'',"), [""; 0]);
}

#[test]
fn an_invalid_file_names_its_line_and_no_entity_is_loaded() {
    let good = ids("", &entity("IFCVALVE"), "<material/>");
    let doctype =
        "\n<!DOCTYPE ids [<!ENTITY secret SYSTEM \"a.ifc\">]>\n".to_string() + &good.replace("Rule 1", "&secret;");
    for (text, expected) in [
        (
            good.replace("<material/>", "<materal/>"),
            "a.ids:6: IDS 1.0 has no element `materal` in <requirements>; did you mean `material`?",
        ),
        (
            good.replace("<material/>", "<material cardinality='often'/>"),
            "a.ids:6: the cardinality of <material> must be",
        ),
        (good.replace("<material/>", "<material>").replace('\n', "\r"), "a.ids:6: this is not well-formed XML"),
        (good.replace(" ifcVersion=\"IFC4\"", ""), "a.ids:4: <specification> has no attribute `ifcVersion`"),
        (ids("", "<entity><name>IFCVALVE</name></entity>", ""), "a.ids:5: <name> holds text"),
        (ids("", "", &property("", "A", &restriction(&[("pattern", "(a")]))), "a.ids:6: the pattern `(a` is not valid"),
        (doctype, "a.ids:2: a DOCTYPE is not read"),
        ("<a>".repeat(100_000), "a.ids:1: elements nest more than 64 deep"),
        (String::new(), "a.ids:1: this is not well-formed XML"),
    ] {
        let result = run_ids(&ifc4(VALVES), &text);
        assert!(result.status == 2 && result.out.is_empty() && result.err.contains(expected), "{}", result.err);
    }
}

#[test]
fn the_settings_list_files_in_any_encoding_and_a_file_counts_once() {
    let folder = Folder::with(&[("a.ifc", &ifc4(VALVES)), ("ifc-plumb.toml", "\nids = ['rules/a.ids']")]);
    assert!(folder.run("check a.ifc").err.contains("ifc-plumb.toml:2: rules/a.ids: "));
    let text = format!("\u{feff}<?xml version='1.0' encoding='UTF-16'?>\r\n{}", ids("", &entity("IFCPUMP"), ""));
    folder.write("rules/a.ids", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    for flags in ["", " --ids rules/a.ids"] {
        assert_eq!(folder.run(&format!("check a.ifc --select ids --format json{flags}")).list("findings").len(), 1);
    }
    assert_eq!(folder.run("check a.ifc --output rules/a.ids").status, 2);
}
