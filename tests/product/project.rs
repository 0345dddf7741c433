//! The project's own files agree with each other.

use crate::support::*;
use std::fs;

#[test]
fn the_example_is_what_its_script_writes() {
    for (name, text) in testkit::examples() {
        let stored = fs::read_to_string(root().join("examples").join(&name)).unwrap();
        assert!(stored == text, "{name} is out of date: run `cargo run --example house`");
    }
}

#[test]
fn a_folder_uses_only_those_above_it() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let layers: Vec<&str> =
        page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("/` |")).map(|(name, _)| name).collect();
    for file in walkdir::WalkDir::new(root().join("server/src"))
        .min_depth(2)
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file())
    {
        let folder =
            file.path().strip_prefix(root().join("server/src")).unwrap().iter().next().unwrap().to_str().unwrap();
        let rank = layers
            .iter()
            .position(|layer| *layer == folder)
            .unwrap_or_else(|| panic!("{folder} is not in the code map"));
        let source = fs::read_to_string(file.path()).unwrap();
        for used in
            source.split("crate::").skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap())
        {
            assert!(layers[..=rank].contains(&used), "{} uses {used}", file.path().display());
        }
        assert!(
            folder == "lsp" || !source.contains("tower_lsp") && !source.contains("tokio::"),
            "{} knows LSP",
            file.path().display()
        );
    }
}

#[test]
fn the_page_of_rules_is_what_explain_prints() {
    let list = run("explain", "").out;
    let sections: Vec<String> =
        list.lines().map(|line| run(&format!("explain {}", line.split(' ').next().unwrap()), "").out).collect();
    let page = format!(
        "# Rules\n\n`ifc-plumb explain CODE` prints each of these. [Settings](settings.md) can change a rule's severity.\n\n{}",
        sections.join("\n")
    );
    let path = root().join("docs/rules.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page, "run the tests with UPDATE_DOCS=1");
}

#[test]
fn the_settings_in_the_docs_are_accepted() {
    let page = fs::read_to_string(root().join("docs/settings.md")).unwrap();
    let settings = page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let result = Folder::with(&[("a.ifc", HOUSE), ("ifc-plumb.toml", settings)]).run("check a.ifc --exit-zero");
    assert_eq!((result.status, result.err.as_str()), (0, ""));
}

/// An unknown key makes the program list the keys that it knows.
#[test]
fn the_json_schema_has_the_keys_that_the_program_knows() {
    let path = root().join("vscode-extension/schemas/ifc-plumb.schema.json");
    let schema: serde_json::Value = serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap();
    for table in [
        "",
        "connections.",
        "federation.",
        "systems.",
        "export.",
        "grids.",
        "water.",
        "water.families.x.",
        "water.elements.x.",
        "air.",
        "heating.",
        "drainage.",
        "power.",
        "air.elements.x.",
        "power.elements.x.",
    ] {
        let refusal = Folder::with(&[("a.ifc", HOUSE), ("ifc-plumb.toml", &format!("{table}nonsense = 1"))])
            .run("check a.ifc")
            .err;
        let expected = refusal.split_once("expected ").unwrap().1.trim_start_matches("one of ");
        let words = expected.split(|c: char| !c.is_alphanumeric() && c != '_');
        let mut known: Vec<&str> = words.filter(|word| !matches!(*word, "" | "or")).collect();
        known.sort_unstable();
        let described = table
            .split_terminator('.')
            .fold(&schema, |holder, key| holder["properties"].get(key).unwrap_or(&holder["additionalProperties"]));
        let keys = described["properties"].as_object().unwrap();
        let mut listed: Vec<&String> = keys.keys().filter(|&key| keys[key]["deprecated"] != true).collect();
        listed.sort_unstable();
        assert_eq!(
            listed, known,
            "{table}: if the schema is out of date, run `UPDATE_DOCS=1 cargo test --lib generated`"
        );
    }
}
