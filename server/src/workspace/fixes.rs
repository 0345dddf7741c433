//! The edits that mend findings. The editor and `check --fix` both get them here.

use super::{Document, Shown};
use crate::model::FileId;
use crate::rewrite::{Rewrite, TextEdit};
use crate::rules::{Finding, Fix, FixCase, Rule};
use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

/// The edits to each file of a building, in the order of its table.
pub type Edits = Vec<Vec<TextEdit>>;

impl Document {
    pub fn fix_for<'a>(&self, file: FileId, finding: &'a Finding) -> Option<Cow<'a, Fix>> {
        self.find_fix(file, finding, true)
    }

    pub fn has_safe_fix(&self, file: FileId, finding: &Finding) -> bool {
        self.find_fix(file, finding, false).is_some()
    }

    fn find_fix<'a>(&self, file: FileId, finding: &'a Finding, with_unsafe: bool) -> Option<Cow<'a, Fix>> {
        let worked_out = || {
            FixCase { model: self.model(file), parts: self.parts(), entity: finding.location.entity()? }
                .run(finding.rule, with_unsafe)
        };
        finding
            .fix
            .as_deref()
            .map(Cow::Borrowed)
            .or_else(|| worked_out().map(Cow::Owned))
            .filter(|fix| fix.is_safe || with_unsafe)
    }

    /// Up to `limit` findings of one rule, with one for each habit.
    pub fn findings_of(&self, file: FileId, rule: &Rule, limit: usize) -> Vec<Arc<Finding>> {
        self.store().of_rule(file, rule.code, limit)
    }

    /// Up to `limit` of the findings that an entry on a type object stands for.
    pub fn findings_behind(&self, entry: &Shown, limit: usize) -> Vec<Arc<Finding>> {
        let all = entry
            .entity()
            .into_iter()
            .flat_map(|id| self.store().of_type_object(entry.file, entry.finding.rule.code, id));
        all.take(limit).cloned().collect()
    }

    /// The edits of one finding's fix and, if it is a habit, of its repeats.
    pub fn fix(&self, file: FileId, finding: &Arc<Finding>) -> Vec<TextEdit> {
        self.fix_all(file, [finding], true).0
    }

    /// The edits in text order, and how many fixes they make. Of two fixes that collide, the second is left out.
    pub fn fix_all<'a>(
        &'a self,
        file: FileId,
        findings: impl IntoIterator<Item = &'a Arc<Finding>>,
        with_unsafe: bool,
    ) -> (Vec<TextEdit>, usize) {
        let (mut rewrite, mut seen, mut made) = (Rewrite::new(self.model(file)), HashSet::new(), 0);
        for finding in findings.into_iter().flat_map(|finding| self.store().with_repeats(file, finding)) {
            let Some(fix) = self.find_fix(file, finding, with_unsafe) else { continue };
            let Some(start) = finding.location.statement(self.model(file)).map(|statement| statement.start) else {
                continue;
            };
            let edits = fix
                .edits
                .iter()
                .map(|(span, text)| (start + span.start as usize..start + span.end as usize, text.clone()));
            // Both ports of a missed connection carry the same fix.
            let is_new = fix.changes.is_empty() || seen.insert(fix.changes.clone());
            made += usize::from(is_new && rewrite.apply(&fix.changes) && rewrite.replace(edits.collect()));
        }
        (rewrite.finish(), made)
    }
}
