//! `completions`.

use super::arguments::Arguments;
use super::{Failure, Outcome, output};
use clap::CommandFactory;
use clap_complete::Shell;
use std::path::Path;

pub fn run(shell: Shell, path: Option<&Path>) -> Result<Outcome, Failure> {
    // Into memory first, since the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ifc-plumb", &mut script);
    // For bash it spells the program's hyphen in two ways, so that nothing after a command would complete.
    let script = String::from_utf8_lossy(&script).replace("ifc__subcmd__plumb", "ifc__plumb");
    output::write(path, |out| out.write_all(script.as_bytes())).map(|()| Outcome::Clean)
}
