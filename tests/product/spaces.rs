//! Which spaces an element is in: by hand on small bodies, and against IfcOpenShell's geometry on real ones.

use crate::support::*;
use ifc_plumb::harness::Session;
use serde_json::{Value, json};
use std::path::Path;
use testkit::DVec3;

/// Space `#1` on storey `#9`, whose body is `#20`.
const SPACE: &str = "
    #1=IFCSPACE(G,$,'0.14',$,$,#2,#5,'Store',$,$,$); #2=IFCLOCALPLACEMENT($,#3); #3=IFCAXIS2PLACEMENT3D(#4,$,$);
    #4=IFCCARTESIANPOINT((0.,0.,0.)); #5=IFCPRODUCTDEFINITIONSHAPE($,$,(#6)); #6=IFCSHAPEREPRESENTATION($,'Body',$,(#20));
    #7=IFCDIRECTION((0.,0.,1.)); #8=IFCRELAGGREGATES(G,$,$,$,#9,(#1)); #9=IFCBUILDINGSTOREY(G,$,'Level 2',$,$,$,$,$,$,$);";
/// A U of 10 by 6 m and 3 m high. It lacks x 4 to 6 from y 2 on, and a shaft at x 1 to 2 and y 3 to 5.
const U_WITH_A_SHAFT: &str = "
    #20=IFCEXTRUDEDAREASOLID(#21,$,#7,3.); #21=IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,#22,(#24));
    #22=IFCINDEXEDPOLYCURVE(#23,$,$); #24=IFCINDEXEDPOLYCURVE(#25,$,$);
    #23=IFCCARTESIANPOINTLIST2D(((0.,0.),(10.,0.),(10.,6.),(6.,6.),(6.,2.),(4.,2.),(4.,6.),(0.,6.),(0.,0.)));
    #25=IFCCARTESIANPOINTLIST2D(((1.,3.),(2.,3.),(2.,5.),(1.,5.),(1.,3.)));";

fn pipe(id: usize, [from, to]: [[f64; 3]; 2]) -> String {
    with_placed_ports(id, "PIPESEGMENT .RIGIDSEGMENT.", &[(from, "$,$,$"), (to, "$,$,$")])
}

/// A cube of 0.4 m from a corner.
fn cube(id: usize, class: &str, [x, y, z]: [f64; 3]) -> String {
    let [placement, axes, point, shape, body, block] = std::array::from_fn(|place| id + 1 + place);
    format!(
        "#{id}=IFC{class}(G,$,$,$,$,#{placement},#{shape},$,$); #{placement}=IFCLOCALPLACEMENT($,#{axes});
        #{axes}=IFCAXIS2PLACEMENT3D(#{point},$,$); #{point}=IFCCARTESIANPOINT(({x:?},{y:?},{z:?}));
        #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body})); #{body}=IFCSHAPEREPRESENTATION($,'Body',$,(#{block}));
        #{block}=IFCBLOCK(#3,0.4,0.4,0.4);\n"
    )
}

fn graph(parts: &[&str]) -> Run {
    run("graph - --format json", ifc4(&format!("{SPACE}\n{}", parts.join("\n"))))
}

/// One field of the first space of each element.
fn firsts(graph: &Run, field: &str) -> Value {
    graph.list("elements").iter().map(|element| element["spaces"][0][field].clone()).collect()
}

/// The floor area, and how much of a line is inside.
#[track_caller]
fn measures(body: &str, line: [[f64; 3]; 2], expected: [f64; 2]) {
    let graph = graph(&[body, &pipe(100, line)]);
    let found = [graph.list("spaces")[0]["floor_area_m2"].as_f64(), firsts(&graph, "length_m")[0].as_f64()];
    assert!(
        found.iter().zip(expected).all(|(found, expected)| (found.unwrap_or(-1.0) - expected).abs() < 1e-3),
        "{}",
        graph.out
    );
}

#[test]
fn a_pipe_is_not_in_the_gap_or_the_shaft_of_a_concave_room() {
    measures(U_WITH_A_SHAFT, [[-1.0, 4.0, 1.0], [11.0, 4.0, 1.0]], [60.0 - 8.0 - 2.0, 10.0 - 2.0 - 1.0]);
    let (riser, in_the_gap) = (pipe(100, [[1.5, 4.0, -1.0], [1.5, 4.0, 5.0]]), cube(200, "PUMP", [4.8, 4.0, 1.0]));
    let (ends_at_the_wall, inside) =
        (pipe(300, [[-2.0, 1.0, 1.0], [0.0, 1.0, 1.0]]), pipe(400, [[0.0, 1.0, 1.0], [10.0, 1.0, 1.0]]));
    let graph = graph(&[U_WITH_A_SHAFT, &riser, &in_the_gap, &ends_at_the_wall, &inside]);
    assert_eq!(firsts(&graph, "geometry"), json!([null, null, null, "within"]));
}

