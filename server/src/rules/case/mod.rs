//! What a rule is given to look at, and the running of every rule on it.

mod building;
mod services;
mod text;

pub use building::{GridCase, SubjectCase};
pub use services::{BreakCase, Context, ElementCase, LinkCase, NetworkCase, PortCase, ResultCase, SystemCase};
pub use text::{FileCase, InstanceCase, Portless, RepeatedTag, StatementCase};

use super::{Finding, Fix, RULES, Report, Rule};
use crate::analysis::Discipline;
use crate::model::{EntityRef, FileTable, Model};
use crate::network::Parts;

/// When a check runs decides what an edit costs: each runs again only when its case may have changed.
pub enum Check {
    /// After every edit, so it must not read the instances.
    File(fn(&FileCase, &mut Report)),
    /// On header entries and on suspect instances.
    Statement(fn(&StatementCase, &mut Report)),
    /// On the instances that the index has found suspect.
    Instance(fn(&InstanceCase, &mut Report)),
    Port(fn(&PortCase, &mut Report)),
    Link(fn(&LinkCase, &mut Report)),
    Element(fn(&ElementCase, &mut Report)),
    Network(fn(&NetworkCase, &mut Report)),
    System(fn(&SystemCase, &mut Report)),
    /// On what one discipline finds in one network.
    Result(&'static dyn Discipline, fn(&ResultCase, &mut Report)),
    /// The same for every discipline.
    EveryResult(fn(&ResultCase, &mut Report)),
    /// On a subnetwork that no source reaches, when it or anything near it changes.
    Break(fn(&BreakCase, &mut Report)),
    Grid(fn(&GridCase, &mut Report)),
    Subject(fn(&SubjectCase, &mut Report)),
    /// Works out a fix only when one is asked for, so it may read anything.
    Fix(fn(&FixCase) -> Option<Fix>),
    /// The same for a fix that is never safe, which need not be worked out to count the safe ones.
    Guess(fn(&FixCase) -> Option<Fix>),
}

pub struct FixCase<'a> {
    pub model: &'a Model,
    pub parts: &'a Parts,
    /// What the finding is on.
    pub entity: EntityRef,
}

/// Runs the checks of one kind on a case.
macro_rules! run {
    ($kind:ident, $case:expr, $files:expr, $findings:expr) => {
        for &rule in RULES {
            for check in rule.checks {
                if let Check::$kind(check) = check {
                    check($case, &mut Report { rule, files: $files, findings: $findings });
                }
            }
        }
    };
}

use run;

macro_rules! runs_alone {
    ($($case:ident: $kind:ident),*) => {$(
        impl $case<'_> {
            pub fn run(&self, files: &FileTable) -> Vec<Finding> {
                let mut findings = Vec::new();
                run!($kind, self, files, &mut findings);
                findings
            }
        }
    )*};
}

runs_alone!(ElementCase: Element, NetworkCase: Network, SystemCase: System, BreakCase: Break, GridCase: Grid, SubjectCase: Subject);

impl FixCase<'_> {
    pub fn run(&self, rule: &Rule, with_guesses: bool) -> Option<Fix> {
        rule.checks.iter().find_map(|check| match check {
            Check::Fix(fix) => fix(self),
            Check::Guess(fix) if with_guesses => fix(self),
            _ => None,
        })
    }
}
