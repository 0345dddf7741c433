//! Columns, walls, storeys and axes as facts. The grid is recovered again only if one of them has moved.

use super::Derived;
use super::kind::Kind;
use crate::grids::{Feature, Grid};
use crate::model::{EntityRef, Model, Reader};
use crate::rules::GridCase;
use crate::schema::Class;
use crate::workspace::Settings;
use crate::workspace::findings::Owner;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Arc;

#[derive(Default)]
pub struct Features {
    all: BTreeMap<EntityRef, Arc<Feature>>,
    /// Since the grid was recovered.
    have_changed: bool,
}

impl Kind for Features {
    type Fact = Arc<Feature>;

    fn is_about(&self, _: &Model, class: &Class) -> bool {
        Feature::is_tracked(class)
    }

    fn read(_: &Derived, reader: &Reader, id: EntityRef, _: &Settings) -> Option<Arc<Feature>> {
        Feature::read(reader, id).map(Arc::new)
    }

    fn store(derived: &mut Derived, id: EntityRef, feature: Option<Arc<Feature>>, _: &[Model], _: &Settings) {
        let features = &mut derived.facts.features.kind;
        features.have_changed |= features.all.get(&id) != feature.as_ref();
        match feature {
            Some(feature) => features.all.insert(id, feature),
            None => features.all.remove(&id),
        };
    }

    fn stored(derived: &Derived) -> impl Iterator<Item = impl Debug> {
        derived.facts.features.kind.all.iter()
    }
}

impl Derived {
    pub(super) fn recover_grid(&mut self, models: &[Model], settings: &Settings) {
        let features = &mut self.facts.features.kind;
        if std::mem::take(&mut features.have_changed) {
            self.work.grids_recovered += 1;
            self.grid = Arc::new(Grid::recover(&features.all, &settings.grids));
            let findings = GridCase { grid: &self.grid, thresholds: &settings.grids }.run(&self.files);
            self.findings.set(Owner::Grid, findings, models, settings);
        }
    }
}