#[test]
fn face_sets_breps_with_voids_and_mapped_items_are_volumes() {
    // A pyramid on a square of 4 m is 2 m wide at half its height. Its faces turn either way.
    let points = "#21=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(4.,0.,0.),(4.,4.,0.),(0.,4.,0.),(2.,2.,2.)));";
    let triangles = "IFCTRIANGULATEDFACESET(#21,$,$,((1,2,3),(1,4,3),(1,2,5),(3,2,5),(3,4,5),(4,1,5)),$);";
    let across = [[-1.0, 2.0, 1.0], [9.0, 2.0, 1.0]];
    measures(&format!("{points} #20={triangles}"), across, [16.0, 2.0]);
    let doubled =
        "#20=IFCMAPPEDITEM(#31,#33); #31=IFCREPRESENTATIONMAP(#3,#32); #32=IFCSHAPEREPRESENTATION($,'Body',$,(#30));
        #33=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#4,2.,$);";
    measures(&format!("{points} #30={triangles} {doubled}"), across, [64.0, 6.0]);
    let tetrahedron = |id: usize, from: f64, size: f64| {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|corner| corner * size + from);
        let mut text = format!("#{id}=IFCCLOSEDSHELL((#{},#{},#{},#{}));", id + 5, id + 6, id + 7, id + 8);
        for (n, DVec3 { x, y, z }) in corners.into_iter().enumerate() {
            let ([point, face, bound, outline], [a, b, c]) =
                ([1, 5, 9, 13].map(|at| id + at + n), [1, 2, 3].map(|at| id + 1 + (n + at) % 4));
            text += &format!(
                "#{point}=IFCCARTESIANPOINT(({x:?},{y:?},{z:?})); #{face}=IFCFACE((#{bound}));
                #{bound}=IFCFACEOUTERBOUND(#{outline},.T.); #{outline}=IFCPOLYLOOP((#{a},#{b},#{c}));"
            );
        }
        text
    };
    let hollow =
        format!("#20=IFCFACETEDBREPWITHVOIDS(#30,(#50)); {} {}", tetrahedron(30, 0.0, 9.0), tetrahedron(50, 1.0, 3.0));
    let graph = graph(&[&hollow, &pipe(100, [[-1.0, 2.0, 2.0], [9.0, 2.0, 2.0]])]);
    assert!((firsts(&graph, "length_m")[0].as_f64().unwrap() - (5.0 - 1.0)).abs() < 1e-3);
}

#[test]
fn what_a_roof_or_a_bulkhead_cuts_away_is_outside() {
    let room = "#21=IFCBLOCK(#3,10.,6.,3.); #23=IFCPLANE(#24); #24=IFCAXIS2PLACEMENT3D(#25,#26,$);
        #20=IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,#21,#22); #25=IFCCARTESIANPOINT((0.,0.,1.));";
    let high = [[-1.0, 1.0, 2.5], [11.0, 1.0, 2.5]];
    // The roof is z = 1 + x.
    measures(&format!("{room} #22=IFCHALFSPACESOLID(#23,.F.); #26=IFCDIRECTION((-1.,0.,1.));"), high, [60.0, 8.5]);
    let bulkhead = "#22=IFCPOLYGONALBOUNDEDHALFSPACE(#23,.T.,#3,#27); #26=IFCDIRECTION((0.,0.,-1.));
        #27=IFCINDEXEDPOLYCURVE(#28,$,$); #28=IFCCARTESIANPOINTLIST2D(((2.,-1.),(5.,-1.),(5.,9.),(2.,9.),(2.,-1.)));";
    measures(&format!("{room} {bulkhead}"), high, [60.0, 7.0]);
    let column = "#20=IFCBOOLEANRESULT(.DIFFERENCE.,#21,#22); #21=IFCBLOCK(#3,10.,6.,3.); #22=IFCBLOCK(#3,1.,2.,3.);";
    measures(column, high, [58.0, 9.0]);
}

