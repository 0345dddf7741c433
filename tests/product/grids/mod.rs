//! Grid recovery on generated frames.

mod editor;
mod real;

use crate::support::*;
use serde_json::{Value, json};
use std::fs;
use testkit::DVec3;
use testkit::frame::{building, frame};
use testkit::plumbing::{Plumbing, Schema, Unit};

fn lines(model: &str) -> Vec<Value> {
    run("grids - --format json", model).list("lines")
}

fn names(lines: &[Value]) -> String {
    lines.iter().map(|line| string(&line["name"])).collect::<Vec<_>>().join(" ")
}

fn built(degrees: f64, build: impl Fn(&mut Plumbing)) -> String {
    let mut model = building(Schema::Ifc4, Unit::Millimetre, (DVec3::new(565_000.0, 5_933_000.0, 0.0), degrees));
    build(&mut model);
    model.finish()
}

/// For each direction in whole degrees, how many members each of its lines has.
fn shape(lines: &[Value]) -> Vec<(i64, Vec<usize>)> {
    let degrees = |line: &Value| line["direction_deg"].as_f64().unwrap().round() as i64 % 180;
    let sizes = |family: &[Value]| family.iter().map(|line| line["elements"].as_array().unwrap().len()).collect();
    let mut families: Vec<_> =
        lines.chunk_by(|a, b| degrees(a) == degrees(b)).map(|family| (degrees(&family[0]), sizes(family))).collect();
    families.sort();
    families
}

fn hints(model: &str) -> Vec<String> {
    let findings = run("check - --select off-grid --format json", model).list("findings");
    findings.iter().map(|finding| string(&finding["message"]).split_once(" stands ").unwrap().1.into()).collect()
}

#[test]
fn a_rotated_raster_gives_exactly_its_rows_and_columns() {
    for (degrees, [a, b]) in [(0, [6.0, 6.0]), (17, [6.0, 6.0]), (45, [7.2, 5.0]), (89, [2.0, 24.0])] {
        let found = lines(&built(degrees as f64, |it| it.raster(DVec3::ZERO, [DVec3::X * a, DVec3::Y * b], [7, 4])));
        assert_eq!(shape(&found), [(degrees, vec![7; 4]), (degrees + 90, vec![4; 7])]);
        for line in &found {
            let spacing = if line["elements"].as_array().unwrap().len() == 4 { a } else { b };
            assert!(
                line["structural"] == true && line["spacing_m"].as_f64().is_none_or(|it| (it - spacing).abs() < 1e-4)
            );
            assert!(
                line["elements"].as_array().unwrap().iter().all(|it| it["offset_m"].as_f64().unwrap().abs() < 1e-4)
            );
        }
    }
}

#[test]
fn each_wing_keeps_to_its_own_directions() {
    for degrees in [30, 45] {
        let model = built(0.0, |model| {
            model.raster(DVec3::ZERO, [DVec3::X * 6.0, DVec3::Y * 6.0], [5, 4]);
            let steps = [DVec3::X, DVec3::Y].map(|step| step.rotate_z((degrees as f64).to_radians()) * 6.0);
            model.raster(DVec3::new(45.0, 0.0, 0.0), steps, [4, 3]);
        });
        let expected = [(0, vec![5; 4]), (degrees, vec![4; 3]), (90, vec![4; 5]), (degrees + 90, vec![3; 4])];
        assert_eq!(shape(&lines(&model)), expected);
    }
}

#[test]
fn a_skew_raster_and_one_with_a_courtyard_have_no_diagonals() {
    let skew =
        built(0.0, |it| it.raster(DVec3::ZERO, [DVec3::X * 6.0, DVec3::X.rotate_z(75f64.to_radians()) * 7.0], [5, 4]));
    assert_eq!(shape(&lines(&skew)), [(0, vec![5; 4]), (75, vec![4; 5])]);
    let courtyard = built(0.0, |model| {
        let places = (0..49).map(|n| (n % 7, n / 7)).filter(|&(x, y)| !(2..5).contains(&x) || !(2..5).contains(&y));
        places.for_each(|(x, y)| _ = model.column(DVec3::new(x.into(), y.into(), 0.0) * 5.0, "Column"));
    });
    assert_eq!(shape(&lines(&courtyard)), [0, 90].map(|degrees| (degrees, vec![7, 7, 4, 4, 4, 7, 7])));
}

