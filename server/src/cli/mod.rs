//! The command line.

mod analyze;
mod arguments;
mod batch;
mod check;
mod completions;
mod disciplines;
mod explain;
mod failure;
mod graph;
mod grids;
mod job;
mod output;
mod pending;
mod protected;
mod rewrite;
mod saved;
mod shared_settings;
mod size;
mod trace;

use arguments::{Arguments, Command};
use clap::Parser;
use disciplines::ForDiscipline;
use failure::Failure;
use std::process::ExitCode;

/// The exit status, in rising order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Clean = 0,
    /// There is an error finding or a failing terminal.
    Faulty = 1,
    CouldNotRun = 2,
}

pub fn main() -> ExitCode {
    crate::base::allocator::tune();
    let outcome = match Arguments::parse().command {
        Command::Server { .. } => return crate::lsp::serve(),
        Command::Check(arguments) => check::run(&arguments),
        Command::Analyze { discipline: ForDiscipline(discipline, arguments) } => analyze::run(&arguments, discipline),
        Command::Size { discipline: ForDiscipline(discipline, arguments) } => size::run(&arguments, discipline),
        Command::Graph(arguments) => graph::run(&arguments),
        Command::Trace(arguments) => trace::run(&arguments),
        Command::Grids(arguments) => grids::run(&arguments),
        Command::Completions { shell, output } => completions::run(shell, output.as_deref()),
        Command::Explain(arguments) => explain::run(&arguments),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| complain(&failure)) as u8)
}

fn complain(failure: &Failure) -> Outcome {
    output::say(&format!("error: {}\n", crate::base::words::printable(&failure.message())));
    Outcome::CouldNotRun
}
