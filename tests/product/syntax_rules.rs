//! `syntax`, `string-encoding`, `header`, `duplicate-id` and `unresolved-reference`, each at its exact range.

use crate::support::*;

#[test]
fn lost_punctuation_is_one_error_where_it_is_lost() {
    let next = "\n#2=IFCMATERIAL('next',$,$);";
    finds(&ifc4(&format!("#1=IFCMATERIAL(«'steel»,'a',$);{next}")), &["error syntax: no closing quote"]);
    finds(&ifc4(&format!("#1=IFCMATERIAL(«steel'»,$,$);{next}")), &["error syntax: no opening quote"]);
    finds(&ifc4(&format!("#1=IFCMATERIAL('O«'»Neil',$,$);{next}")), &["error syntax: must be doubled"]);
    finds(&ifc4(&format!("#1=IFCMATERIAL('steel',$,«$»;{next}")), &["error syntax: `)` is missing"]);
    finds(&ifc4(&format!("#1=IFCMATERIAL('steel',$,$«)»{next}")), &["error syntax: `;` is missing"]);
    finds(&ifc4(&format!("#1=IFCMATERIAL('steel',«,»$);{next}")), &["error syntax: a value is missing"]);
    finds(&ifc4(&format!("#1=IFCMATERIAL('steel',$,$);«;»{next}")), &["error syntax: ends nothing"]);
    finds(&ifc4(&format!("«/*» a note{next}")), &["error syntax: never closed"]);
    finds(&ifc4("#1=IFCMATERIAL('last',$,$«)»"), &["error syntax: `;` is missing"]);
}

#[test]
fn a_non_number_is_blamed_on_the_exporter() {
    for word in ["-1.#IND", "-nan(ind).", "1.#INF"] {
        finds(
            &ifc4(&format!("#1=IFCCARTESIANPOINT((«{word}»,0.));")),
            &["error syntax: the exporter wrote a non-number"],
        );
    }
}

#[test]
fn a_locales_separators_are_named() {
    let thousands = "error syntax: thousands separator";
    finds(&ifc4("«#4,512»=IFCDIRECTION((1.,0.));\n#2=IFCVECTOR(«#4,512»,1.);"), &[thousands, thousands]);
    finds(&ifc4("#1=IFCCARTESIANPOINT((«12,345.6»,0.,0.));"), &[thousands]);
    finds(&ifc4("#1=IFCCARTESIANPOINT((«1,5»,2,25,0,0));"), &["error syntax: decimal comma"]);
    finds(&ifc4("#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,«0,0125»);"), &["error syntax: decimal comma"]);
    finds(&ifc4("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCREAL(«2,5»),$);"), &["error syntax: decimal comma"]);
    finds(&ifc4("#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n#2=IFCDERIVEDUNITELEMENT(#1,100);"), &[]);
}

#[test]
fn a_habit_is_one_warning_for_the_file() {
    finds(&ifc4("#1=«IfcDirection»((1.e0,0.));\n#2=ifcdirection((1.,0.));"), &["warning syntax: 1 more place"]);
    finds(&ifc4("#1=IFCDIRECTION((«.5»,1E3));\n#2=IFCDIRECTION((-.5,1.));"), &["warning syntax: read as `0.5`"]);
    finds(
        &ifc4("#1=IFCMATERIAL(«'Küche'»,$,$);\n#2=IFCMATERIAL('Água',$,$);"),
        &["warning string-encoding: raw characters"],
    );
    finds(&ifc4(r"#1=IFCMATERIAL(«'\X2\00fc\X0\'»,$,$);"), &["warning string-encoding: upper case"]);
}

#[test]
fn a_bad_escape_harms_only_its_own_string() {
    finds(
        &ifc4("").replace("FILE_NAME(''", r"FILE_NAME(«'C:\Exports\plant.ifc'»"),
        &["warning string-encoding: backslash"],
    );
    finds(&ifc4(r"#1=IFCMATERIAL(«'\X\C3\X9Fe'»,'ab\S\'cd','\X\DF');"), &["warning string-encoding: broken escape"]);
}

