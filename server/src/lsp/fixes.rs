//! Quick fixes as code actions.

use super::actions::{Request, command};
use super::commands::{ACCEPT, Acceptance};
use super::convert;
use super::diagnostics::MAX_PER_RULE;
use super::edits::EditTargets;
use crate::grids::Feature;
use crate::model::FileId;
use crate::rules::Finding;
use crate::step::ColumnUnit;
use crate::workspace::{Document, Shown};
use std::sync::Arc;
use tower_lsp_server::ls_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, NumberOrString};

/// Editors ask whenever the cursor moves, so the edits for a whole rule are made only up to this many findings.
const MAX_FIXED_AT_ONCE: usize = 2000;
/// Findings under one selection that get their actions.
const MAX_AT_CURSOR: usize = 20;

pub fn actions(
    document: &Document,
    file: FileId,
    params: &CodeActionParams,
    targets: &EditTargets,
    unit: ColumnUnit,
) -> Vec<CodeActionOrCommand> {
    let request = Request { document, file, params, targets, unit };
    let is_asked = |kind: CodeActionKind| {
        params.context.only.as_ref().map(|only| only.iter().any(|asked| kind.as_str().starts_with(asked.as_str())))
    };
    let mut actions = if is_asked(CodeActionKind::QUICKFIX) != Some(false) { request.at_cursor() } else { Vec::new() };
    if is_asked(CodeActionKind::REFACTOR_REWRITE) != Some(false) {
        actions.extend(request.grid_insertion());
    }
    if is_asked(CodeActionKind::SOURCE_FIX_ALL) == Some(true) {
        let all = document.findings(file, usize::MAX);
        let action = request.action(
            "Apply every safe fix".into(),
            document.fix_all(file, all.iter().map(|shown| &shown.finding), false).0,
        );
        actions.extend(action.map(|action| CodeAction { kind: Some(CodeActionKind::SOURCE_FIX_ALL), ..action }));
    }
    actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()
}

impl Request<'_> {
    /// Each finding's own fix, then the fixes for all of a kind, then the ways to accept.
    fn at_cursor(&self) -> Vec<CodeAction> {
        let (model, asked) = (self.document.model(self.file), self.params.range);
        let asked =
            convert::offset(&model.text, asked.start, self.unit)..convert::offset(&model.text, asked.end, self.unit);
        let (mut own, mut of_kinds, mut acceptances, mut codes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let shown = self.document.problems(self.file, MAX_PER_RULE);
        let located = shown.iter().filter_map(|shown| Some((shown, shown.finding.location.range(model)?)));
        for (shown, range) in
            located.filter(|(_, range)| range.start <= asked.end && asked.start <= range.end).take(MAX_AT_CURSOR)
        {
            let (range, code) = (convert::range(&model.text, range, self.unit), shown.finding.rule.code);
            let given = self.params.context.diagnostics.iter();
            let diagnostics: Vec<_> = given
                .filter(|given| given.range == range && given.code == Some(NumberOrString::String(code.into())))
                .cloned()
                .collect();
            let for_diagnostic = |action: CodeAction| CodeAction { diagnostics: Some(diagnostics.clone()), ..action };
            if shown.occurrences > 0 {
                own.extend(self.fix_of_type(shown).map(for_diagnostic));
                continue;
            }
            acceptances.extend(self.acceptance(shown).map(for_diagnostic));
            if !codes.contains(&code)
                && let Some(remedy) = self.design_change(&shown.finding)
            {
                codes.push(code);
                own.push(for_diagnostic(remedy));
            }
            let Some(fix) = self.own_fix(shown) else { continue };
            own.push(for_diagnostic(fix));
            if shown.finding.habit.is_none() && !codes.contains(&code) {
                codes.push(code);
                of_kinds.extend(self.all_of_kind(&shown.finding).map(for_diagnostic));
            }
        }
        [own, of_kinds, acceptances].concat()
    }

    /// On a column, a wall or a storey.
    fn grid_insertion(&self) -> Option<CodeAction> {
        let model = self.document.model(self.file);
        let id = model
            .text
            .statements()
            .starting_at(convert::offset(&model.text, self.params.range.start, self.unit))
            .next()?
            .id?;
        model.class_of(model.entity(id)).filter(|class| Feature::is_tracked(class))?;
        let title = format!("Insert the recovered grid of {} axes as an IfcGrid", self.document.grid().lines().count());
        let action = self.action(title, self.document.insert_grid(self.file).ok()?)?;
        Some(CodeAction { kind: Some(CodeActionKind::REFACTOR_REWRITE), ..action })
    }

    fn own_fix(&self, shown: &Shown) -> Option<CodeAction> {
        let fix = self.document.fix_for(self.file, &shown.finding)?;
        let title = format!("{}{}", fix.title, if shown.repeats > 0 { " throughout the file" } else { "" });
        let action = self.action(title, self.document.fix(self.file, &shown.finding))?;
        Some(CodeAction { is_preferred: Some(action.edit.is_some()), ..action })
    }

    /// For the entry on a type object: the fixes of all its elements.
    fn fix_of_type(&self, entry: &Shown) -> Option<CodeAction> {
        let findings = self.document.findings_behind(entry, MAX_FIXED_AT_ONCE);
        let first = findings.iter().find_map(|finding| self.document.fix_for(self.file, finding))?;
        let (edits, count) = self.document.fix_all(self.file, &findings, true);
        self.action(
            if count > 1 { format!("Fix {count} elements of this type") } else { first.title.to_string() },
            edits,
        )
    }

    /// From a safe fix, only the safe ones.
    fn all_of_kind(&self, finding: &Arc<Finding>) -> Option<CodeAction> {
        let all = self.document.findings_of(self.file, finding.rule, MAX_FIXED_AT_ONCE + 1);
        let (edits, count) = self.document.fix_all(
            self.file,
            all.iter().take(MAX_FIXED_AT_ONCE),
            !self.document.fix_for(self.file, finding)?.is_safe,
        );
        let which = if all.len() > MAX_FIXED_AT_ONCE { "the first" } else { "all" };
        self.action(format!("Fix {which} {count} of this kind ({})", finding.rule.code), edits).filter(|_| count > 1)
    }

    /// By the element's GlobalId where the finding has one, since a port's may not outlast the next export.
    fn acceptance(&self, shown: &Shown) -> Option<CodeAction> {
        let finding = Some(&shown.finding).filter(|finding| finding.habit.is_none())?;
        let subject = self.document.parts().elements.get(finding.element.or(shown.entity())?)?;
        let global_id =
            finding.global_ids(self.document.model(self.file)).find(|id| subject.global_id.as_ref() == Some(id))?;
        let title = format!(
            "Accept {} on {} for good, in ifc-plumb.toml",
            finding.rule.code,
            subject.short_label(self.document.files().labels())
        );
        let label = [Some(subject.noun()), subject.tag.as_ref().map(|tag| format!("Tag {tag}"))]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ");
        let acceptance =
            Acceptance { uri: self.params.text_document.uri.clone(), code: finding.rule.code.into(), global_id, label };
        command(title, ACCEPT, acceptance)
    }
}
