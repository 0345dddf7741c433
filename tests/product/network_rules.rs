//! How open ports, proxies and types are graded.

use crate::support::*;

/// Element `#1` with ports `#2` (a sink) and `#3`, of which `#2` may be fed by a tank.
fn with_ports(element: &str, second_port: &str, connected: bool, more: &str) -> Vec<String> {
    let supply = "#10=IFCTANK(G,$,$,$,$,$,$,$,.EXPANSION.); #11=IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,.SOURCE.,$,$);
        #12=IFCRELNESTS(G,$,$,$,#10,(#11)); #13=IFCRELCONNECTSPORTS(G,$,$,$,#2,#11,$);";
    let data = format!(
        "#1={element}; #2=IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,.SINK.,$,$); #3=IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,{second_port});
        #4=IFCRELNESTS(G,$,$,$,#1,(#2,#3)); {} {more}",
        if connected { supply } else { "" }
    );
    brief(&check(ifc4(&data)))
        .into_iter()
        .filter(|finding| {
            !["no-source", "deprecated", "unplaced-port", "port-count", "missing-input"]
                .iter()
                .any(|code| finding.contains(code))
        })
        .collect()
}

fn of_class(class: &str, predefined: &str) -> String {
    format!("IFC{class}(G,$,$,$,$,$,$,$,{predefined})")
}

const OUTLET: &str = ".SOURCE.,$,$";

#[test]
fn an_open_port_is_a_warning_where_a_run_ends_and_a_hint_where_it_is_expected() {
    let cases = [
        ("PIPESEGMENT", ".RIGIDSEGMENT.", "warning"),
        ("PIPEFITTING", ".BEND.", "warning"),
        ("VALVE", ".ISOLATING.", "warning"),
        ("PUMP", ".CIRCULATOR.", "warning"),
        ("VALVE", ".FAUCET.", "hint"),
        ("BOILER", ".WATER.", "hint"),
        ("AIRTERMINAL", ".GRILLE.", "hint"),
        ("SANITARYTERMINAL", ".SINK.", "hint"),
    ];
    for (class, predefined, severity) in cases {
        assert_eq!(
            with_ports(&of_class(class, predefined), OUTLET, true, ""),
            [format!("{severity} dangling-port #3")],
            "{class} {predefined}"
        );
    }
}

#[test]
fn every_port_of_an_unconnected_element_is_a_warning() {
    assert_eq!(
        with_ports(&of_class("BOILER", ".WATER."), OUTLET, false, ""),
        ["warning dangling-port #2", "warning dangling-port #3"]
    );
}

#[test]
fn an_open_drain_matters_only_where_drainage_is_modelled() {
    let sewer = "#20=IFCPIPESEGMENT(G,$,$,$,$,$,$,$,.RIGIDSEGMENT.); #21=IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,$,$,.SEWAGE.); #22=IFCRELNESTS(G,$,$,$,#20,(#21));";
    let sink = of_class("SANITARYTERMINAL", ".SINK.");
    assert_eq!(with_ports(&sink, ".SOURCE.,.PIPE.,.SEWAGE.", true, ""), ["hint dangling-port #3"]);
    assert_eq!(
        with_ports(&sink, ".SOURCE.,.PIPE.,.SEWAGE.", true, sewer),
        ["warning dangling-port #3", "warning dangling-port #21"]
    );
}

#[test]
fn the_ports_of_a_type_object_do_not_count() {
    finds(
        &ifc4(
            "#1=IFCVALVETYPE(G,$,$,$,$,$,$,$,$,.CHECK.); #2=IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,$,$,$); #3=IFCRELNESTS(G,$,$,$,#1,(#2));",
        ),
        &[],
    );
}

