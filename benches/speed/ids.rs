//! `check` with the shipped IDS files, against IfcTester.

use crate::PROGRAM;
use crate::figures::{heading, megabytes, percentile, row};
use crate::processes::measure;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

const RUNS: usize = 3;

pub fn shipped() -> [PathBuf; 5] {
    ["water", "air", "heating", "drainage", "power"]
        .map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tables/ids/{name}.ids")))
}

pub fn against_ifctester(models: [(&str, &Path); 2], python: &Path) {
    let (files, word) = (shipped(), OsStr::new);
    heading(
        &format!("Checking against all five IDS files, whole process, median of {RUNS}"),
        &["Model", "`ifc-plumb check`", "IfcTester", "Ratio", "Peak memory"],
    );
    for (name, model) in models {
        let mut ours = vec![word(PROGRAM), word("check"), word("--exit-zero"), model.as_os_str()];
        ours.extend(files.iter().flat_map(|file| [word("--ids"), file.as_os_str()]));
        let mut theirs = vec![python.as_os_str(), word("scripts/ifctester_verdicts.py"), model.as_os_str()];
        theirs.extend(files.iter().map(|file| file.as_os_str()));
        let rounds: Vec<_> = (0..RUNS).map(|_| [measure(&ours), measure(&theirs)]).collect();
        let [own, other] =
            [0, 1].map(|side| percentile(&rounds.iter().map(|round| round[side].0).collect::<Vec<_>>(), 50));
        let memory = rounds[0].map(|(_, peak)| megabytes(peak)).join(" and ");
        row(&[name.into(), format!("{own:.2} s"), format!("{other:.1} s"), format!("{:.1}", other / own), memory]);
    }
}
