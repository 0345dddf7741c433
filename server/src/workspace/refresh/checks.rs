//! Runs the rules on the instances, ports and elements that have changed.

use super::{Derived, map_all, take_batch};
use crate::model::{EntityRef, Model};
use crate::network::Element;
use crate::rules::{Context, ElementCase, InstanceCase, PortCase};
use crate::workspace::Settings;
use crate::workspace::findings::Owner;
use std::sync::Arc;

impl Derived {
    pub(super) fn check_instances(&mut self, models: &[Model], settings: &Settings) {
        let ids = take_batch(&mut self.stale.instances);
        self.work.instances_checked += ids.len();
        for (&id, findings) in
            ids.iter().zip(map_all(&ids, |&id| InstanceCase::run(&self.files, &models[id.file.index()], id)))
        {
            self.findings.set(Owner::Instance(id), findings, models, settings);
        }
    }

    pub(super) fn use_context(&mut self, context: Context) {
        let before = std::mem::replace(&mut self.context, context);
        if before.has_drainage != context.has_drainage {
            self.stale
                .port_findings
                .extend(self.parts.ports.values().filter(|port| port.is_open()).map(|port| port.id));
        }
        if before != context {
            self.stale.nodes.extend(self.parts.network_of.values().map(|network| network.0));
        }
    }

    pub(super) fn check_parts(&mut self, models: &[Model], settings: &Settings) {
        let (parts, context) = (&self.parts, self.context);
        let ports = std::mem::take(&mut self.stale.port_findings).into_iter().map(Owner::Port);
        let owners: Vec<Owner> =
            ports.chain(std::mem::take(&mut self.stale.element_findings).into_iter().map(Owner::Element)).collect();
        let is_main = |element: &Element| self.mains.contains(&element.id) || settings.tables.water.has_supply(element);
        let check = |owner: &Owner| match *owner {
            Owner::Port(id) => {
                let (port, owner) = (parts.ports.get(id)?, parts.owner_of(id).map(Arc::as_ref));
                Some(
                    PortCase {
                        port,
                        owner,
                        parts,
                        is_main: port.is_open() && owner.is_some_and(is_main),
                        is_source: port.is_open()
                            && owner.is_some_and(|owner| settings.tables.is_declared_source(owner)),
                        is_open_main: port.owner.is_some_and(|owner| self.open_mains.contains(&owner)),
                        inference: &self.inference,
                        tolerance: settings.tolerance,
                        context,
                    }
                    .run(&self.files),
                )
            }
            Owner::Element(id) => {
                let rank = id.file.index();
                let context =
                    Context { scope: self.scopes[rank], length_unit_is_doubtful: self.doubtful_units[rank], ..context };
                let element = parts.elements.get(id)?;
                let is_boundary =
                    is_main(element) || self.open_mains.contains(&id) || settings.tables.is_declared_source(element);
                Some(ElementCase { element, parts, is_boundary, context }.run(&self.files))
            }
            _ => None,
        };
        for (&owner, findings) in owners.iter().zip(map_all(&owners, check)) {
            self.findings.set(owner, findings.unwrap_or_default(), models, settings);
        }
    }

    /// An open end is expected where a service enters the model, and these elements have begun or ceased to be that.
    pub(super) fn regrade_ends(&mut self, elements: Vec<EntityRef>) {
        for element in elements.into_iter().filter_map(|id| self.parts.elements.get(id)) {
            self.stale.port_findings.extend(element.own_ports().iter().map(|port| port.id));
            self.stale.element_findings.insert(element.id);
        }
    }
}
