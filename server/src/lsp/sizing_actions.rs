//! Code actions that change the design: larger pipes, ducts and conductors, and a street main.

use super::actions::{Request, command};
use super::commands::{DECLARE_SUPPLY, Supply};
use crate::analysis::PressureUnit;
use crate::analysis::disciplines::DISCIPLINES;
use crate::base::words;
use crate::rules::Finding;
use tower_lsp_server::ls_types::CodeAction;

/// Sizing runs while the cursor rests on a finding, and edits wait for it. Larger networks have the `size` command.
const MAX_SIZED: usize = 3000;

impl Request<'_> {
    /// A design decision, and so no fix that `--fix` would apply.
    pub fn design_change(&self, finding: &Finding) -> Option<CodeAction> {
        if finding.rule.code == "no-source" { self.street_main(finding) } else { self.enlargement(finding) }
    }

    fn enlargement(&self, finding: &Finding) -> Option<CodeAction> {
        let mut methods = DISCIPLINES.iter().filter_map(|&discipline| Some((discipline, discipline.sizing()?)));
        let (discipline, method) = methods.find(|(_, method)| method.mends.contains(&finding.rule.code))?;
        let snapshot = self.document.snapshot(true);
        let result = snapshot.result_around(finding.location.entity()?, discipline)?;
        let sizing = snapshot.size(method, Some(result).filter(|result| result.steps.len() <= MAX_SIZED)?)?;
        let title = format!("Enlarge {} {}", words::count(sizing.changes.len(), method.segment), method.purpose);
        self.action_in_every_file(title, snapshot.resize(discipline, &[sizing]).ok()?)
    }

    fn street_main(&self, finding: &Finding) -> Option<CodeAction> {
        let snapshot = self.document.snapshot(true);
        let inlets = snapshot.results_around(finding.location.entity()?).iter().flat_map(|result| &result.requirements);
        let global_ids = inlets.clone().map(|inlet| inlet.source.element.global_id.clone()).collect::<Option<_>>()?;
        let kpa = inlets.map(|inlet| PressureUnit::Kilopascal.value(inlet.head)).reduce(f64::max)?.max(0.0).ceil();
        let supply = Supply { uri: self.params.text_document.uri.clone(), kpa, global_ids };
        command(format!("Declare a street main of {kpa} kPa in ifc-plumb.toml"), DECLARE_SUPPLY, supply)
    }
}
