//! Which spaces an element is in or passes through. The question is that of Pauen and others' IFC2TSO.

use super::figure::{Figure, TOUCH};
use super::{Element, Role};
use crate::geometry::{Extent, Space, Volume};
use crate::model::{Changes, EntityRef, Model, Read, Reader, Readers, Units};
use crate::step::StepId;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The spaces of all the files of a building.
pub struct Spaces {
    /// By ascending id.
    pub all: Vec<Arc<Space>>,
    by_extent: RTree<GeomWithData<Rectangle<[f64; 3]>, Arc<Space>>>,
    /// By the element that they contain or reference.
    declared: FxHashMap<EntityRef, Vec<(Arc<Space>, Declared)>>,
    /// By the rank of the file.
    units: Vec<Units>,
    reads: Box<[Read]>,
}

/// An element's tie to one space. At least one of `declared` and `overlap` is set.
#[derive(Clone)]
pub struct InSpace {
    pub space: Arc<Space>,
    pub declared: Option<Declared>,
    pub overlap: Option<Overlap>,
}

/// The relationship by which the file puts an element in a space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Declared {
    Contained,
    Referenced,
}

/// What geometry says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlap {
    pub reach: Reach,
    /// How much of the element's figure is inside, from 0 to 1.
    pub share: f64,
    /// How much of its centre line is inside, in metres, if that is its figure.
    pub length: Option<f64>,
    /// The name of the figure.
    pub by: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reach {
    Within,
    Partly,
    /// It is in no space, but as near to this one as a diffuser or a board that is let into its ceiling or wall.
    Beside,
}

/// In metres, tried in turn so that the nearest space is found.
const MARGINS: [f64; 4] = [0.005, 0.025, 0.075, 0.15];
/// Of all the spaces of a building.
const MAX_CORNERS: usize = 10_000_000;

impl Spaces {
    pub fn read(models: &[Model]) -> Spaces {
        let (readers, mut corners_left) = (Readers::new(models), MAX_CORNERS);
        let found = models.iter().flat_map(|model| {
            let classes = model.schema().family("IfcSpace");
            model.definitions().filter(move |found| classes.contains(found.class)).map(|found| found.id)
        });
        let all: Vec<Arc<Space>> = found
            .filter_map(|id| Some(Arc::new(Space::read(readers.of(id), &readers.of(id).get(id)?, &mut corners_left))))
            .collect();
        let mut declared: FxHashMap<EntityRef, Vec<_>> = FxHashMap::default();
        for (class, how) in [
            ("IfcRelContainedInSpatialStructure", Declared::Contained),
            ("IfcRelReferencedInSpatialStructure", Declared::Referenced),
        ] {
            for space in &all {
                for relationship in readers.of(space.id).relationships(space.id, class, "RelatingStructure").flatten() {
                    let items = relationship.get("RelatedElements").items().into_iter().flatten();
                    for element in items.filter_map(|item| item.reference().ok()) {
                        declared.entry(element).or_default().push((space.clone(), how));
                    }
                }
            }
        }
        let drawn = all.iter().filter_map(|space| {
            Some(GeomWithData::new(space.volume.as_ref().ok()?.extent.envelope().into(), space.clone()))
        });
        let each = || models.iter().map(|model| readers.of(model.entity(StepId::MIN)));
        let mut reads: Box<[Read]> = each().flat_map(Reader::take_reads).collect();
        reads.sort_unstable();
        let units = each().map(|reader| reader.units).collect();
        Spaces { by_extent: RTree::bulk_load(drawn.collect()), all, declared, units, reads }
    }

    /// Whether reading them again could give other spaces. `changed` is [`Model::with_dependents`] of the `changes`.
    pub fn are_outdated(&self, model: &Model, units: Units, changes: &Changes, changed: &FxHashSet<EntityRef>) -> bool {
        let touched = changed.iter().map(|&id| Read::Instance(id));
        let is_root =
            |id: &EntityRef| model.class_of(*id).is_some_and(|class| class.is("IfcSpace") || class.is("IfcProject"));
        units != self.units[model.file.index()]
            || changes.redefined.iter().any(|&id| is_root(&model.entity(id)))
            || touched
                .chain(changes.relinked.iter().map(|&id| Read::Referrers(model.entity(id))))
                .any(|read| self.reads.binary_search(&read).is_ok())
    }

