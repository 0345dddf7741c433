use crate::rules::{Check, Impact, InstanceCase, Location, Related, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "duplicate-id",
    summary: "Two instances have the same id.",
    explanation: "\
A reference to the id could mean either instance, and readers differ on which they keep. Here the first definition \
counts, and each later one is reported and otherwise ignored.

**Mend it** by giving the later instance an id of its own, or by deleting it if it is a copy.",
    checks: &[Check::Instance(check)],
    impact: Impact::Unreadable,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    let id = case.id();
    let definitions = case.model.text.statements().definitions(id.id);
    let in_blocks = definitions.chunk_by(|a, b| a.block == b.block);
    let mut locations = in_blocks.flat_map(|group| {
        group.iter().zip(0..).map(|(statement, nth)| Location::Definition { id, block: statement.block, nth })
    });
    let Some(first) = locations.next() else { return };
    for location in locations {
        let finding = report
            .add(Severity::Error, location, format!("{} is already defined", id.id))
            .note("this definition is ignored; give it an id of its own");
        finding.related.push(Related { location: first, message: format!("the first definition of {}", id.id) });
    }
}
