//! `trace`.

use super::arguments::{Format, Trace};
use super::output::{Part, write_parts};
use super::{Failure, Outcome, batch};
use crate::analysis::trace::Question;
use crate::export;
use crate::export::Files;

pub fn run(arguments: &Trace) -> Result<Outcome, Failure> {
    let (answers, outcome) = batch::run(&arguments.models, |name, document| {
        batch::require_whole(document)?;
        let snapshot = document.snapshot(true);
        let answer = snapshot.element_named(&arguments.from).and_then(|from| {
            let question = match &arguments.to {
                Some(to) => Question::PathTo(snapshot.element_named(to)?),
                None if arguments.upstream => Question::Upstream,
                None if arguments.downstream => Question::Downstream,
                None if arguments.isolate => Question::Isolate,
                None => Question::Source,
            };
            let trace = snapshot.trace(from, question).unwrap_or_default();
            Ok(match arguments.format {
                Format::Text => {
                    Part::Text(export::trace::text(Files::new(name, &snapshot.files), &trace, arguments.isolate))
                }
                Format::Json => Part::Json(export::trace::json(Files::new(name, &snapshot.files), &trace)),
            })
        });
        Ok(answer.map_err(|problem| Failure::from(problem).or_in(name)))
    })?;
    // Of several files, it is enough that one has the element.
    let (parts, problems): (Vec<_>, Vec<_>) = answers.into_iter().partition(Result::is_ok);
    if let Some(Err(problem)) = problems.into_iter().next().filter(|_| parts.is_empty()) {
        return Err(problem);
    }
    let (parts, json): (Vec<Part>, _) =
        (parts.into_iter().flatten().collect(), (arguments.format == Format::Json).then_some(export::trace::LISTS));
    write_parts(arguments.models.output.as_deref(), &parts, json, "\n", "").map(|()| outcome)
}