#[test]
fn ids_and_references() {
    finds(&ifc4("#1=IFCMATERIAL('a',$,$);\n«#1=IFCMATERIAL»('b',$,$);"), &["error duplicate-id"]);
    finds(
        &ifc4("#1=IFCPOLYLINE((#2,«#3»));\n#2=IFCCARTESIANPOINT((0.,0.));"),
        &["error unresolved-reference: IfcPolyline.Points refers to #3"],
    );
    finds(&ifc4("«#0»=IFCMATERIAL('a',$,$);"), &["error syntax: ids start at #1"]);
    finds(&ifc4("«#4294967295»=IFCMATERIAL('a',$,$);\n#4294967294=IFCMATERIAL('a',$,$);"), &["error syntax: limit"]);
}

#[test]
fn section_keywords_are_needed_once_and_in_order() {
    let model = ifc4("#1=IFCMATERIAL('a',$,$);");
    finds(&model.replace("DATA;\n#1=IFCMATERIAL", "«#1=IFCMATERIAL»"), &["error syntax: `DATA;` is missing"]);
    finds(&model.replace("DATA;", "«DTAA;»"), &["error syntax: is not an instance"]);
    finds(&model.replace("ENDSEC;\nEND-ISO-10303-21", "«END-ISO-10303-21»"), &["error syntax: `ENDSEC;` is missing"]);
    finds(
        &model.replace("ENDSEC;\nEND-", "ENDSEC;\n«#2=IFCMATERIAL»('b',$,$);\nEND-"),
        &["error syntax: outside the DATA section"],
    );
    finds(
        "«#1=IFCMATERIAL»('a',$,$);",
        &["error syntax: `ISO-10303-21;`, `HEADER;`, `ENDSEC;` and `DATA;` are missing"],
    );
}

#[test]
fn the_header_is_checked_against_its_own_schema() {
    finds(
        &ifc4("").replace("FILE_DESCRIPTION((''),'2;1')", "«FILE_DESCRIPTION»((''))"),
        &["error header: takes 2 arguments"],
    );
    finds(&ifc4("").replace("'',(''),(''),", "'',«()»,(),"), &["warning header: FILE_NAME.author"]);
    finds(&ifc4("").replace("ENDSEC;\nDATA", "«FILE_INFO»('a');\nENDSEC;\nDATA"), &["error header: not an entry"]);
}

#[test]
fn a_draft_schema_is_read_as_the_nearest_and_says_so_once() {
    let model =
        file("IFC4X3_RC3", "#1=«IFCFUTURETHING»();\n#2=IFCMATERIAL('a',$,$);").replace("FILE_SCHEMA", "«FILE_SCHEMA»");
    finds(&model, &["warning header: read as IFC4X3_ADD2", "info unknown-entity: may differ"]);
}

#[test]
fn without_a_schema_name_the_release_that_fits_is_used() {
    let model = ifc4("#1=IFCMATERIAL('one argument, as in IFC2X3');")
        .replace("FILE_SCHEMA(('IFC4'));\n", "")
        .replace("HEADER", "«HEADER»");
    finds(&model, &["error header: read as IFC2X3"]);
}

#[test]
fn other_formats_are_named() {
    let others = [
        (String::new(), "empty"),
        ("<?xml version=\"1.0\"?>\n<ifcXML xmlns=\"x\"><IfcWall/></ifcXML>".into(), "ifcXML"),
        ("<!DOCTYPE html><html></html>".into(), "HTML"),
        (r#"{"header":{"ifcxVersion":"ifcx_alpha"},"data":[]}"#.into(), "IFC5 JSON"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n".into(), "Git LFS pointer"),
        (file("AUTOMOTIVE_DESIGN { 1 0 10303 214 }", "#1=CARTESIAN_POINT('',(0.,0.,0.));"), "CAD STEP"),
        ("\u{1}\u{2}\u{3};;;".into(), "binary"),
    ];
    for (text, name) in others {
        let findings = check(&text);
        assert!(matches!(&findings[..], [only] if string(&only["message"]).contains(name)), "{findings:?}");
        let analysed = run("analyze water -", &text);
        assert_eq!((analysed.status, analysed.out.as_str(), analysed.err.contains(name)), (2, "", true));
    }
}
