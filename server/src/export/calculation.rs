//! What `analyze` reports of a discipline, in each format.

use super::cells::Table;
use super::services::{self, Results};
use super::{Lists, water};
use crate::analysis::services::layout;
use crate::network::Service;
use crate::workspace::Snapshot;

/// The discipline that is no [`Service`], since it has standards, rings and sources of its own.
pub struct DrinkingWater;

pub trait Calculation: Sync {
    fn title(&self) -> &'static str;
    fn has_failure(&self, snapshot: &Snapshot) -> bool;
    fn text(&self, file: &str, snapshot: &Snapshot, with_sheet: bool) -> Result<String, String>;
    fn json(&self, file: &str, snapshot: &Snapshot) -> Lists;
    fn tables(&self, file: &str, snapshot: &Snapshot) -> Result<[Table; 3], String>;
    fn html(&self, file: &str, snapshot: &Snapshot) -> String;

    /// `None` if EPANET cannot calculate it.
    fn epanet(&self) -> Option<Render> {
        None
    }
}

type Render = fn(&str, &Snapshot) -> Result<String, String>;

impl Calculation for DrinkingWater {
    fn title(&self) -> &'static str {
        "Water supply"
    }

    fn has_failure(&self, snapshot: &Snapshot) -> bool {
        snapshot.water.values().any(|water| water.has_failure())
    }

    fn text(&self, file: &str, snapshot: &Snapshot, with_sheet: bool) -> Result<String, String> {
        water::text(file, snapshot, with_sheet)
    }

    fn json(&self, file: &str, snapshot: &Snapshot) -> Lists {
        water::json(file, snapshot)
    }

    fn tables(&self, file: &str, snapshot: &Snapshot) -> Result<[Table; 3], String> {
        water::sheet::tables(file, snapshot)
    }

    fn html(&self, file: &str, snapshot: &Snapshot) -> String {
        water::html::part(file, snapshot)
    }

    fn epanet(&self) -> Option<Render> {
        Some(water::epanet::inp)
    }
}

impl Calculation for Service {
    fn title(&self) -> &'static str {
        layout(*self).title
    }

    fn has_failure(&self, snapshot: &Snapshot) -> bool {
        Results::of(snapshot, *self).has_failure()
    }

    fn text(&self, file: &str, snapshot: &Snapshot, with_sheet: bool) -> Result<String, String> {
        services::text(file, &Results::of(snapshot, *self), with_sheet)
    }

    fn json(&self, file: &str, snapshot: &Snapshot) -> Lists {
        services::json(file, &Results::of(snapshot, *self))
    }

    fn tables(&self, file: &str, snapshot: &Snapshot) -> Result<[Table; 3], String> {
        services::tables(file, &Results::of(snapshot, *self))
    }

    fn html(&self, file: &str, snapshot: &Snapshot) -> String {
        services::html(file, &Results::of(snapshot, *self))
    }
}
