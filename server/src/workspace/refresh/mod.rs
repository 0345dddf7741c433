//! Derives again what an edit has outdated: instance findings, ports, elements, shapes, inferred links, networks.

mod checks;
mod parts;

use super::census::Census;
use super::dependencies::Dependencies;
use super::findings::{Findings, Owner};
use super::{Settings, Use, Work};
use crate::analysis::Circumstances;
use crate::analysis::services::Study;
use crate::analysis::water::Water;
use crate::base::SharedMap;
use crate::model::{Changes, Model, Read, Reader, Units};
use crate::network::{Element, Inference, NetworkId, Parts, PortGraph, Scope, Spaces};
use crate::rules::{Context, FileCase};
use crate::step::EntityId;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// Cases between two chances to give way: a few milliseconds of work.
const BATCH: usize = 512;
/// A recheck of more cases than this takes tens of milliseconds, so readers do not wait for it.
const LONG_RECHECK: usize = 2000;
/// Fewer cases than this are quicker on one thread than waking another.
const PARALLEL_FROM: usize = 32;

/// Bytes of text.
const GIVEN_BACK_FROM: usize = 32 << 20;

pub struct Derived {
    pub usage: Use,
    pub parts: Parts,
    pub graph: PortGraph,
    pub water: SharedMap<NetworkId, Arc<Water>>,
    pub studies: SharedMap<NetworkId, Arc<[Study]>>,
    pub findings: Findings,
    pub work: Work,
    /// Filled by the first snapshot that asks.
    pub spaces: Arc<OnceLock<Spaces>>,
    units: Units,
    projects: Vec<EntityId>,
    port_reads: Dependencies,
    element_reads: Dependencies,
    shape_reads: Dependencies,
    scope: Scope,
    inference: Inference,
    census: Census,
    /// The elements at which a declared street main arrives.
    mains: BTreeSet<EntityId>,
    context: Context,
    stale: Stale,
    is_loaded: bool,
}

/// What is still to do, in the order that it is done.
#[derive(Default)]
struct Stale {
    instances: BTreeSet<EntityId>,
    ports: BTreeSet<EntityId>,
    elements: BTreeSet<EntityId>,
    shapes: BTreeSet<EntityId>,
    /// The ports, and the elements and shapes, that have changed since links were inferred.
    unpaired: BTreeSet<EntityId>,
    unjoined: BTreeSet<EntityId>,
    /// Elements that have changed since the graph was patched.
    nodes: BTreeSet<EntityId>,
    port_findings: BTreeSet<EntityId>,
    element_findings: BTreeSet<EntityId>,
}

impl Derived {
    pub fn new(model: &Model, usage: Use) -> Derived {
        let mut derived = Derived {
            usage,
            parts: Parts::default(),
            graph: PortGraph::default(),
            water: SharedMap::default(),
            studies: SharedMap::default(),
            findings: Findings::default(),
            work: Work::default(),
            spaces: Arc::default(),
            units: Units::read(model),
            projects: model.projects().to_vec(),
            port_reads: Dependencies::default(),
            element_reads: Dependencies::default(),
            shape_reads: Dependencies::default(),
            scope: Scope::default(),
            inference: Inference::default(),
            census: Census::default(),
            mains: BTreeSet::new(),
            context: Context::default(),
            is_loaded: false,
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
                self.stale.nodes.extend(self.every_element());
            }
        }
        for read in
            changed.iter().copied().map(Read::Instance).chain(changes.relinked.iter().copied().map(Read::Referrers))
        {
            self.stale.ports.extend(self.port_reads.readers(read));
            self.stale.elements.extend(self.element_reads.readers(read));
            self.stale.shapes.extend(self.shape_reads.readers(read));
        }
        for (id, class) in changes.redefined.iter().filter_map(|&id| Some((id, model.class_of(id)?))) {
            self.stale.ports.extend(class.is("IfcPort").then_some(id));
            self.stale.elements.extend(Element::is_tracked(class).then_some(id));
        }
        if self.spaces.get().is_none_or(|spaces| spaces.are_outdated(model, self.units, changes, &changed)) {
            self.spaces = Arc::default();
        }
        note(self.backlog());
    }

    fn backlog(&self) -> usize {
        self.stale.instances.len()
            + self.stale.ports.len()
            + self.stale.elements.len()
            + self.stale.shapes.len()
            + self.stale.nodes.len()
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
            } else if self.scope != self.census.scope() {
                self.scope = self.census.scope();
                self.stale.shapes.extend(self.every_element());
                readers.resize_with(rayon::current_num_threads(), || Reader::new(model, self.units));
            } else if !self.stale.shapes.is_empty() {
                self.derive_shapes(&mut readers);
            } else {
                break;
            }
            if give_way() {
                return false;
            }
        }
        drop(readers);
        // What the readers have freed is in other threads' heaps, where the steps below would not find it.
        if !self.is_loaded && model.text.len() > GIVEN_BACK_FROM {
            crate::base::allocator::give_back();
        }
        self.infer_links(settings);
        self.use_context(self.census.context());
        self.analyse_networks(model, settings);
        self.check_parts(model, settings);
        self.findings.set(Owner::File, FileCase::run(model, &self.census.portless), model, settings);
        true
    }

    pub fn circumstances(&self) -> Circumstances {
        let Context { has_water_source, has_drainage, has_declared_outfall, .. } = self.context;
        Circumstances {
            metres_are_assumed: self.units.length_is_assumed,
            has_water_source,
            has_drainage,
            has_declared_outfall,
        }
    }

    fn every_element(&self) -> Vec<EntityId> {
        self.parts.elements.iter().map(|(id, _)| *id).collect()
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
        self.stale.elements.extend(self.every_element());
        self.stale.shapes.extend(self.every_element());
    }
}

fn take_batch(stale: &mut BTreeSet<EntityId>) -> Vec<EntityId> {
    std::iter::from_fn(|| stale.pop_first()).take(BATCH).collect()
}
