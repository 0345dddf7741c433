//! Derives again what an edit has outdated: instance findings, facts, inferred links, networks, breaks.

mod breaks;
mod checks;
mod dependencies;
mod facts;
mod grid;
mod ids;
mod joining;
mod kind;
mod links;
mod networks;
mod offsets;
mod parts;
mod systems;

use super::counts::ModelCounts;
use super::findings::{Findings, Owner};
use super::setting_uses::SettingUses;
use super::{Settings, Use, Work};
use crate::analysis::{Circumstances, NetworkResult};
use crate::base::{SharedMap, parallel};
use crate::grids::Grid;
use crate::model::{Changes, EntityRef, FileTable, Model, Read, Readers, Units};
use crate::network::{Inference, NetworkId, Parts, PortGraph, Scope, Spaces};
use crate::rules::{Context, FileCase, LengthUnit, UnusedSetting};
use facts::Facts;
use joining::Joining;
use kind::FileChange;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// Cases between two chances to give way: a few milliseconds of work.
const BATCH: usize = 512;
/// A recheck of more cases than this takes tens of milliseconds, so readers do not wait for it.
const LONG_RECHECK: usize = 2000;
/// Fewer cases than this are quicker on one thread than waking another.
const PARALLEL_FROM: usize = 32;

/// From this many bytes of text, a load gives freed memory back to the system.
const GIVEN_BACK_FROM: usize = 32 << 20;

pub struct Derived {
    pub usage: Use,
    files: FileTable,
    pub parts: Parts,
    pub graph: PortGraph,
    /// One for each discipline that a network has, in the order of the registry.
    pub results: SharedMap<NetworkId, Arc<[Arc<NetworkResult>]>>,
    pub grid: Arc<Grid>,
    pub findings: Findings,
    pub work: Work,
    /// Filled by the first snapshot that asks.
    pub spaces: Arc<OnceLock<Spaces>>,
    /// These four are by the rank of the file.
    units: Vec<Units>,
    projects: Vec<Vec<EntityRef>>,
    scopes: Vec<Scope>,
    doubtful_units: Vec<bool>,
    joining: Joining,
    facts: Facts,
    inference: Inference,
    pub counts: ModelCounts,
    setting_uses: SettingUses,
    /// The elements that have aliases.
    aliased: Vec<EntityRef>,
    pub unused_settings: Arc<[UnusedSetting]>,
    systems: systems::SystemPieces,
    /// The elements at which a declared street main arrives.
    mains: BTreeSet<EntityRef>,
    /// Those at which a heating or cooling circuit enters or leaves the model.
    open_mains: BTreeSet<EntityRef>,
    subnetworks: breaks::Subnetworks,
    context: Context,
    stale: Stale,
    is_loaded: bool,
}

/// What is still to do besides reading facts, in the order that it is done.
#[derive(Default)]
struct Stale {
    instances: BTreeSet<EntityRef>,
    /// The ports, and the elements and shapes, that have changed since links were inferred.
    unpaired: BTreeSet<EntityRef>,
    unjoined: BTreeSet<EntityRef>,
    /// Elements that have changed since the graph was patched.
    nodes: BTreeSet<EntityRef>,
    port_findings: BTreeSet<EntityRef>,
    element_findings: BTreeSet<EntityRef>,
}

impl Derived {
    pub fn new(files: &FileTable, models: &[Model], settings: &Settings, usage: Use) -> Derived {
        let suspects = models.iter().flat_map(|model| model.all_suspects());
        let mut derived = Derived {
            usage,
            parts: Parts::default(),
            graph: PortGraph::default(),
            results: SharedMap::default(),
            files: files.clone(),
            findings: Findings::new(files),
            work: Work::default(),
            spaces: Arc::default(),
            units: models.iter().map(Units::read).collect(),
            projects: models.iter().map(|model| model.projects()).collect(),
            scopes: vec![Scope::default(); models.len()],
            doubtful_units: vec![false; models.len()],
            joining: Joining::new(models.len()),
            grid: Arc::default(),
            facts: Facts::new(models, settings),
            inference: Inference::default(),
            counts: ModelCounts::new(models.len()),
            setting_uses: SettingUses::new(files, settings),
            aliased: Vec::new(),
            unused_settings: Arc::default(),
            systems: systems::SystemPieces::default(),
            mains: BTreeSet::new(),
            open_mains: BTreeSet::new(),
            subnetworks: breaks::Subnetworks::default(),
            context: Context::default(),
            is_loaded: false,
            stale: Stale { instances: suspects.collect(), ..Stale::default() },
        };
        for model in models {
            derived.facts.outdate_file(model, &[FileChange::Frame, FileChange::Projects]);
        }
        derived
    }

    /// Brings the files into one frame.
    pub fn position_files(&mut self, models: &mut [Model], settings: &Settings) {
        let moved = self.joining.position_files(models, &settings.federation);
        self.outdate_files(models, &moved);
    }

    fn outdate_files(&mut self, models: &[Model], ranks: &[usize]) {
        for &rank in ranks {
            self.outdate_frame(&models[rank]);
            self.spaces = Arc::default();
        }
    }

