//! What a discipline gives, so that the commands, the editor and the view can serve it.

use super::sizing::SizingMethod;
use super::subnetwork::Subnetwork;
use super::wording::StandardWording;
use super::{Circumstances, Layout, NetworkResult, Presenter, Tables, Wording};
use crate::model::Labels;
use crate::network::{InputTable, Network};

pub trait Discipline: Sync {
    /// Its name, its medium, and the inputs that it takes from the model and the settings.
    fn table(&self) -> &'static InputTable;

    /// The line that `ifc-plumb analyze --help` has for it.
    fn summary(&self) -> &'static str;

    fn layout(&self, tables: &Tables) -> Layout;

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis;

    /// With one, it has a `size` command.
    fn sizing(&self) -> Option<&'static SizingMethod> {
        None
    }

    fn wording(&self) -> &'static dyn Wording {
        &StandardWording
    }
}

#[derive(Default)]
pub struct Analysis {
    /// `None` if the network has nothing of the discipline.
    pub result: Option<NetworkResult>,
    /// What its sources do and do not reach.
    pub subnetworks: Vec<Subnetwork>,
}

impl dyn Discipline {
    /// That of its commands and of its table in the settings.
    pub fn name(&self) -> &'static str {
        self.table().name
    }

    pub fn owns(&self, result: &NetworkResult) -> bool {
        self.table() == result.discipline
    }

    pub fn presenter<'a>(&self, tables: &'a Tables, labels: Labels<'a>) -> Presenter<'a> {
        Presenter { layout: self.layout(tables), wording: self.wording(), tables, labels }
    }
}
