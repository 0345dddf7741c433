//! `size`. The report is of the model with the changes.

use super::Report;
use super::text::tag;
use crate::analysis::sizing::{SizeChange, Sizes, Sizing, SizingMethod};
use crate::analysis::{PressureUnit, SourceKind};
use crate::base::words;
use crate::export::json::{Named, rounded};
use crate::export::{Lists, table};
use crate::network::Input;
use serde::Serialize;
use std::collections::BTreeMap;

pub const SIZING_LISTS: &[&str] = &["changes", "terminals", "shortfalls"];

#[derive(Serialize)]
struct ChangeRow<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    from: f64,
    to: f64,
    /// Each new size by its own name.
    #[serde(flatten)]
    sizes: BTreeMap<&'static str, f64>,
}

#[derive(Serialize)]
struct ShortfallRow<'a> {
    file: &'a str,
    terminals: usize,
    head_m: f64,
    head_with_largest_pipes_m: f64,
    message: String,
}

impl Report<'_> {
    pub fn sizing_json(&self, sizings: &[Sizing]) -> Lists {
        let mut lists = Lists::new(SIZING_LISTS);
        for SizeChange { element, figure: [from, to], sizes } in sizings.iter().flat_map(|sizing| &sizing.changes) {
            let sizes = match sizes {
                Sizes::Pipe(pipes) => [(Input::BORE.key(), pipes[1].bore.value.mm())].into(),
                Sizes::Inputs(sizes) => sizes.iter().map(|(input, [_, to])| (input.key(), *to)).collect(),
            };
            lists.push("changes", ChangeRow { element: Named::new(self.files, element), from: *from, to: *to, sizes });
        }
        self.add_terminals(&mut lists);
        for shortfall in sizings.iter().filter_map(|sizing| self.shortfall(sizing)) {
            lists.push("shortfalls", shortfall);
        }
        lists
    }

    pub fn sizing_text(&self, method: &SizingMethod, sizings: &[Sizing], is_applied: bool) -> String {
        if self.terminals.is_empty() {
            return self.without_terminals();
        }
        let (file, layout) = (words::printable(self.files.name), &self.presenter.layout);
        let row = |change: &SizeChange| {
            let label = change.element.short_label(self.presenter.labels);
            vec![label, tag(&change.element), size_text(change, 0), size_text(change, 1)]
        };
        let rows: Vec<Vec<String>> = sizings.iter().flat_map(|sizing| &sizing.changes).map(row).collect();
        let by = match sizings.iter().filter_map(|sizing| sizing.friction_pa_m).reduce(f64::min) {
            Some(rate) => format!("equal friction at {} Pa/m", words::decimal(rate, 2)),
            None => layout.method_name(),
        };
        let mut text = if rows.is_empty() {
            format!("{file}: {}, by {by}\n\n", method.unchanged[usize::from(!sizings.is_empty())])
        } else {
            let (count, changes) = (
                words::count(rows.len(), method.segment),
                table::render(&[method.heading, "Tag", ">From", ">To"], &rows),
            );
            format!("{file}: enlarge {count}, by {by}\n\n{changes}\nAfter that:\n\n")
        };
        text += &self.terminal_lines();
        if !self.has_heads() {
            text += &self.remark_lines();
        }
        let mut lines: Vec<String> =
            sizings.iter().filter_map(|sizing| Some(self.shortfall(sizing)?.message)).collect();
        if let Some(remedy) = method.remedy.filter(|_| self.failing() > 0) {
            lines.push(format!("No size is enough for {}: {remedy}.", words::count(self.failing(), layout.terminal)));
        }
        lines.extend(method.caveat.map(String::from));
        if !rows.is_empty() {
            lines
                .push(if is_applied { method.rewrites } else { "`--apply` writes these sizes into the model." }.into());
        }
        lines.into_iter().fold(text, |text, line| text + &line + "\n")
    }

    fn shortfall(&self, Sizing { after, shortfall, .. }: &Sizing) -> Option<ShortfallRow<'_>> {
        let (lack, unit, terminals) = (shortfall.as_ref()?, self.presenter.layout.head_unit?, after.failing().count());
        let pressure =
            if unit == PressureUnit::Metre { PressureUnit::Kilopascal } else { unit }.show_rounded_up(lack.as_sized);
        let remedy = match after.failing().find_map(|terminal| after.limiting_valve(terminal)) {
            Some(valve) => format!("raise the setting of {} by {pressure}", valve.label(self.presenter.labels)),
            None if after.sources.iter().any(|source| source.kind == SourceKind::Tank) => {
                format!(
                    "raise the tank by {} or add a booster of {pressure}",
                    PressureUnit::Metre.show_rounded_up(lack.as_sized)
                )
            }
            None => format!("add a booster of {pressure}"),
        };
        let mut message = format!("No pipe size is enough for {}: {remedy}.", words::count(terminals, "terminal"));
        if lack.at_best.0 > 0.0 {
            message +=
                &format!(" Even with the largest pipes, {} would be lacking.", unit.show_rounded_up(lack.at_best));
        }
        let file = self.files.path(after.failing().next()?.element.id);
        let (head_m, head_with_largest_pipes_m) = (rounded(lack.as_sized.0), rounded(lack.at_best.0));
        Some(ShortfallRow { file, terminals, head_m, head_with_largest_pipes_m, message })
    }
}

/// `when` is 0 for before the change, and 1 for after it.
fn size_text(change: &SizeChange, when: usize) -> String {
    let Sizes::Inputs(sizes) = &change.sizes else { return format!("{} mm", change.figure[when]) };
    let numbers: Vec<String> =
        sizes.iter().map(|(_, sizes)| ((sizes[when] * 100.0).round() / 100.0).to_string()).collect();
    format!("{} {}", numbers.join(" × "), if sizes[0].0 == Input::SECTION { "mm²" } else { "mm" })
}
