//! Derives again what an edit has outdated: instance findings, then ports, elements, the graph and its networks.

use super::dependencies::Dependencies;
use super::findings::{Findings, Owner};
use super::{Settings, Use, Work};
use crate::analysis::water::{self, Water};
use crate::base::{SharedMap, parallel};
use crate::model::{Changes, Model, Read, Reader, Units};
use crate::network::{Element, Medium, NetworkId, Parts, Port, PortGraph, Role};
use crate::rules::{Context, ElementCase, FileCase, InstanceCase, PortCase, WaterCase};
use crate::step::EntityId;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Cases between two chances to give way: a few milliseconds of work.
const BATCH: usize = 512;
/// A recheck of more cases than this takes tens of milliseconds, so readers do not wait for it.
const LONG_RECHECK: usize = 2000;
/// Fewer cases than this are quicker on one thread than waking another.
const PARALLEL_FROM: usize = 32;

pub struct Derived {
    pub usage: Use,
    pub parts: Parts,
    pub graph: PortGraph,
    pub water: SharedMap<NetworkId, Arc<Water>>,
    pub findings: Findings,
    pub work: Work,
    units: Units,
    projects: Vec<EntityId>,
    port_reads: Dependencies,
    element_reads: Dependencies,
    census: Census,
    context: Context,
    stale: Stale,
}

/// What is still to do, in the order that it is done.
#[derive(Default)]
struct Stale {
    instances: BTreeSet<EntityId>,
    ports: BTreeSet<EntityId>,
    elements: BTreeSet<EntityId>,
    /// Elements that have changed since the graph was patched.
    nodes: BTreeSet<EntityId>,
    port_findings: BTreeSet<EntityId>,
}

/// How many elements make each fact of the [`Context`] true.
#[derive(Default)]
struct Census {
    drains: isize,
    water_sources: isize,
}

impl Derived {
    pub fn new(model: &Model, usage: Use) -> Derived {
        let mut derived = Derived {
            usage,
            parts: Parts::default(),
            graph: PortGraph::default(),
            water: SharedMap::default(),
            findings: Findings::default(),
            work: Work::default(),
            units: Units::read(model),
            projects: model.projects().to_vec(),
            port_reads: Dependencies::default(),
            element_reads: Dependencies::default(),
            census: Census::default(),
            context: Context::default(),
            stale: Stale { instances: model.all_suspects().into_iter().collect(), ..Stale::default() },
        };
        derived.outdate_every_part(model);
        derived
    }

    /// `turns_long` is called, at least once and as early as can be, if the recheck will take long.
    pub fn invalidate(&mut self, model: &Model, changes: &Changes, turns_long: &mut dyn FnMut()) {
        let mut note = |cases: usize| (cases > LONG_RECHECK).then(&mut *turns_long).unwrap_or_default();
        let changed = model.with_dependents(changes, &mut note);
        self.stale.instances.extend(model.suspects_after(changes));
        if self.projects != model.projects() || self.projects.iter().any(|project| changed.contains(project)) {
            self.projects = model.projects().to_vec();
            if std::mem::replace(&mut self.units, Units::read(model)) != self.units {
                note(self.parts.ports.len() + self.parts.elements.len());
                self.outdate_every_part(model);
                self.stale.nodes.extend(self.parts.elements.iter().map(|(id, _)| *id));
            }
        }
        for read in
            changed.iter().copied().map(Read::Instance).chain(changes.relinked.iter().copied().map(Read::Referrers))
        {
            self.stale.ports.extend(self.port_reads.readers(read));
            self.stale.elements.extend(self.element_reads.readers(read));
        }
        for (id, class) in changes.redefined.iter().filter_map(|&id| Some((id, model.class_of(id)?))) {
            self.stale.ports.extend(class.is("IfcPort").then_some(id));
            self.stale.elements.extend(Element::is_tracked(class).then_some(id));
        }
        note(self.backlog());
    }

    fn backlog(&self) -> usize {
        self.stale.instances.len() + self.stale.ports.len() + self.stale.elements.len() + self.stale.nodes.len()
    }

    pub fn refresh(&mut self, model: &Model, settings: &Settings, give_way: &dyn Fn() -> bool) -> bool {
        // One reader for each thread, kept for the whole refresh so that shared placements are worked out once.
        let threads = if self.backlog() < PARALLEL_FROM { 1 } else { rayon::current_num_threads() };
        let mut readers: Vec<Reader> = (0..threads).map(|_| Reader::new(model, self.units)).collect();
        loop {
            if !self.stale.instances.is_empty() {
                self.check_instances(model, settings);
            } else if !self.stale.ports.is_empty() {
                self.derive_ports(&mut readers);
            } else if !self.stale.elements.is_empty() {
                self.derive_elements(&mut readers, settings);
            } else {
                break;
            }
            if give_way() {
                return false;
            }
        }
        drop(readers);
        let context = Context { has_drainage: self.census.drains > 0, has_water_source: self.census.water_sources > 0 };
        let before = std::mem::replace(&mut self.context, context);
        if before.has_drainage != context.has_drainage {
            self.stale
                .port_findings
                .extend(self.parts.ports.values().filter(|port| port.is_open()).map(|port| port.id));
        }
        if before.has_water_source != context.has_water_source {
            self.stale.nodes.extend(self.water.iter().map(|(network, _)| network.0));
        }
        self.check_ports(settings);
        self.analyse_networks(settings);
        self.findings.set(Owner::File, FileCase::run(model), settings);
        true
    }