    /// The spaces of an element, the one that it most belongs to first. `reader` is that of the element's file.
    pub fn of(&self, reader: &Reader, element: &Element) -> Vec<InSpace> {
        let figure = (self.by_extent.size() > 0).then(|| Figure::of(reader, element).ok()).flatten();
        let mut found = figure.map_or(Vec::new(), |figure| self.around(&figure, element.role));
        for (space, how) in self.declared.get(&element.id).into_iter().flatten() {
            match found.iter_mut().find(|known| known.space.id == space.id) {
                Some(known) => known.declared = known.declared.or(Some(*how)),
                None => found.push(InSpace { space: space.clone(), declared: Some(*how), overlap: None }),
            }
        }
        found.sort_by(InSpace::precedence);
        found
    }

    /// By geometry alone, in no order.
    pub fn around(&self, figure: &Figure, role: Role) -> Vec<InSpace> {
        let extent = figure.extent();
        let search = |margin: f64, overlap: &dyn Fn(&Volume) -> Option<Overlap>| -> Vec<InSpace> {
            // A box that is turned grows by more than its margin.
            let near = self.by_extent.locate_in_envelope_intersecting(extent.grown(2.0 * margin + TOUCH).envelope());
            near.filter_map(|found| {
                let overlap = Some(overlap(found.data.volume.as_ref().ok()?)?);
                Some(InSpace { space: found.data.clone(), declared: None, overlap })
            })
            .collect()
        };
        let found = search(0.0, &|volume| overlap(figure, extent, volume));
        if !found.is_empty() || matches!(role, Role::Segment | Role::Fitting | Role::InLine) {
            return found;
        }
        let beside = |margin: f64| {
            let (lines, by) = (figure.lines(margin), figure.name());
            search(margin, &|volume| {
                let touches = lines.iter().any(|&line| volume.length_inside(line) > TOUCH);
                touches.then_some(Overlap { reach: Reach::Beside, share: 0.0, length: None, by })
            })
        };
        MARGINS.into_iter().map(beside).find(|found| !found.is_empty()).unwrap_or_default()
    }
}

impl InSpace {
    /// The container that the file names, then the space with most of the element, then the smaller one.
    pub fn precedence(&self, other: &InSpace) -> std::cmp::Ordering {
        let key = |InSpace { space, declared, overlap }: &InSpace| {
            let share = overlap.map_or(-1, |overlap| (overlap.share * 1000.0).round() as i64);
            let area = space.floor_area.map_or(i64::MAX, |area| (area.value * 100.0).round() as i64);
            (*declared != Some(Declared::Contained), -share, area, space.id)
        };
        key(self).cmp(&key(other))
    }
}

fn overlap(figure: &Figure, extent: Extent, volume: &Volume) -> Option<Overlap> {
    let is_cut = volume.may_cut(extent);
    if !is_cut && !volume.contains(extent.centre()) {
        return None;
    }
    let (by, is_line) = (figure.name(), matches!(figure, Figure::CentreLine(_)));
    let lines = if is_cut || is_line { figure.lines(0.0) } else { Vec::new() };
    let whole: f64 = lines.iter().map(|[a, b]| a.distance(*b)).sum();
    let inside = if is_cut { lines.iter().map(|&line| volume.length_inside(line)).sum() } else { whole };
    let (reach, share) = match (inside > TOUCH, whole - inside > TOUCH) {
        (false, _) if is_cut => return None,
        (_, false) => (Reach::Within, 1.0),
        (_, true) => (Reach::Partly, inside / whole),
    };
    Some(Overlap { reach, share, length: is_line.then_some(inside), by })
}