#[test]
fn a_stack_of_one_column_is_no_line_with_or_without_storeys() {
    let model = built(0.0, |model| {
        model.raster(DVec3::ZERO, [DVec3::X * 6.0, DVec3::Y * 6.0], [3, 3]);
        [0.0, 3.0].into_iter().for_each(|z| _ = model.column(DVec3::new(15.0, 16.0, z), "Alone"));
    });
    let without = |class: &str| model.split_inclusive('\n').filter(|line| !line.contains(class)).collect::<String>();
    for model in [&model, &without("IFCRELCONTAINED"), &without("IFCBUILDINGSTOREY")] {
        let result = run("grids - --format json", model);
        assert_eq!((names(&result.list("lines")).as_str(), result.list("unused").len()), ("A B C 1 2 3", 2));
    }
}

#[test]
fn walls_make_lines_and_near_ones_align_or_merge_by_the_settings() {
    let model = built(0.0, |model| {
        model.raster(DVec3::ZERO, [DVec3::X * 6.0, DVec3::Y * 6.0], [2, 2]);
        for (y, length, bears_load) in
            [(0.25, 5.0, false), (2.0, 5.0, false), (2.15, 4.0, false), (4.0, 2.0, false), (8.0, 2.0, true)]
        {
            model.wall(DVec3::Y * y, DVec3::new(length, y, 0.0), bears_load);
        }
    });
    let found = lines(&model);
    assert_eq!(names(&found), "A B 1 1.1 2 3");
    assert_eq!(found[2..].iter().map(|line| &line["structural"]).collect::<Vec<_>>(), [true, false, true, true]);
    assert_eq!([&found[2]["elements"][2]["offset_m"], &found[3]["elements"][1]["offset_m"]], [0.25, 0.15]);
    let with = |settings| {
        let folder = Folder::with(&[("a.ifc", &model), ("ifc-plumb.toml", settings)]);
        names(&folder.run("grids a.ifc --format json").list("lines"))
    };
    assert_eq!(with("grids.merge_mm = 100"), "A B 1 1.1 1.2 2 3");
    assert_eq!(with("grids.least_wall_length_m = 1"), "A B 1 1.1 1.2 2 3");
    assert_eq!(with("grids.least_walls = 2"), "A B 1 2");
}

#[test]
fn only_an_offset_with_no_visible_reason_is_a_hint() {
    let with = |offsets: [(f64, f64); 2]| {
        hints(&built(20.0, |model| {
            for place in 0..25 {
                let (x, y) = [6, 16].iter().position(|&moved| moved == place).map_or((0.0, 0.0), |at| offsets[at]);
                model.column(DVec3::new(f64::from(place % 5) * 6.0 + x, f64::from(place / 5) * 6.0 + y, 0.0), "Column");
            }
        }))
    };
    assert_eq!(with([(0.05, 0.0), (0.005, 0.0)]), ["50 mm off recovered grid line B"]);
    assert_eq!(
        with([(0.03, -0.12), (0.9, 0.0)]),
        ["30 mm off recovered grid line B and 120 mm off recovered grid line 2"]
    );
    // Both share the offset, or have a face on the line.
    assert_eq!(with([(0.05, 0.0), (0.05, 0.0)]), [""; 0]);
    assert_eq!(with([(0.2, 0.0), (-0.2, 0.0)]), [""; 0]);
}

