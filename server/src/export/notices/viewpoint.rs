//! What a viewer should select for a finding, and where its camera should stand.

use super::valid_global_id;
use crate::geometry::{Block, Extent};
use crate::model::{EntityRef, FileId, Readers};
use crate::network::{Figure, Parts};
use crate::rules::{Finding, Location};
use crate::workspace::Document;
use glam::DVec3;
use rustc_hash::FxHashSet;

pub struct Viewpoint {
    /// The element that the finding is on comes first.
    pub selected: Vec<Component>,
    pub eye: DVec3,
    pub direction: DVec3,
    pub up: DVec3,
}

pub struct Component {
    pub global_id: String,
    /// The id in the authoring tool.
    pub tag: Option<String>,
}

pub struct ViewpointFinder<'a> {
    document: &'a Document,
    /// The one that the findings are in.
    file: FileId,
    readers: Readers<'a>,
    parts: &'a Parts,
    /// Of all the ports, for a finding on what has no place.
    overview: Extent,
}

/// In degrees. BCF 2.1 allows 45 to 60.
pub const FIELD_OF_VIEW: f64 = 60.0;
/// From above and askew, so that no pipe along an axis hides another.
const DIRECTION: DVec3 = DVec3::new(0.48, 0.64, -0.6);
/// In metres: near enough to be in the same room.
const NEAREST: f64 = 1.2;
/// BCF advises against selecting more.
const MAX_SELECTED: usize = 1000;
/// A resource on which more instances rest belongs to no element in particular.
const MAX_CLIMBED: usize = 200;

impl<'a> ViewpointFinder<'a> {
    pub fn new(document: &'a Document, file: FileId) -> Self {
        let parts = document.parts();
        let overview = Extent::around(parts.ports.values().filter_map(|port| port.position.ok()));
        ViewpointFinder { document, file, readers: Readers::new(document.models()), parts, overview }
    }

    /// `None` if the finding concerns nothing that a viewer shows.
    pub fn viewpoint(&self, finding: &Finding, occurrences: impl Iterator<Item = EntityRef>) -> Option<Viewpoint> {
        // A second definition of an id is another instance than the one that the id names.
        let own = finding.location.entity().filter(|_| !matches!(finding.location, Location::Definition { .. }));
        let related = finding.related.iter().filter_map(|related| related.location.entity());
        let concerned: Vec<EntityRef> = own
            .into_iter()
            .chain(related)
            .chain(occurrences)
            .take(MAX_SELECTED)
            .flat_map(|id| self.products(id))
            .collect();
        let mut seen = FxHashSet::default();
        // Viewers do not draw ports.
        let shown = concerned.iter().map(|&id| self.parts.owner_of(id).map_or(id, |owner| owner.id));
        let selected: Vec<Component> =
            shown.filter(|&id| seen.insert(id)).filter_map(|id| self.component(id)).take(MAX_SELECTED).collect();
        let at_break = finding.spots.first().map(|ends| Extent::around(ends.iter().copied()));
        let spot = at_break.or_else(|| concerned.iter().find_map(|&id| self.extent(id)));
        if selected.is_empty() && spot.is_none() {
            return None;
        }
        let spot = spot.or(Some(self.overview)).filter(|spot| spot.centre().is_finite());
        let spot = spot.unwrap_or(Extent { min: DVec3::ZERO, max: DVec3::ZERO });
        // At this distance the sphere round the spot just fills the view.
        let fitting = spot.min.distance(spot.max) / 2.0 / (FIELD_OF_VIEW / 2.0).to_radians().sin();
        // In the coordinates of the finding's own file, which is what a viewer opens.
        let eye = self.document.model(self.file).frame.inverse().transform_point3(spot.centre())
            - DIRECTION * (1.2 * fitting).max(NEAREST);
        Some(Viewpoint { selected, eye, direction: DIRECTION, up: DVec3::Z.reject_from(DIRECTION).normalize() })
    }

    /// The instance if it is a product, the ports of a link, or the products that rest on a resource.
    fn products(&self, id: EntityRef) -> Vec<EntityRef> {
        let model = self.readers.of(id).model;
        if let Some(link) = self.readers.of(id).get(id).filter(|instance| instance.is("IfcRelConnectsPorts")) {
            let ports = ["RelatingPort", "RelatedPort"].into_iter().filter_map(|end| link.get(end).reference().ok());
            return ports.filter(|&port| self.parts.ports.get(port).is_some()).collect();
        }
        let (mut pending, mut seen, mut products) = (vec![id], FxHashSet::from_iter([id]), Vec::new());
        while let Some(id) = pending.pop() {
            match model.class_of(id) {
                Some(class) if class.is("IfcProduct") => products.push(id),
                Some(class) if !class.is_rooted() => {
                    let sources = model.references_to(id).take(MAX_CLIMBED).map(|reference| reference.source);
                    pending.extend(sources.filter(|&source| seen.insert(source)));
                }
                _ => {}
            }
            if seen.len() > MAX_CLIMBED {
                return Vec::new();
            }
        }
        // What is placed relative to an element has the higher id in most files.
        products.sort_by_key(|&id| (self.parts.ports.get(id).is_some(), id));
        products
    }

    fn component(&self, id: EntityRef) -> Option<Component> {
        Some(Component {
            global_id: valid_global_id(self.readers.of(id).model, id)?,
            tag: self.readers.of(id).get(id)?.get("Tag").text(),
        })
    }

    fn extent(&self, id: EntityRef) -> Option<Extent> {
        let point = |point: DVec3| Extent { min: point, max: point };
        if let Some(port) = self.parts.ports.get(id) {
            return port.position.ok().map(point);
        }
        let product = self.readers.of(id).get(id)?;
        let figure = self.parts.elements.get(id).and_then(|element| Figure::of(self.readers.of(id), element).ok());
        figure
            .map(|figure| figure.extent())
            .or_else(|| Some(Extent::around(self.readers.of(id).blocks(&product).ok()?.iter().flat_map(Block::span))))
            .or_else(|| self.readers.of(id).topology_centre(&product).ok().map(point))
            .or_else(|| self.readers.of(id).world_placement(&product).ok().map(|world| point(world.translation)))
    }
}