    fn outdate_every_part(&mut self, model: &Model) {
        let (schema, ports) = (model.schema(), model.schema().family("IfcPort"));
        let tracked: Vec<bool> = schema.classes().iter().map(Element::is_tracked).collect();
        model.definitions().for_each(|definition| {
            if ports.contains(definition.class) {
                self.stale.ports.insert(definition.id);
            } else if tracked.get(definition.class.index()) == Some(&true) {
                self.stale.elements.insert(definition.id);
            }
        });
        self.stale.elements.extend(self.parts.elements.iter().map(|(id, _)| *id));
    }

    fn check_instances(&mut self, model: &Model, settings: &Settings) {
        let ids = take_batch(&mut self.stale.instances);
        self.work.instances_checked += ids.len();
        for (&id, findings) in ids.iter().zip(map_all(&ids, |&id| InstanceCase::run(model, id))) {
            self.findings.set(Owner::Instance(id), findings, settings);
        }
    }

    fn derive_ports(&mut self, readers: &mut [Reader]) {
        let ids = take_batch(&mut self.stale.ports);
        self.work.ports_derived += ids.len();
        for (&id, (port, reads)) in ids.iter().zip(read_all(readers, &ids, Port::read)) {
            if self.usage == Use::Editing {
                // A type object's port is no fact, but becomes one if its owner changes.
                let is_port = readers[0].model.class_of(id).is_some_and(|class| class.is("IfcPort"));
                self.port_reads.set(id, if is_port { reads } else { Box::default() });
            }
            if let Some(versions) = self.parts.set_port(id, port) {
                self.stale.elements.extend(versions.iter().flatten().filter_map(|port| port.owner));
                // A port with no owner is in no node, but its doubt is in its partners' nodes.
                let partners =
                    versions.iter().flatten().filter(|port| port.owner.is_none()).flat_map(|port| &port.partners);
                self.stale.nodes.extend(partners.filter_map(|&partner| self.parts.ports.get(partner)?.owner));
                self.stale.port_findings.insert(id);
            }
        }
    }

    fn derive_elements(&mut self, readers: &mut [Reader], settings: &Settings) {
        let ids = take_batch(&mut self.stale.elements);
        self.work.elements_derived += ids.len();
        let elements = read_all(readers, &ids, |reader, id| Element::read(reader, id, self.parts.ports_of(id)));
        for (&id, (element, reads)) in ids.iter().zip(elements) {
            if self.usage == Use::Editing {
                self.element_reads.set(id, if element.is_some() { reads } else { Box::default() });
            }
            let Some([old, new]) = self.parts.set_element(id, element) else { continue };
            self.census.count(old.as_deref(), -1);
            self.census.count(new.as_deref(), 1);
            self.stale.nodes.insert(id);
            self.stale.port_findings.extend(
                new.iter().flat_map(|element| &element.ports).filter(|port| port.is_open()).map(|port| port.id),
            );
            self.findings.set(
                Owner::Element(id),
                new.map_or(Vec::new(), |element| ElementCase { element: &element }.run()),
                settings,
            );
        }
    }

    fn check_ports(&mut self, settings: &Settings) {
        let ids: Vec<EntityId> = std::mem::take(&mut self.stale.port_findings).into_iter().collect();
        let check = |&id: &EntityId| {
            let case = |port: &Arc<Port>| {
                PortCase { port, owner: self.parts.owner_of(id).map(Arc::as_ref), context: self.context }.run()
            };
            self.parts.ports.get(id).map_or(Vec::new(), case)
        };
        for (&id, findings) in ids.iter().zip(map_all(&ids, check)) {
            self.findings.set(Owner::Port(id), findings, settings);
        }
    }

    fn analyse_networks(&mut self, settings: &Settings) {
        let (retired, networks) = self.graph.patch(&mut self.parts, &std::mem::take(&mut self.stale.nodes));
        for id in retired {
            self.water.remove(id);
            self.findings.set(Owner::Network(id), Vec::new(), settings);
        }
        self.work.elements_analysed += networks.iter().map(|network| network.size()).sum::<usize>();
        let results = map_all(&networks, |network| {
            let water = Arc::new(water::analyse(network, &settings.water, self.units.length_is_assumed)?);
            Some((network.id, WaterCase { water: &water, parts: &self.parts, context: self.context }.run(), water))
        });
        for (id, findings, water) in results.into_iter().flatten() {
            self.water.insert((id, water));
            self.findings.set(Owner::Network(id), findings, settings);
        }
    }
}

impl Census {
    fn count(&mut self, element: Option<&Element>, step: isize) {
        let Some(element) = element else { return };
        let drains = element.role == Role::Segment
            && element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Drainage));
        self.drains += step * isize::from(drains);
        self.water_sources += step * isize::from(water::is_source(element));
    }
}

fn take_batch(stale: &mut BTreeSet<EntityId>) -> Vec<EntityId> {
    std::iter::from_fn(|| stale.pop_first()).take(BATCH).collect()
}

fn map_all<T: Sync, R: Send>(items: &[T], map: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    parallel::map(items.len(), PARALLEL_FROM, |index| map(&items[index]))
}

/// What was derived for an id, and what that read.
type Fact<T> = (Option<Arc<T>>, Box<[Read]>);

fn read_all<T: Send + Sync>(
    readers: &mut [Reader],
    ids: &[EntityId],
    derive: impl Fn(&Reader, EntityId) -> Option<T> + Sync,
) -> Vec<Fact<T>> {
    let read = |(reader, ids): (&mut Reader, &[EntityId])| {
        ids.iter().map(|&id| (derive(reader, id).map(Arc::new), reader.take_reads())).collect::<Vec<_>>()
    };
    if ids.len() < PARALLEL_FROM {
        return read((&mut readers[0], ids));
    }
    let share = ids.len().div_ceil(readers.len());
    readers.par_iter_mut().zip(ids.par_chunks(share)).flat_map_iter(read).collect()
}