#[test]
fn a_body_is_within_partly_in_or_as_a_terminal_beside_a_space() {
    let cubes = [
        cube(100, "PUMP", [0.0, 0.0, 0.0]),
        cube(200, "PUMP", [8.0, 1.0, 2.9]),
        cube(300, "AIRTERMINAL", [8.0, 1.0, 3.05]),
        cube(400, "PUMP", [8.0, 1.0, 3.0]),
        cube(500, "AIRTERMINAL", [8.0, 1.0, 3.2]),
    ];
    assert_eq!(
        firsts(&graph(&[U_WITH_A_SHAFT, &cubes.concat()]), "geometry"),
        json!(["within", "partly", "beside", null, null])
    );
}

#[test]
fn a_stated_area_comes_first_in_its_own_unit_and_a_declared_space_needs_no_body() {
    let stated = "#20=IFCSPHERE(#3,2.); #30=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#31); #31=IFCELEMENTQUANTITY(G,$,$,$,$,(#32,#33));
        #32=IFCQUANTITYAREA('GrossFloorArea',$,$,14.,$); #33=IFCQUANTITYAREA('NetFloorArea',$,#34,125000.,$);
        #34=IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.); #35=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#100),#1);";
    let graph = graph(&[stated, &cube(100, "PUMP", [0.0; 3])]);
    let space = &graph.list("spaces")[0];
    assert_eq!(
        [&space["floor_area_m2"], &space["floor_area_origin"]["detail"]],
        [&json!(12.5), &json!("NetFloorArea")]
    );
    assert_eq!([&space["storey"], &space["unknown"]], ["Level 2", "#20 is an IfcSphere, which is not evaluated"]);
    assert_eq!([firsts(&graph, "declared"), firsts(&graph, "geometry")], [json!(["contained"]), json!([null])]);
}

#[test]
fn a_body_that_contains_itself_is_unknown() {
    let graph = graph(&["#20=IFCBOOLEANRESULT(.UNION.,#20,#20);", &cube(100, "PUMP", [0.0; 3])]);
    assert!(string(&graph.list("spaces")[0]["unknown"]).contains("contains itself"));
}

#[test]
fn the_hover_names_the_space_and_follows_an_edit_to_it() {
    let declared = "#35=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#200),#1);";
    let (through, outside) = (pipe(100, [[-1.0, 1.0, 1.0], [5.0, 1.0, 1.0]]), cube(200, "PUMP", [20.0, 0.0, 0.0]));
    let (mut client, mut buffer, _) = editing(&ifc4(&[SPACE, U_WITH_A_SHAFT, &through, &outside, declared].join("\n")));
    let says = |client: &mut testkit::client::Client, buffer: &testkit::client::Buffer, at: &str, words: &[&str]| {
        let hover = client.request("textDocument/hover", buffer.at(buffer.find(at) + 1));
        let hover = string(&hover["result"]["contents"]["value"]);
        assert!(words.iter().all(|words| hover.contains(words)), "{hover}");
    };
    says(&mut client, &buffer, "#100=", &["**5.00 m through** space", "`0.14 Store` on `Level 2`, by its centre line"]);
    says(&mut client, &buffer, "#200=", &["**In** space", "as the file declares, but not by geometry"]);
    says(&mut client, &buffer, "#1=", &["**50.00 m²** of floor (geometry"]);
    let origin = buffer.find("#4=IFCCARTESIANPOINT((") + "#4=IFCCARTESIANPOINT((".len();
    client.splice(&mut buffer, origin, 1, "2");
    client.diagnostics(&buffer);
    says(&mut client, &buffer, "#100=", &["**3.00 m through** space"]);
}

#[test]
fn after_the_loss_and_return_of_any_instance_the_spaces_equal_a_fresh_load() {
    let declared = "#35=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#200),#1);
        #30=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#31); #31=IFCELEMENTQUANTITY(G,$,$,$,$,(#32)); #32=IFCQUANTITYAREA('NetFloorArea',$,$,14.,$);
        #40=IFCPROJECT(G,$,$,$,$,$,$,$,#41); #41=IFCUNITASSIGNMENT((#42)); #42=IFCSIUNIT(*,.AREAUNIT.,.DECI.,.SQUARE_METRE.);";
    let model = ifc4(&[SPACE, U_WITH_A_SHAFT, &cube(200, "PUMP", [1.0; 3]), declared].join("\n").replace("; ", ";\n"));
    let mut session = Session::open(model.as_bytes()).unwrap();
    assert_eq!(session.place_in_spaces(), [[200, 1]]);
    for line in model.lines().filter(|line| line.starts_with('#')) {
        let start = model.find(line).unwrap();
        for (range, text) in [(start..start + line.len(), ""), (start..start, line)] {
            session.type_ahead(range, text);
            session.settle();
            assert_eq!(session.difference_from_fresh_load(), None, "{line}");
        }
    }
}

