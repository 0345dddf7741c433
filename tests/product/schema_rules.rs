//! Instances against their schema.

use crate::support::*;

#[test]
fn classes() {
    finds(&ifc4("#1=«IFCVLAVE»(G,$,$,$,$,$,$,$,$);"), &["error unknown-entity: did you mean IfcValve?"]);
    finds(&file("IFC2X3", "#1=«IFCVALVE»(G,$,$,$,$,$,$,$,$);"), &["error unknown-entity: it belongs to IFC4"]);
    finds(&ifc4("#1=«IFCELEMENT»(G,$,$,$,$,$,$,$);"), &["error unknown-entity: abstract"]);
    finds(&ifc4("#1=«IFCDIRECTOIN»((1.,0.));\n#2=IFCVECTOR(#1,1.);"), &["error unknown-entity"]);
}

#[test]
fn each_release_has_its_own_classes() {
    let bridge = "#1=IFCBRIDGE(G,$,$,$,$,$,$,$,$,$);";
    assert_eq!(
        ["IFC4", "IFC4X1", "IFC4X2", "IFC4X3_ADD2"].map(|schema| check(file(schema, bridge)).len()),
        [1, 1, 0, 0]
    );
    assert_eq!(
        ["IFC4", "IFC4X1"].map(|schema| check(file(schema, "#1=IFCDISTANCEEXPRESSION(1.,$,$,$,$);")).len()),
        [1, 0]
    );
}

#[test]
fn a_wrong_count_is_one_finding_however_the_rest_is_displaced() {
    finds(
        &ifc4("#1=«IFCWALL»(G,'name',$,$,$,$,$,.SHEAR.);"),
        &["error attribute-count: takes 9 arguments in IFC4, and this has 8"],
    );
    finds(&ifc4("#1=IFCMATERIAL('a',$,$,«$,$»);"), &["error attribute-count"]);
}

#[test]
fn types_selects_and_bounds() {
    finds(&ifc4("#1=IFCMATERIAL(«12»,$,$);"), &["error attribute-type: IfcMaterial.Name must be a string"]);
    finds(&ifc4("#1=IFCCARTESIANPOINT((0.,«'a'»,'b'));"), &["error attribute-type: must hold a real"]);
    finds(
        &ifc4("#1=IFCCARTESIANPOINT(«(0.,0.,0.,0.)»);"),
        &["error attribute-type: 4 items here and must have 1 to 3"],
    );
    finds(&ifc4("#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),«(0.,0.)»));"), &["error attribute-type: exactly 3"]);
    finds(
        &ifc4("#1=IFCCARTESIANPOINT((«1»,2,3));\n#2=IFCDIRECTION((1,0));"),
        &["warning attribute-type: is an integer"],
    );
    finds(&ifc4("#1=IFCPROPERTYSINGLEVALUE('a',$,«2.5»,$);"), &["error attribute-type: written with its type"]);
    finds(
        &ifc4("#1=IFCPROPERTYSINGLEVALUE('a',$,«IFCARCINDEX((1,2,3))»,$);"),
        &["error attribute-type: does not include"],
    );
    finds(&ifc4("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL(«1»),$);"), &["error attribute-type: a string"]);
    finds(&ifc4("#1=IFCPERSON('a',$,$,«()»,$,$,$,$);"), &["warning attribute-type: empty list"]);
}

#[test]
fn dollar_and_star_in_the_wrong_place() {
    finds(
        &ifc4("#1=IFCMATERIAL(«$»,«*»,$);"),
        &["error missing-attribute: IfcMaterial.Name", "error attribute-type: not derived"],
    );
    finds(&ifc4("#1=IFCSIUNIT(«$»,.LENGTHUNIT.,$,.METRE.);"), &["warning attribute-type: must be `*`"]);
    finds(&ifc4("#1=IFCCARTESIANPOINT((0.,«$»));"), &["error attribute-type"]);
}

#[test]
fn a_reference_must_lead_to_the_right_class() {
    let data = "#1=IFCCARTESIANPOINT((0.,0.));\n#2=IFCVECTOR(«#1»,1.);\n#3=IFCLOCALPLACEMENT($,«#1»);";
    finds(
        &ifc4(data),
        &[
            "error attribute-type: must refer to an IfcDirection, and #1 is an IfcCartesianPoint",
            "error attribute-type: an IfcAxis2Placement",
        ],
    );
}

#[test]
fn enumerations() {
    finds(&ifc4("#1=IFCWALL(G,$,$,$,$,$,$,$,«.SHEER.»);"), &["error invalid-enum: did you mean `.SHEAR.`?"]);
    finds(&ifc4("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCBOOLEAN(«.U.»),$);"), &["error invalid-enum: T and F"]);
    let proxy = check(file("IFC2X3", "#1=IFCBUILDINGELEMENTPROXY(G,$,$,$,$,$,$,$,.USERDEFINED.);"));
    let finding = proxy.iter().find(|finding| finding["code"] == "invalid-enum").unwrap();
    assert!(
        string(&finding["message"]).contains("CompositionType")
            && finding["notes"].to_string().contains("not a PredefinedType")
    );
}

