//! Code actions that change the design: larger pipes, ducts and conductors, and a street main.

use super::actions::{Request, command};
use super::commands::{DECLARE_SUPPLY, Supply};
use crate::analysis::PressureUnit;
use crate::base::words;
use crate::network::Service;
use crate::rules::Finding;
use tower_lsp_server::ls_types::CodeAction;

/// Sizing runs while the cursor rests on a finding, and edits wait for it. Larger networks have `size water`.
const MAX_SIZED: usize = 3000;

impl Request<'_> {
    /// A design decision, and so no fix that `--fix` would apply.
    pub fn water_remedy(&self, finding: &Finding) -> Option<CodeAction> {
        let snapshot = self.document.snapshot(true);
        let water = snapshot.water.get(*snapshot.parts.network_of.get(finding.place.entity()?)?)?;
        match finding.rule.code {
            "low-pressure" if water.passages.len() <= MAX_SIZED => {
                let changes = snapshot.size(water)?.changes;
                let title = format!(
                    "Enlarge {} for the failing terminals (fitting bodies are not redrawn)",
                    words::count(changes.len(), "pipe")
                );
                self.action_in_every_file(title, snapshot.resize(changes.iter()).ok()?)
            }
            "no-source" => {
                let needed = water.wants.iter().map(|want| PressureUnit::Kilopascal.value(want.head));
                let global_ids =
                    water.wants.iter().map(|want| want.source.element.global_id.clone()).collect::<Option<_>>()?;
                let kpa = needed.reduce(f64::max)?.max(0.0).ceil();
                let supply = Supply { uri: self.params.text_document.uri.clone(), kpa, global_ids };
                command(format!("Declare a street main of {kpa} kPa in ifc-plumb.toml"), DECLARE_SUPPLY, supply)
            }
            _ => None,
        }
    }

    pub fn service_remedy(&self, finding: &Finding) -> Option<CodeAction> {
        let (service, noun) = match finding.rule.code {
            "low-fan-pressure" | "high-velocity" => (Service::Air, "duct"),
            "voltage-drop" => (Service::Power, "conductor"),
            _ => return None,
        };
        let snapshot = self.document.snapshot(true);
        let study = snapshot.studies_around(finding.place.entity()?).iter().find(|study| study.service == service)?;
        let changes = snapshot.size_service(Some(study).filter(|study| study.steps.len() <= MAX_SIZED)?)?.changes;
        let title = format!("Enlarge {} of this network", words::count(changes.len(), noun));
        self.action_in_every_file(title, snapshot.resize_service(service, changes.iter()).ok()?)
    }
}
