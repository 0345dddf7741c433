//! Analyses the networks that have changed, and runs the rules on the results.

use super::{Derived, map_all};
use crate::analysis::systems::Roll;
use crate::analysis::water::{self, Water};
use crate::analysis::{Circumstances, services};
use crate::model::Model;
use crate::rules::{NetworkCase, ServiceCase, WaterCase};
use crate::step::EntityId;
use crate::workspace::Settings;
use crate::workspace::findings::Owner;
use std::fmt::Write;
use std::sync::Arc;

impl Derived {
    pub(super) fn analyse_networks(&mut self, models: &[Model], settings: &Settings) {
        let (circumstances, mains) = (self.circumstances(), self.mains.clone());
        let (retired, networks) = self.graph.patch(&mut self.parts, &std::mem::take(&mut self.stale.nodes));
        for id in retired {
            self.studies.remove(id);
            self.systems.retire(id);
            self.subnetworks.retire(id);
            self.water
                .remove(id)
                .into_iter()
                .for_each(|(_, water)| water.mains().for_each(|main| _ = self.mains.remove(&main.id)));
            self.findings.set(Owner::Network(id), Vec::new(), models, settings);
        }
        self.work.elements_analysed += networks.iter().map(|network| network.size()).sum::<usize>();
        let results = map_all(&networks, |network| {
            let is_doubtful = |place| self.doubtful_units[network.id_at(place).file().rank()];
            let length_unit_is_doubtful = self.doubtful_units.contains(&true) && (0..network.size()).any(is_doubtful);
            let circumstances = Circumstances { length_unit_is_doubtful, ..circumstances };
            let of_water = || {
                let (water, subnetworks) = water::analyse(network, &settings.water, circumstances);
                let water = water.map(Arc::new);
                let check = |water: &Arc<Water>| {
                    WaterCase { water, tables: &settings.water, parts: &self.parts, context: self.context }.run()
                };
                (water.as_ref().map_or(Vec::new(), check), water, subnetworks)
            };
            let of_the_rest = || {
                let is_system =
                    self.context.has_systems && network.size() >= settings.vocabulary.classifier.least_size().max(2);
                let roll = if is_system { Roll::call(network) } else { Roll::default() };
                let findings = NetworkCase { network, roll: &roll, context: self.context }.run();
                (findings, roll, services::analyse(network, &settings.services, circumstances))
            };
            let ((of_water, water, mut subnetworks), (mut findings, roll, (studies, of_services))) =
                match network.size() {
                    ..water::PARALLEL_FROM => (of_water(), of_the_rest()),
                    _ => rayon::join(of_water, of_the_rest),
                };
            findings.extend(of_water);
            findings.extend(studies.iter().flat_map(|study| ServiceCase { study, parts: &self.parts }.run()));
            subnetworks.extend(of_services);
            (network.id, findings, water, studies, roll.pieces, subnetworks)
        });
        for (id, findings, water, studies, pieces, subnetworks) in results {
            self.subnetworks.add(id, subnetworks);
            self.systems.add(id, pieces);
            (!studies.is_empty()).then(|| self.studies.insert((id, studies.into())));
            self.mains.extend(water.iter().flat_map(|water| water.mains()).map(|main| main.id));
            water.into_iter().for_each(|water| self.water.insert((id, water)));
            self.findings.set(Owner::Network(id), findings, models, settings);
        }
        let regraded: Vec<EntityId> = mains.symmetric_difference(&self.mains).copied().collect();
        self.regrade_ends(regraded);
    }

    pub fn describe_networks(&self, text: &mut String) -> std::fmt::Result {
        writeln!(text, "{:?}\n{:?}", self.parts.network_of.iter().collect::<Vec<_>>(), self.graph.edges())?;
        for (id, water) in self.water.iter() {
            for terminal in &water.terminals {
                writeln!(
                    text,
                    "{id:?} {} {:?} {:?} {:?}",
                    terminal.element.id, terminal.status, terminal.head, terminal.gap
                )?;
            }
            for passage in &water.passages {
                writeln!(text, "{} {:?} {:?} {:?}", passage.label(), passage.flow, passage.loss, passage.gap)?;
            }
        }
        for study in self.studies.values().flat_map(|studies| studies.iter()) {
            for terminal in &study.terminals {
                writeln!(text, "{} {:?} {:?}", terminal.element.id, terminal.status, terminal.figures)?;
            }
            for step in &study.steps {
                writeln!(text, "{} {:?} {:?}", step.label(), step.figures, step.so_far)?;
            }
        }
        Ok(())
    }
}