#[test]
fn apply_adds_one_valid_grid_in_the_files_own_terms_and_then_nothing() {
    for (schema, unit) in
        [(Schema::Ifc2x3, Unit::Foot), (Schema::Ifc4, Unit::Millimetre), (Schema::Ifc4x3, Unit::Metre)]
    {
        let mut model = building(schema, unit, (DVec3::new(100.0, 50.0, 7.0), 25.0));
        model.raster(DVec3::Z * 3.0, [DVec3::X * 6.0, DVec3::Y * 5.0], [3, 4]);
        let model = model.finish().replace('\n', "\r\n");
        let folder = Folder::with(&[("a.ifc", &model)]);
        let read = || fs::read_to_string(folder.path("a.ifc")).unwrap();
        assert_eq!(folder.run("grids a.ifc --apply").err, "a.ifc: added 1 IfcGrid with 7 axes.\n");
        let applied = read();
        assert!(
            applied.starts_with(&model[..model.rfind("ENDSEC").unwrap()])
                && !applied.replace("\r\n", "").contains('\n')
        );
        let storey = id_of(line_with(&applied, "'Level 2'"));
        line_with(&applied, &format!("(#{}),#{storey});", id_of(line_with(&applied, "IFCGRID("))));
        for (before, after) in lines(&model).iter().zip(lines(&applied)) {
            assert_eq!([&before["name"], &json!(true)], [&after["name"], &after["declared"]]);
            for (end, axis) in [("from_m", 0), ("from_m", 1), ("to_m", 0), ("to_m", 1)] {
                assert!((before[end][axis].as_f64().unwrap() - after[end][axis].as_f64().unwrap()).abs() < 1e-5);
            }
        }
        assert_eq!(brief(&check(&applied)), [""; 0]);
        assert_eq!(validator_complaints(&folder.path("a.ifc"), true).unwrap_or_default(), "");
        assert!(folder.run("grids a.ifc --apply").err.contains("there is an IfcGrid already") && read() == applied);
    }
}

#[test]
fn findings_say_where_they_are_only_near_a_grid() {
    let location =
        |findings: Vec<Value>| findings.iter().find(|it| it["code"] == "dangling-port").unwrap()["location"].clone();
    let model = frame(Schema::Ifc4, Unit::Metre);
    assert_eq!(location(check(&model)), json!({ "storey": "Level 2", "near": "D/4", "is_recovered": true }));
    let applied = run("grids - --apply", &model).out.replace("IFCGRIDAXIS('D'", "IFCGRIDAXIS('North'");
    assert!(run("check -", &applied).out.contains("= where: Level 2, near North/4\n"));
    let mut services = building(Schema::Ifc2x3, Unit::Foot, (DVec3::ZERO, 0.0));
    let end = services.tank(DVec3::new(1.0, 4.0, 2.0), 25.0);
    services.pipe(end, 1.0);
    let folder = Folder::with(&[("frame.ifc", &applied), ("pipes.ifc", &services.finish())]);
    assert_eq!(location(folder.run("check pipes.ifc --format json").list("findings")), Value::Null);
    let federated = folder.run("check pipes.ifc frame.ifc --federate --format json").list("findings");
    assert_eq!(location(federated), json!({ "storey": "Level 1", "near": "A/2", "is_recovered": false }));
}

#[test]
fn a_model_with_no_frame_says_so_and_a_name_stays_text() {
    assert!(run("grids -", HOUSE).out.contains("no column or straight wall") && lines(HOUSE).is_empty());
    assert_eq!(run("grids - --apply", HOUSE).out, HOUSE);
    let applied = run("grids - --apply", frame(Schema::Ifc4, Unit::Metre)).out.replace("AXIS('A'", "AXIS('<a&'");
    let svg = run("grids - --format svg", applied).out;
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let count = |class: &str| svg.descendants().filter(|node| node.attribute("class") == Some(class)).count();
    assert_eq!(
        (count("column"), count("off"), svg.descendants().any(|node| node.text() == Some("<a&"))),
        (24, 1, true)
    );
}