    /// `turns_long` is called, at least once and as early as can be, if the recheck will take long.
    pub fn invalidate(&mut self, model: &Model, changes: &Changes, turns_long: &mut dyn FnMut()) {
        let mut note = |cases: usize| {
            if cases > LONG_RECHECK {
                turns_long();
            }
        };
        let changed = model.with_dependents(changes, &mut note);
        self.stale.instances.extend(model.suspects_after(changes));
        self.systems.outdate(changed.iter().copied());
        let (projects, units) = (&mut self.projects[model.file.index()], &mut self.units[model.file.index()]);
        if *projects != model.projects() {
            self.facts.outdate_file(model, &[FileChange::Projects]);
        }
        if *projects != model.projects() || projects.iter().any(|project| changed.contains(project)) {
            *projects = model.projects();
            if std::mem::replace(units, Units::read(model)) != *units {
                note(self.parts.ports.len() + self.parts.elements.len());
                self.outdate_frame(model);
                self.stale.nodes.extend(self.every_element());
            }
        }
        let relinked = changes.relinked.iter().map(|&id| Read::Referrers(model.entity(id)));
        let rewritten = changed.iter().map(|&id| Read::Instance(id));
        self.facts.outdate_readers(model, rewritten.chain(relinked));
        if self
            .spaces
            .get()
            .is_none_or(|spaces| spaces.are_outdated(model, self.units[model.file.index()], changes, &changed))
        {
            self.spaces = Arc::default();
        }
        note(self.backlog());
    }

    fn backlog(&self) -> usize {
        self.stale.instances.len() + self.facts.backlog() + self.stale.nodes.len()
    }

    pub fn refresh(&mut self, models: &mut [Model], settings: &Settings, give_way: &dyn Fn() -> bool) -> bool {
        // One reader for each thread, kept for the whole refresh so that shared placements are worked out once.
        let threads = if self.backlog() < PARALLEL_FROM { 1 } else { rayon::current_num_threads() };
        let mut readers: Vec<Readers> = (0..threads).map(|_| Readers::new(models)).collect();
        loop {
            if !self.stale.instances.is_empty() {
                self.check_instances(models, settings);
            } else if self.facts.ports.is_current()
                && self.facts.elements.is_current()
                && self.scopes != self.counts.scopes()
            {
                // The elements as a whole decide whose shapes are read.
                self.scopes = self.counts.scopes();
                self.stale.element_findings.extend(self.every_element());
                self.facts.shapes.outdate(self.every_element());
                readers.resize_with(rayon::current_num_threads(), || Readers::new(models));
            } else if !self.derive_batch(&mut readers, models, settings) {
                break;
            }
            if give_way() {
                return false;
            }
        }
        drop(readers);
        let tolerance = settings.federation.matching(settings.tolerance, true).across;
        let moved = self.joining.align(models, &self.parts, tolerance);
        if !moved.is_empty() {
            self.outdate_files(models, &moved);
            // Files are aligned once after an edit, so this goes one level deep.
            return self.refresh(models, settings, give_way);
        }
        // What the readers have freed is in other threads' heaps, where the steps below would not find it.
        if !self.is_loaded && models.iter().map(|model| model.text.len()).sum::<usize>() > GIVEN_BACK_FROM {
            crate::base::allocator::give_back();
        }
        self.give_aliases(models, settings);
        self.infer_links(models, settings);
        self.update_neighbours(settings);
        self.use_context(self.counts.context());
        self.update_doubtful_units();
        self.analyse_networks(models, settings);
        self.check_breaks(models, settings);
        self.check_systems(models, settings);
        self.check_parts(models, settings);
        self.recover_grid(models, settings);
        self.unused_settings = self.setting_uses.unused(models, &self.parts, settings).into();
        self.check_files(models, settings);
        true
    }

    fn check_files(&mut self, models: &[Model], settings: &Settings) {
        for (rank, model) in models.iter().enumerate() {
            let (notices, tally) =
                (self.joining.notices(self.files.labels(), rank), self.facts.subjects.kind.tally(rank, settings));
            let repeated_tag = self.counts.tags(rank).commonest(&self.parts);
            let findings = FileCase::run(
                &self.files,
                model,
                self.counts.portless(rank),
                repeated_tag,
                self.length_unit(rank),
                &notices,
                if rank == settings.keys.told_in { &self.unused_settings } else { &[] },
                &tally,
            );
            self.findings.set(Owner::File(model.file), findings, models, settings);
        }
    }

    pub fn circumstances(&self) -> Circumstances {
        let Context { has_water_source, has_drainage, has_declared_outfall, .. } = self.context;
        Circumstances {
            metres_are_assumed: self.units.iter().any(|units| units.length_is_assumed),
            has_water_source,
            has_drainage,
            has_declared_outfall,
            // It is set for each network, by that network's own files.
            length_unit_is_doubtful: false,
        }
    }

    fn length_unit(&self, rank: usize) -> LengthUnit<'_> {
        LengthUnit { units: self.units[rank], unbelievable: self.counts.unbelievable_sizes(rank, &self.parts) }
    }

    fn update_doubtful_units(&mut self) {
        let doubtful: Vec<bool> = (0..self.units.len()).map(|rank| self.length_unit(rank).is_doubtful()).collect();
        if std::mem::replace(&mut self.doubtful_units, doubtful) != self.doubtful_units {
            self.stale.nodes.extend(self.every_element());
            self.stale.element_findings.extend(self.every_element());
        }
    }

    fn every_element(&self) -> Vec<EntityRef> {
        self.parts.elements.iter().map(|(id, _)| *id).collect()
    }

    /// After a change to the file's units or position.
    fn outdate_frame(&mut self, model: &Model) {
        self.facts.outdate_file(model, &[FileChange::Frame]);
        // These are not found by class.
        self.facts.elements.outdate(self.every_element());
        self.facts.shapes.outdate(self.every_element());
    }
}

fn take_batch(stale: &mut BTreeSet<EntityRef>) -> Vec<EntityRef> {
    std::iter::from_fn(|| stale.pop_first()).take(BATCH).collect()
}

fn map_all<T: Sync, R: Send>(items: &[T], map: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    parallel::map(items.len(), PARALLEL_FROM, |index| map(&items[index]))
}
