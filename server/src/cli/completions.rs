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
    output::write(path, |out| out.write_all(&script)).map(|()| Outcome::Clean)
}
