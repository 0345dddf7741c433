//! Why a command could not run.

use std::fmt::Display;
use std::path::Path;

/// It has no `Display`, so that `?` can make one of every error that has.
pub struct Failure {
    /// The file that it is about, once that is known.
    file: Option<String>,
    problem: String,
}

impl Failure {
    pub fn in_file(path: &Path, problem: impl Display) -> Failure {
        Failure { file: Some(path.display().to_string()), problem: problem.to_string() }
    }

    /// Names the file, unless it names one already.
    pub fn or_in(self, name: &str) -> Failure {
        Failure { file: self.file.or_else(|| Some(name.into())), ..self }
    }

    pub fn message(&self) -> String {
        match &self.file {
            Some(file) => format!("{file}: {}", self.problem),
            None => self.problem.clone(),
        }
    }
}

impl<E: Display> From<E> for Failure {
    fn from(problem: E) -> Failure {
        Failure { file: None, problem: problem.to_string() }
    }
}