#[test]
fn an_architects_rooms_count_in_their_own_units_and_place_on_the_map() {
    let on_the_map = |prefix: &str, eastings: f64| {
        format!(
            "#50=IFCPROJECT(G,$,$,$,$,$,$,(#53),#51); #51=IFCUNITASSIGNMENT((#52)); #52=IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.);
            #53=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#54,$); #54=IFCAXIS2PLACEMENT3D(#55,$,$); #55=IFCCARTESIANPOINT((0.,0.,0.));
            #56=IFCMAPCONVERSION(#53,#57,{eastings:?},0.,0.,$,$,$); #57=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#58);
            #58=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
        )
    };
    // On the map the room spans 500,100 to 500,104 m, and the pipe 500,101 to 500,110 m.
    let rooms = ifc4(&[SPACE, "#20=IFCBLOCK(#3,4000.,5000.,3000.);", &on_the_map(".MILLI.", 500_100.0)].join("\n"));
    let pipes = ifc4(&(pipe(100, [[101.0, 1.0, 1.0], [110.0, 1.0, 1.0]]) + &on_the_map("$", 500_000.0)));
    let folder = Folder::with(&[("a.ifc", &rooms), ("p.ifc", &pipes.replace("('000", "('111"))]);
    for files in ["a.ifc p.ifc", "p.ifc a.ifc"] {
        let graph = folder.run(&format!("graph {files} --federate --format json"));
        assert_eq!([firsts(&graph, "file"), firsts(&graph, "entity")], [json!(["a.ifc"]), json!([1])]);
        assert!((firsts(&graph, "length_m")[0].as_f64().unwrap() - 3.0).abs() < 1e-3);
        assert_eq!(graph.list("spaces")[0]["floor_area_m2"], 20.0);
    }
    assert_eq!(firsts(&folder.run("graph a.ifc p.ifc --format json"), "file"), json!([null]));
    // A topic's camera stays in its own file's coordinates.
    let bcf = |files: &str| {
        folder.run(&format!("check {files} --format bcf --select dangling-port --output out.bcf"));
        std::fs::read(folder.path("out.bcf")).unwrap()
    };
    assert!(bcf("a.ifc p.ifc --federate") == bcf("p.ifc"));
}

/// The riser stands at x 0, and a row of basins runs along x on each floor of 3 m.
#[test]
fn a_riser_passes_through_the_rooms_above_one_another() {
    let corners = [0.0, 3.0].map(|z| DVec3::new(-1.0, -1.0, z));
    let model = testkit::rooms::with_rooms(&testkit::tower::tower(300), corners.into_iter(), DVec3::new(4.0, 4.0, 2.7));
    assert!(check(&model).iter().all(|finding| finding["entity"].as_u64() < Some(100_000_000)));
    let elements = run("graph - --format json", model).list("elements");
    let riser = elements.iter().filter(|element| element["name"] == "PVC pipe 85 mm");
    let mut lengths: Vec<f64> =
        riser.flat_map(|pipe| pipe["spaces"].as_array().unwrap()).map(|it| it["length_m"].as_f64().unwrap()).collect();
    lengths.iter_mut().for_each(|length| *length = (*length * 1000.0).round() / 1000.0);
    // The pipes run from 6.5 to 3.6 m, and from 3.5 to 0.6 m.
    assert_eq!(lengths, [2.1, 2.1, 0.5]);
}

fn reference(files: &[&Path], lines: &[[[f64; 3]; 2]]) -> Option<Value> {
    let script = root().join("scripts/spaces_reference.py");
    let result = run_command(python()?.arg(script).args(files), json!(lines).to_string().as_bytes());
    Some(serde_json::from_str(&result.out).unwrap_or_else(|_| panic!("{}", result.err)))
}

