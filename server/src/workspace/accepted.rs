//! Findings that are accepted for good, by GlobalId.

use crate::model::Model;
use crate::rules::Finding;
use std::collections::{BTreeMap, HashSet};

/// By rule code.
#[derive(Clone, Default)]
pub struct Accepted(pub(super) BTreeMap<&'static str, HashSet<String>>);

impl Accepted {
    pub(super) fn holds(&self, finding: &Finding, model: &Model) -> bool {
        self.0.get(finding.rule.code).is_some_and(|listed| finding.global_ids(model).any(|id| listed.contains(&id)))
    }
}
