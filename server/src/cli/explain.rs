//! `explain`.

use super::arguments::Explain;
use super::output::write_text;
use super::{Failure, Outcome};
use crate::rules::RULES;

const WIDTH: usize = 100;

pub fn run(arguments: &Explain) -> Result<Outcome, Failure> {
    let text = match arguments.code {
        Some(rule) => format!(
            "## {}\n\n{}\n\n{}\n",
            rule.code,
            rule.summary,
            textwrap::fill(
                rule.explanation,
                textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation)
            )
        ),
        None => {
            let width = RULES.iter().map(|rule| rule.code.len()).max().unwrap_or_default();
            RULES.iter().map(|rule| format!("{:width$}  {}\n", rule.code, rule.summary)).collect()
        }
    };
    write_text(arguments.output.as_deref(), &text).map(|()| Outcome::Clean)
}
