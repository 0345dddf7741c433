//! Whole processes: ours and the peers', from start to exit.

use crate::PROGRAM;
use crate::figures::{heading, megabytes, percentile, row};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 7;

pub fn against_peers(file: &Path, peers: Option<&Path>, python: Option<&Path>) {
    let word = OsStr::new;
    let mut commands = vec![("`ifc-plumb check`", check(file))];
    if let Some(peers) = peers {
        commands.push(("ifc-lite-core, index", vec![peers.as_os_str(), word("index"), file.as_os_str()]));
        commands.push(("ifc-lite-core, index and parse", vec![peers.as_os_str(), word("parse"), file.as_os_str()]));
    }
    let open = word("import sys, ifcopenshell; ifcopenshell.open(sys.argv[1])");
    commands.extend(
        python.map(|python| ("`ifcopenshell.open`", vec![python.as_os_str(), word("-c"), open, file.as_os_str()])),
    );
    // In turn, so that a drift in the machine's speed hits all alike. The first round warms up.
    let rounds: Vec<Vec<(f64, usize)>> =
        (0..=RUNS).map(|_| commands.iter().map(|(_, command)| measure(command)).collect()).collect();
    heading(
        &format!("Whole process on {}, median of {RUNS}", megabytes(size(file))),
        &["Program", "Time", "Peak memory", "Times the file"],
    );
    for (index, (name, _)) in commands.iter().enumerate() {
        let (seconds, peak) = summarise(rounds[1..].iter().map(|round| round[index]));
        row(&[
            name.to_string(),
            format!("{seconds:.2} s"),
            megabytes(peak),
            format!("{:.2}", peak as f64 / size(file) as f64),
        ]);
    }
}

pub fn scaling(files: &[PathBuf]) {
    heading("`check` by size, median of 3", &["File", "Ports", "Time", "For each 100 MB", "Peak memory"]);
    for file in files {
        let ports = memchr::memmem::find_iter(&std::fs::read(file).unwrap(), b"IFCDISTRIBUTIONPORT(").count();
        let (seconds, peak) = summarise((0..3).map(|_| measure(&check(file))));
        row(&[
            megabytes(size(file)),
            ports.to_string(),
            format!("{seconds:.2} s"),
            format!("{:.2} s", seconds * 1e8 / size(file) as f64),
            megabytes(peak),
        ]);
    }
}

/// It times itself, since the edit is inside the process.
pub fn tree_sitter(peers: &Path, file: &Path) {
    println!();
    assert!(Command::new(peers).arg("edit").arg(file).status().unwrap().success());
}

fn check(file: &Path) -> Vec<&OsStr> {
    vec![PROGRAM.as_ref(), "check".as_ref(), "--exit-zero".as_ref(), file.as_os_str()]
}

/// Seconds, and peak resident bytes. GNU time is the parent, since a child of this large process would inherit its peak.
pub fn measure(command: &[&OsStr]) -> (f64, usize) {
    let start = Instant::now();
    let output = Command::new("time").args(["-f", "%M"]).args(command).output().expect("GNU time is installed");
    let (seconds, log) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?}: {log}");
    (seconds, log.lines().last().unwrap().parse::<usize>().unwrap() * 1024)
}

fn summarise(runs: impl Iterator<Item = (f64, usize)>) -> (f64, usize) {
    let (seconds, peaks): (Vec<f64>, Vec<usize>) = runs.unzip();
    (percentile(&seconds, 50), peaks.into_iter().max().unwrap())
}

fn size(file: &Path) -> usize {
    file.metadata().unwrap().len() as usize
}
