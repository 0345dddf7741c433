//! Reads columns, walls, storeys and axes again, and recovers the grid only if one of them has moved.

use super::parts::read_all;
use super::{Derived, take_batch};
use crate::grids::{Feature, Grid};
use crate::model::{Model, Readers};
use crate::rules::GridCase;
use crate::workspace::findings::Owner;
use crate::workspace::{Settings, Use};
use std::sync::Arc;

impl Derived {
    pub(super) fn derive_features(&mut self, readers: &mut [Readers]) {
        let ids = take_batch(&mut self.stale.features);
        for (&id, (feature, reads)) in ids.iter().zip(read_all(readers, &ids, Feature::read)) {
            if self.usage == Use::Editing {
                self.feature_reads.set(id, if feature.is_some() { &reads } else { &[] });
            }
            self.stale.grid |= self.features.get(&id) != feature.as_ref();
            match feature {
                Some(feature) => self.features.insert(id, feature),
                None => self.features.remove(&id),
            };
        }
    }

    pub(super) fn recover_grid(&mut self, models: &[Model], settings: &Settings) {
        if std::mem::take(&mut self.stale.grid) {
            self.work.grids_recovered += 1;
            self.grid = Arc::new(Grid::recover(&self.features, &settings.grids));
            self.findings.set(
                Owner::Grid,
                GridCase { grid: &self.grid, thresholds: &settings.grids }.run(),
                models,
                settings,
            );
        }
    }
}
