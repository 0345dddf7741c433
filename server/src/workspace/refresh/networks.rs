//! Analyses the networks that have changed, and runs the rules on the results.

use super::{Derived, map_all};
use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::subnetwork::Subnetwork;
use crate::analysis::systems::SystemMembership;
use crate::analysis::{Analysis, Circumstances, NetworkResult, PARALLEL_FROM};
use crate::base::parallel;
use crate::model::{EntityRef, FileTable, Model};
use crate::network::{Network, Parts};
use crate::rules::{Context, Finding, NetworkCase, ResultCase};
use crate::workspace::Settings;
use crate::workspace::findings::Owner;
use std::fmt::Write;
use std::sync::Arc;

struct Checker<'a> {
    files: &'a FileTable,
    settings: &'a Settings,
    parts: &'a Parts,
    context: Context,
    circumstances: Circumstances,
    /// By file.
    doubtful_units: &'a [bool],
}

/// What the disciplines and the rules find in one network.
#[derive(Default)]
struct Checked {
    results: Vec<Arc<NetworkResult>>,
    subnetworks: Vec<Subnetwork>,
    membership: SystemMembership,
    findings: Vec<Finding>,
}

impl Derived {
    pub(super) fn analyse_networks(&mut self, models: &[Model], settings: &Settings) {
        let (circumstances, mains) = (self.circumstances(), self.mains.clone());
        let (retired, networks) = self.graph.patch(&mut self.parts, &std::mem::take(&mut self.stale.nodes));
        for id in retired {
            self.systems.retire(id);
            self.subnetworks.retire(id);
            let results = self.results.remove(id).map(|(_, results)| results).unwrap_or_default();
            for main in results.iter().flat_map(|result| result.mains()) {
                self.mains.remove(&main.id);
            }
            self.findings.set(Owner::Network(id), Vec::new(), models, settings);
        }
        self.work.elements_analysed += networks.iter().map(|network| network.size()).sum::<usize>();
        let checker = Checker {
            files: &self.files,
            settings,
            parts: &self.parts,
            context: self.context,
            circumstances,
            doubtful_units: &self.doubtful_units,
        };
        let all = map_all(&networks, |network| (network.id, checker.check(network)));
        for (id, Checked { results, subnetworks, membership, findings }) in all {
            self.subnetworks.add(id, subnetworks);
            self.systems.add(id, membership.subsystems);
            self.mains.extend(results.iter().flat_map(|result| result.mains()).map(|main| main.id));
            if !results.is_empty() {
                self.results.insert((id, results.into()));
            }
            self.findings.set(Owner::Network(id), findings, models, settings);
        }
        let regraded: Vec<EntityRef> = mains.symmetric_difference(&self.mains).copied().collect();
        self.regrade_ends(regraded);
    }

    pub fn describe_networks(&self, text: &mut String) -> std::fmt::Result {
        writeln!(text, "{:?}\n{:?}", self.parts.network_of.iter().collect::<Vec<_>>(), self.graph.edges())?;
        for result in self.results.values().flat_map(|results| results.iter()) {
            for own in &result.terminals {
                writeln!(text, "{:?} {:?} {:?} {:?}", own.element.id, own.status, own.figures, own.missing)?;
            }
            for step in &result.steps {
                let flow = step.pipe_flow.as_ref().map(|flow| flow.flow);
                writeln!(
                    text,
                    "{:?} {:?} {:?} {flow:?} {:?} {:?}",
                    step.element.id, step.row, step.figures, step.missing, step.totals
                )?;
            }
        }
        Ok(())
    }
}

impl Checker<'_> {
    fn check(&self, network: &Network) -> Checked {
        let &Checker { settings, parts, context, circumstances, .. } = self;
        let is_doubtful = |node| self.doubtful_units[network.id_at(node).file.index()];
        let length_unit_is_doubtful = self.doubtful_units.contains(&true) && (0..network.size()).any(is_doubtful);
        let circumstances = Circumstances { length_unit_is_doubtful, ..circumstances };
        let (tables, is_large) = (&settings.tables, network.size() >= PARALLEL_FROM);
        let of_topology = || {
            let is_system = context.has_systems && network.size() >= settings.vocabulary.classifier.min_size().max(2);
            let membership = if is_system { SystemMembership::of(network) } else { SystemMembership::default() };
            let findings = NetworkCase { network, membership: &membership, context }.run(self.files);
            Checked { membership, findings, ..Checked::default() }
        };
        let of_discipline = |index: usize| {
            let discipline = DISCIPLINES[index];
            let Analysis { result, subnetworks } = discipline.analyse(network, tables, circumstances);
            let result = result.map(Arc::new);
            let check = |result| ResultCase { result, discipline, tables, parts, context }.run(self.files);
            (result.as_ref().map(check).unwrap_or_default(), result, subnetworks)
        };
        let of_disciplines = || parallel::map(DISCIPLINES.len(), if is_large { 0 } else { usize::MAX }, of_discipline);
        let (analyses, mut checked) =
            if is_large { rayon::join(of_disciplines, of_topology) } else { (of_disciplines(), of_topology()) };
        for (findings, result, subnetworks) in analyses {
            checked.findings.extend(findings);
            checked.results.extend(result);
            checked.subnetworks.extend(subnetworks);
        }
        checked
    }
}
