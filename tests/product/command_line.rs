//! Flags, exit statuses, settings files and output.

use crate::support::*;

#[test]
fn the_example_has_one_of_each_of_the_four_faults() {
    let kinds: Vec<String> = check(HOUSE)
        .iter()
        .map(|finding| format!("{} {}", string(&finding["severity"]), string(&finding["code"])))
        .collect();
    assert_eq!(
        kinds,
        ["error low-pressure", "warning missing-predefined-type", "warning proxy-element", "warning dangling-port"]
    );
}

#[test]
fn the_exit_status_tells_clean_from_faulty_from_could_not_run() {
    let status = |arguments| run(arguments, HOUSE).status;
    assert_eq!(["check -", "analyze water -"].map(status), [1, 1]);
    assert_eq!(
        ["check - --exit-zero", "check - --ignore low-pressure", "check - --select dangling-port,syntax", "graph -"]
            .map(status),
        [0; 4]
    );
    assert_eq!(
        [
            "check absent.ifc",
            "check absent.ifc --exit-zero",
            "check - --select nonsense",
            "check - --format pdf",
            "explain nonsense",
            "check"
        ]
        .map(status),
        [2; 6]
    );
}

#[test]
fn text_shows_the_source_line_and_counts_hints_unless_asked() {
    let model = HOUSE.replace("'1009',$)", "'1009',.TOILETPAN.)");
    let (line, text) =
        (HOUSE.lines().position(|line| line == element(HOUSE, "Shower")).unwrap() + 1, run("check -", &model).out);
    assert!(
        text.contains(&format!("--> -:{line}:1\n"))
            && text.contains(&format!("{line} | {}", &element(HOUSE, "Shower")[..40])),
        "{text}"
    );
    assert!(text.contains("1 error, 3 warnings and 1 hint in 1 file") && !text.contains("hint["));
    let column = element(&model, "Bathroom WC").find(".TOILETPAN.").unwrap() + 1;
    assert!(
        run("check - --hints", &model)
            .out
            .split_once("hint[predefined-type]")
            .unwrap()
            .1
            .lines()
            .nth(1)
            .unwrap()
            .ends_with(&format!(":{column}"))
    );
}

#[test]
fn text_from_a_model_cannot_steer_the_terminal() {
    let model = HOUSE.replace("'1021'", "'\\X\\1B[2J\\X\\0A\u{1b}[31m\u{202e}'");
    for command in ["check -", "analyze water -", "graph -"] {
        let out = run_command(
            std::process::Command::new(PROGRAM).args(command.split(' ')).env("CLICOLOR_FORCE", "1"),
            model.as_bytes(),
        )
        .out;
        assert!(out.contains("\u{fffd}[2J \u{fffd}[31m\u{fffd}") && !out.contains('\u{202e}'), "{out}");
    }
}

#[test]
fn json_has_the_promised_fields() {
    let has = |item: &serde_json::Value, fields: &str| {
        fields.split(' ').for_each(|field| assert!(!item[field].is_null(), "{field} in {item}"))
    };
    let (checked, graph) = (run("check - --format json", HOUSE), run("graph - --format json", HOUSE));
    has(&checked.list("files")[0], "path schema instances");
    has(&checked.list("findings")[0], "file code severity entity global_id line column message related");
    has(&checked.list("findings")[0]["related"][0], "file entity message");
    has(&graph.list("elements")[0], "file entity global_id class name network");
    has(&graph.list("links")[0], "ports elements files origin");
    has(&terminals(HOUSE)[0], "file entity global_id status path head_m required_m");
    assert_eq!(graph.list("ports")[0]["position_m"], serde_json::json!([4.0, 3.0, 5.6]));
}

#[test]
fn each_model_takes_the_nearest_settings_and_config_takes_their_place() {
    let folder = Folder::with(&[
        ("ifc-plumb.toml", "[rules]\nlow-pressure = 'hint'\nproxy-element = 'off'"),
        ("a/deep/house.ifc", HOUSE),
        ("b/ifc-plumb.toml", "\u{feff}[water]\r\nlevel_m = 2\r\n"),
        ("b/house.ifc", HOUSE),
    ]);
    let found = |arguments: &str| {
        brief(
            &folder
                .run(&format!("check --format json --select low-pressure,proxy-element {arguments}"))
                .list("findings"),
        )
        .join(" ")
        .replace(|c: char| c.is_ascii_digit(), "")
    };
    assert_eq!(found("a"), "hint low-pressure #");
    assert_eq!(found("."), "hint low-pressure # warning proxy-element #");
    assert_eq!(found("a --config b/ifc-plumb.toml"), "warning proxy-element #");
    folder.write("b/ifc-plumb.toml", "[water]\n\nlevel = 2");
    let refused = folder.run("check b");
    assert!(
        refused.status == 2
            && refused.out.is_empty()
            && refused.err.contains("ifc-plumb.toml:3: unknown field `level`"),
        "{}",
        refused.err
    );
}

#[test]
fn a_file_that_cannot_be_read_does_not_stop_the_others() {
    let result = Folder::with(&[("a.ifc", HOUSE)]).run("check absent.ifc a.ifc ./a.ifc --format json");
    assert_eq!((result.status, result.list("files").len(), result.err.contains("absent.ifc")), (2, 1, true));
}

#[test]
fn output_replaces_a_file_whole_but_never_the_model() {
    let folder = Folder::with(&[("a.ifc", HOUSE), ("out.txt", "old")]);
    let read = |name| std::fs::read_to_string(folder.path(name)).unwrap();
    assert_eq!((folder.run("check absent.ifc --output out.txt").status, read("out.txt")), (2, "old".into()));
    assert_eq!(
        (folder.run("check a.ifc --output out.txt").out, read("out.txt")),
        (String::new(), folder.run("check a.ifc").out)
    );
    assert_eq!((folder.run("graph . --output a.ifc").status, read("a.ifc")), (2, HOUSE.into()));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}
