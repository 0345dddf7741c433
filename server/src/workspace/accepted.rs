//! Findings that are accepted for good, by GlobalId, Tag or STEP id.

use crate::model::{EntityRef, Labels, Model};
use crate::rules::Finding;
use std::collections::{BTreeMap, HashSet};

/// By rule code.
#[derive(Clone, Default)]
pub struct Accepted(pub(super) BTreeMap<&'static str, HashSet<String>>);

impl Accepted {
    pub(super) fn holds(&self, finding: &Finding, model: &Model, labels: Labels) -> bool {
        let Some(listed) = self.0.get(finding.rule.code) else { return false };
        let is_listed = |id: EntityRef| {
            let Some(instance) = model.instance(id) else { return false };
            let names = [Some(id.id.to_string()), Some(labels.id(id)), instance.get("Tag").text()];
            names.iter().flatten().any(|name| listed.contains(name))
        };
        finding.global_ids(model).any(|id| listed.contains(&id)) || finding.subjects().any(is_listed)
    }
}