/// Pipes at random through real rooms.
#[test]
fn areas_and_lengths_in_real_rooms_are_those_of_ifcopenshell() {
    let Some(corpus) = corpus() else { return };
    let models = [
        ("portless/revit11-duplex-arch", [0.0, -18.0, 0.0], [9.0, 0.0, 8.0]),
        ("grids/revit22-linear-office", [-14.0, -13.0, -3.0], [11.0, 21.0, 11.0]),
        ("structural/blenderbim-house", [-6.0, -7.0, 0.0], [3.0, 2.0, 6.0]),
    ];
    for (name, min, max) in models {
        let (path, mut random) = (corpus.join(format!("models/{name}.ifc")), fastrand::Rng::with_seed(1));
        let mut point = || std::array::from_fn(|axis| min[axis] + (max[axis] - min[axis]) * random.f64());
        let lines: Vec<[[f64; 3]; 2]> = (0..60).map(|_| [point(), point()]).collect();
        let Some(reference) = reference(&[&path], &lines) else { return };
        let pipes = lines.iter().zip(0..).map(|(line, n)| pipe(9_000_000 + 10 * n, *line));
        let mut model = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let mut pipes = pipes.collect::<String>().replace("(G,", "('0000000000000000000000',");
        if model.contains("'IFC2X3'") {
            pipes = pipes
                .replace("PIPESEGMENT", "FLOWSEGMENT")
                .replace(",.RIGIDSEGMENT.", "")
                .replace(",$,$,$,$);", ",$,$);");
        }
        model.insert_str(model.rfind("ENDSEC;").unwrap(), &pipes);
        let graph = run("graph - --format json", model);
        for space in graph.list("spaces") {
            let areas = [&space["floor_area_m2"], &reference["areas"][space["entity"].to_string()]]
                .map(|it| it.as_f64().unwrap());
            assert!((areas[0] / areas[1] - 1.0).abs() < 0.005, "{areas:?} {space}");
        }
        let mut pairs = 0;
        let ours = graph.list("elements").into_iter().filter(|element| element["entity"].as_u64() >= Some(9_000_000));
        for ((element, theirs), [a, b]) in ours.zip(reference["lines"].as_array().unwrap()).zip(&lines) {
            // The reference counts 400 points along a line.
            let step = DVec3::from(*a).distance((*b).into()) / 400.0;
            let ours: Value = element["spaces"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| (it["entity"].to_string(), it["length_m"].clone()))
                .collect();
            for space in [&ours, theirs].into_iter().flat_map(|spaces| spaces.as_object().unwrap().keys()) {
                let lengths = [&ours, theirs].map(|spaces| spaces[space].as_f64().unwrap_or_default());
                assert!((lengths[0] - lengths[1]).abs() < 3.0 * step, "{name} #{space}: {lengths:?}");
            }
            pairs += theirs.as_object().unwrap().len();
        }
        assert!(pairs > 40, "{name}: the lines meet only {pairs} spaces");
    }
}

/// What has much of its mesh in a space is found there, and what is found within one has some of its mesh there.
#[track_caller]
fn agrees_with_the_meshes(elements: &[Value], file: &str, reference: &Value) -> usize {
    let mut inside = 0;
    for element in elements {
        let Some(theirs) = reference["bodies"][element["entity"].to_string()].as_object() else { continue };
        let ours = element["spaces"].as_array().unwrap().iter();
        let ours: Vec<&Value> =
            ours.filter(|it| !it["geometry"].is_null() && string(&it["file"]).ends_with(file)).collect();
        for (space, _) in theirs.iter().filter(|(_, share)| share.as_f64() > Some(0.3)) {
            assert!(ours.iter().any(|it| it["entity"].as_u64() == space.parse().ok()), "#{space}: {element}");
            inside += 1;
        }
        for found in ours.iter().filter(|it| it["geometry"] == "within") {
            assert!(theirs.contains_key(&found["entity"].to_string()), "{element}");
        }
    }
    inside
}

#[test]
fn real_elements_are_where_ifcopenshell_has_their_meshes() {
    let Some(corpus) = corpus() else { return };
    for name in ["revit15-boiler-dhw", "revit16-boiler-ifc4", "revit15-ahu-heating", "ifcopenshell-ventilation"] {
        let path = corpus.join(format!("models/mep/{name}.ifc"));
        let Some(reference) = reference(&[&path], &[]) else { return };
        let elements = run("graph - --format json", std::fs::read(&path).unwrap()).list("elements");
        assert!(agrees_with_the_meshes(&elements, "-", &reference) > 0, "{name}");
    }
}

#[test]
fn real_sockets_and_lights_are_in_the_rooms_of_the_architects_file() {
    let Some(corpus) = corpus() else { return };
    let files = ["revit11-duplex-arch", "revit13-duplex-electrical"]
        .map(|name| corpus.join(format!("models/portless/{name}.ifc")));
    let Some(reference) = reference(&[&files[0], &files[1]], &[]) else { return };
    let mut command = std::process::Command::new(PROGRAM);
    let elements =
        run_command(command.args(["graph", "--federate", "--format", "json"]).args(&files), b"").list("elements");
    assert!(agrees_with_the_meshes(&elements, "arch.ifc", &reference) > 30);
}
