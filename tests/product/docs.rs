//! The commands in the docs run, and print what the docs show.

use crate::support::*;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What CI itself runs, and the benchmarks.
const RUN_ELSEWHERE: [&str; 4] =
    ["scripts/test", "scripts/bench", "cargo run -p testkit", "npm --prefix vscode-extension run bench"];

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([root().join("README.md")]).collect()
}

/// With copies of the files that commands name.
fn checkout() -> Folder {
    let folder = Folder::with(&[]);
    for entry in ["examples", "tables/ids"].into_iter().flat_map(|name| walkdir::WalkDir::new(root().join(name))) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            folder.write(path.strip_prefix(root()).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
    folder
}

fn shell(folder: &Folder, line: &str) -> Run {
    let path = format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let line = line.replace("cargo run --release --", "ifc-plumb");
    run_command(
        Command::new("bash").args(["-o", "pipefail", "-c", &line]).env("PATH", path).current_dir(folder.path("")),
        b"",
    )
}

/// A `text` block that follows a `sh` block holds the starts of lines that those commands print, in order.
#[test]
fn every_command_runs_and_prints_what_is_shown() {
    let has_graphviz = Command::new("dot").arg("-V").output().is_ok() || std::env::var_os("CI").is_some();
    let mut commands = 0;
    for page in pages() {
        let (text, folder, mut printed) = (fs::read_to_string(&page).unwrap(), checkout(), None::<String>);
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            match (language, printed.take()) {
                ("sh", _) => {
                    let is_run = |line: &&str| {
                        !RUN_ELSEWHERE.iter().any(|start| line.starts_with(start))
                            && (has_graphviz || !line.contains("| dot"))
                    };
                    for line in block.lines().filter(is_run) {
                        let result = shell(&folder, line);
                        assert_eq!(
                            result.status,
                            i32::from(line.ends_with("# exits with 1")),
                            "{line}\n{}",
                            result.err
                        );
                        *printed.get_or_insert_default() += &result.out;
                        commands += 1;
                    }
                }
                ("yaml", _) => {
                    for line in block.lines().filter_map(|line| line.strip_prefix("- run: ifc-plumb ")) {
                        assert!(shell(&folder, &format!("ifc-plumb {line}")).status < 2, "{line}");
                    }
                }
                ("text", Some(printed)) => {
                    let mut lines = printed.lines().map(str::trim);
                    for shown in block.lines().map(str::trim) {
                        assert!(
                            lines.any(|line| line.starts_with(shown)),
                            "{}: no `{shown}` in\n{printed}",
                            page.display()
                        );
                    }
                }
                _ => {}
            }
        }
    }
    assert!(commands > 25, "{commands}");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(target.exists() && (heading.is_empty() || has_heading()), "{}: {link}", page.display());
        }
    }
}

#[test]
fn bash_completes_a_command_and_its_flags() {
    let ask = "source <(ifc-plumb completions bash); COMP_WORDS=(ifc-plumb grids --ap); COMP_CWORD=2
        $(complete -p ifc-plumb | grep -o '_ifc[^ ]*') ifc-plumb --ap grids; echo ${COMPREPLY[@]}";
    assert_eq!(shell(&Folder::with(&[]), ask).out, "--apply\n");
}