#[test]
fn a_ports_finding_names_its_owner_and_links_to_it() {
    let finding = check(HOUSE).into_iter().find(|finding| finding["code"] == "dangling-port").unwrap();
    let owner = id_of(line_with(HOUSE, "'1036'"));
    assert!(string(&finding["message"]).contains(&format!("pipe #{owner} (Tag 1036)")));
    assert_eq!(finding["related"][0]["entity"], owner);
}

#[test]
fn a_proxy_is_a_warning_only_in_the_services() {
    let proxy = "«#1=IFCBUILDINGELEMENTPROXY»(G,$,$,$,$,$,$,$,$);";
    let assigned = |group: &str| ifc4(&format!("{proxy}\n#2={group}; #3=IFCRELASSIGNSTOGROUP(G,$,$,$,(#1),$,#2);"));
    finds(&ifc4(proxy), &["info proxy-element"]);
    finds(&assigned("IFCGROUP(G,$,$,$,$)"), &["info proxy-element"]);
    finds(&assigned("IFCDISTRIBUTIONSYSTEM(G,$,$,$,$,$,.HEATING.)"), &["warning proxy-element"]);
    assert_eq!(
        with_ports(&of_class("BUILDINGELEMENTPROXY", "$"), OUTLET, true, ""),
        ["warning proxy-element #1", "warning dangling-port #3"]
    );
}

#[test]
fn the_type_object_and_the_occurrence_give_the_predefined_type_together() {
    let is_missing = |object_type: &str, own: &str, element_type: &str, of_type: &str| {
        let data = format!(
            "#1=IFCVALVE(G,$,$,$,{object_type},$,$,$,{own}); #2=IFCVALVETYPE(G,$,$,$,$,$,$,$,{element_type},{of_type}); #3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);"
        );
        brief(&check(ifc4(&data))).contains(&"info missing-predefined-type #1".into())
    };
    assert!(!is_missing("$", "$", "$", ".CHECK."));
    assert!(!is_missing("$", ".CHECK.", "$", ".NOTDEFINED."));
    assert!(!is_missing("$", "$", "'Motorised'", ".USERDEFINED."));
    assert!(!is_missing("'Motorised'", ".USERDEFINED.", "$", ".USERDEFINED."));
    assert!(is_missing("$", "$", "$", ".NOTDEFINED."));
    assert!(is_missing("' '", ".USERDEFINED.", "$", ".NOTDEFINED."));
}

#[test]
fn a_missing_predefined_type_is_a_warning_only_where_it_is_needed() {
    for (class, severity) in
        [("VALVE", "warning"), ("BOILER", "info"), ("PIPESEGMENT", "info"), ("PIPEFITTING", "info")]
    {
        let first = &with_ports(&of_class(class, "$"), OUTLET, true, "")[0];
        assert_eq!(*first, format!("{severity} missing-predefined-type #1"), "{class}");
    }
}

#[test]
fn an_ifc2x3_element_is_what_its_type_object_says() {
    let typed = |class: &str, type_object: &str| {
        let data = format!("#1={class}; #2={type_object}; #3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);");
        brief(&check(file("IFC2X3", &data)))
            .into_iter()
            .filter(|finding| !finding.contains("missing-attribute"))
            .collect::<Vec<_>>()
    };
    let (controller, generic) = ("IFCFLOWCONTROLLER(G,$,$,$,$,$,$,$)", "IFCDISTRIBUTIONELEMENTTYPE(G,$,$,$,$,$,$,$,$)");
    assert_eq!(typed(controller, "IFCVALVETYPE(G,$,$,$,$,$,$,$,$,.CHECK.)"), [""; 0]);
    assert_eq!(typed(controller, "IFCVALVETYPE(G,$,$,$,$,$,$,$,$,.NOTDEFINED.)"), ["info missing-predefined-type #1"]);
    assert_eq!(typed(controller, generic), ["info generic-class #1"]);
    assert_eq!(typed("IFCELECTRICDISTRIBUTIONPOINT(G,$,$,$,$,$,$,$,.DISTRIBUTIONBOARD.,$)", generic), [""; 0]);
}