#[test]
fn a_complex_instance_is_checked_part_by_part() {
    finds(
        &ifc4("#1=(IFCNAMEDUNIT(*,.LENGTHUNIT.)IFCSIUNIT(«.MILI.»,.METRE.));\n#2=IFCUNITASSIGNMENT((#1));"),
        &["error invalid-enum: IfcSIUnit.Prefix"],
    );
}

#[test]
fn inverse_counts() {
    let twice = "«#1=IFCWALL»(G,$,$,$,$,$,$,$,$);\n#2=IFCBUILDING(G,$,$,$,$,$,$,$,$,$,$,$);
        #3=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#1),#2);\n#4=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#1),#2);";
    finds(&ifc4(twice), &["warning inverse-count: at most 1 (ContainedInStructure)"]);
    finds(&ifc4("«#1=IFCINDEXEDPOLYGONALFACE»((1,2,3));"), &["info inverse-count: at least 1 (ToFaceSet)"]);
}

#[test]
fn global_ids() {
    for (global_id, why) in [
        ("short", "this has 5"),
        ("4000000000000000000000", "starts with 0, 1, 2 or 3"),
        ("00000000000+0000000000", "cannot hold `+`"),
    ] {
        finds(&ifc4(&format!("#1=IFCGROUP(«'{global_id}'»,$,$,$,$);")), &[&format!("error invalid-global-id: {why}")]);
    }
    let relationships = "#1=IFCGROUP(G,$,$,$,$);\n#2=IFCGROUP(G,$,$,$,$);
        #3=IFCRELASSIGNSTOGROUP('1hOSvn6df7F8_7GcBWlRGQ',$,$,$,(#1),$,#2);\n#4=IFCRELASSIGNSTOGROUP(«'1hOSvn6df7F8_7GcBWlRGQ'»,$,$,$,(#2),$,#1);";
    finds(&ifc4(relationships), &["error duplicate-global-id: #3 has the same"]);
}

#[test]
fn a_predefined_type_on_both_is_a_hint_and_only_a_conflict_is_a_warning() {
    let walls = |first: &str, second: &str, of_type: &str| {
        ifc4(&format!(
            "#1=IFCWALL(G,$,$,$,$,$,$,$,{first});\n#2=IFCWALL(G,$,$,$,$,$,$,$,{second});
            #3=IFCWALLTYPE(G,$,$,$,$,$,$,$,$,{of_type});\n#4=IFCRELDEFINESBYTYPE(G,$,$,$,(#1,#2),#3);"
        ))
    };
    finds(&walls("$", "$", ".SHEAR."), &[]);
    finds(&walls(".SHEAR.", ".PARAPET.", ".NOTDEFINED."), &[]);
    finds(&walls("«.SHEAR.»", ".SHEAR.", ".SHEAR."), &["hint predefined-type: 1 more place"]);
    finds(&walls("$", "«.PARAPET.»", ".SHEAR."), &["warning predefined-type: PARAPET here, but SHEAR"]);
    finds(&walls("$", "$", "«.USERDEFINED.»"), &["hint predefined-type: ElementType does not name it"]);
}

#[test]
fn what_is_deprecated_is_one_hint_for_each_thing() {
    let data = "#1=«IFCWALLSTANDARDCASE»(G,$,$,$,$,$,$,$,«.STANDARD.»);\n#2=IFCWALLSTANDARDCASE(G,$,$,$,$,$,$,$,$);";
    finds(&ifc4(data), &["hint deprecated: 1 more place", "hint deprecated: `.STANDARD.`"]);
    let storey = "#1=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,$,$,«3.»);";
    finds(&file("IFC4X3_ADD2", storey), &["hint deprecated: IfcBuildingStorey.Elevation"]);
    finds(&ifc4(&storey.replace(['«', '»'], "")), &[]);
}

#[test]
fn a_setting_can_name_the_users_own_schema() {
    let folder = Folder::with(&[
        ("ifc-plumb.toml", "schema = 'schemas/own.exp'"),
        ("schemas/own.exp", "SCHEMA IFC4X9; ENTITY IfcFutureThing; Size : REAL; END_ENTITY; END_SCHEMA;"),
        ("a.ifc", &file("IFC4X9", "#1=IFCFUTURETHING(1.);\n#2=IFCFUTURETHING('a');")),
    ]);
    assert_eq!(brief(&folder.run("check a.ifc --format json").list("findings")), ["error attribute-type #2"]);
    folder.write("schemas/own.exp", "SCHEMA A;\nENTITY B; Size : Absent; END_ENTITY;");
    assert!(
        folder
            .run("check a.ifc")
            .err
            .contains("ifc-plumb.toml:1: schemas/own.exp: the type Absent of B.Size is not declared")
    );
}
