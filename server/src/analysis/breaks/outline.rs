//! Where a subnetwork is: its open ends, and its elements as straight lines.

use crate::analysis::subnetwork::{Standing, Subnetwork};
use crate::geometry::Extent;
use crate::model::EntityRef;
use crate::network::{Direction, Element, OpenEnd, Parts, Port, Role, Section, Side, Temperature};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use std::sync::{Arc, OnceLock};

/// In metres. A tree's own arithmetic must stay finite.
const FURTHEST: f64 = 1e9;
/// Of the nearest ends or lines, this many are tried.
const MAX_TRIED: usize = 32;

/// One side of a break.
#[derive(Clone)]
pub struct End {
    pub element: Arc<Element>,
    /// `None` at a free end, and on the body of an element that has no open end there.
    pub port: Option<EntityRef>,
    pub position: DVec3,
    /// Which of its subnetwork's runs it is on. The terminals count as one more.
    pub(super) run: usize,
    pub(super) outwards: Option<DVec3>,
    /// Of its port, in either sense.
    pub(super) axis: Option<DVec3>,
    pub(super) direction: Direction,
    /// The port that its own faces.
    pub(super) faces: Option<EntityRef>,
    side: Option<Side>,
    temperature: Option<Temperature>,
}

pub struct Outline {
    /// `None` if nothing in it has a position.
    pub extent: Option<Extent>,
    /// By ascending id of their elements, within each run.
    pub(super) ends: Vec<End>,
    by_position: RTree<GeomWithData<[f64; 3], usize>>,
    /// Each with its run.
    elements: Vec<(Arc<Element>, usize)>,
    /// Only where no two open ends explain a break.
    lines: OnceLock<RTree<GeomWithData<Line<[f64; 3]>, usize>>>,
}

impl Outline {
    pub fn of(subnetwork: &Subnetwork, parts: &Parts) -> Outline {
        let mut elements = Vec::new();
        for (run, members) in subnetwork.runs.iter().enumerate() {
            let mut members = members.clone();
            members.sort_unstable();
            elements.extend(members.into_iter().filter_map(|id| Some((parts.elements.get(id)?.clone(), run))));
        }
        if !subnetwork.is_served() {
            elements.extend(subnetwork.terminals.iter().map(|terminal| (terminal.clone(), subnetwork.runs.len())));
        }
        let ends: Vec<End> = elements
            .iter()
            .flat_map(|(element, run)| {
                let open = element.open_ends().filter(|end| carries(subnetwork, element, end));
                open.filter_map(|end| End::open(element, *run, end))
            })
            .collect();
        let mut points = elements.iter().flat_map(|(element, _)| lines(element)).flatten().peekable();
        let extent = points.peek().is_some().then(|| Extent::around(points));
        let positions = ends.iter().enumerate().map(|(index, end)| GeomWithData::new(end.position.to_array(), index));
        Outline { extent, by_position: RTree::bulk_load(positions.collect()), ends, elements, lines: OnceLock::new() }
    }

    /// The nearest first.
    pub(super) fn ends_near(&self, point: DVec3) -> impl Iterator<Item = &End> {
        self.by_position.nearest_neighbor_iter(point.to_array()).take(MAX_TRIED).map(|found| &self.ends[found.data])
    }

    pub(super) fn ends_within(&self, extent: Extent) -> impl Iterator<Item = &End> {
        self.by_position.locate_in_envelope(extent.envelope()).map(|found| &self.ends[found.data])
    }

    /// The point of each of the nearest elements that is nearest.
    pub(super) fn bodies_near(&self, point: DVec3) -> impl Iterator<Item = End> {
        let tree = self.lines.get_or_init(|| {
            let each = self.elements.iter().enumerate().flat_map(|(index, (element, _))| {
                lines(element).into_iter().map(move |[a, b]| {
                    // The tree divides by the length of a line.
                    let b = if a.distance(b) < 1e-4 { a + DVec3::splat(1e-4) } else { b };
                    GeomWithData::new(Line::new(a.to_array(), b.to_array()), index)
                })
            });
            RTree::bulk_load(each.collect())
        });
        tree.nearest_neighbor_iter(point.to_array()).take(MAX_TRIED).map(move |found| {
            let (element, run) = &self.elements[found.data];
            End::at(element, *run, None, found.geom().nearest_point(&point.to_array()).into())
        })
    }
}

impl End {
    fn open(element: &Arc<Element>, run: usize, end: OpenEnd) -> Option<End> {
        // An exporter that leaves every port at the origin gives its segments no length.
        let has_position = element.role != Role::Segment || element.run_ends().is_none_or(|[a, b]| a != b);
        let position = end.position.filter(|&at| has_position && is_finite(at))?;
        Some(End { outwards: end.outwards, ..End::at(element, run, end.port, position) })
    }

    fn at(element: &Arc<Element>, run: usize, port: Option<&Port>, position: DVec3) -> End {
        End {
            element: element.clone(),
            port: port.map(|port| port.id),
            position,
            run,
            outwards: None,
            axis: port.map(|port| port.axis),
            direction: port.map_or(Direction::Undefined, |port| port.direction),
            faces: port.and_then(|port| Some(port.faces.as_ref()?.port)),
            side: element.side_at(port),
            temperature: element.temperature_at(port),
        }
    }

    /// Supply is never meant to meet return, nor hot water cold.
    pub(super) fn suits(&self, other: &End) -> bool {
        self.element.id != other.element.id
            && self.side.zip(other.side).is_none_or(|(a, b)| a == b)
            && self.temperature.zip(other.temperature).is_none_or(|(a, b)| a == b)
    }

    /// Half the width of a segment, in metres.
    pub(super) fn radius(&self) -> f64 {
        match self.element.section {
            Some(Section::Round(side) | Section::Rectangular([side, _])) => side.0 / 2.0,
            None => 0.0,
        }
    }
}

/// Where the service enters or leaves the model, nothing is waiting to be joined.
fn carries(subnetwork: &Subnetwork, element: &Element, end: &OpenEnd) -> bool {
    let is_main = subnetwork.source.as_ref().is_some_and(|source| source.id == element.id && element.is_ductwork());
    let is_boundary = match subnetwork.standing {
        Standing::Fed | Standing::OtherMain => is_main || subnetwork.open_mains.contains(&element.id),
        _ => false,
    };
    !is_boundary && end.port.and_then(|port| element.medium_at(port)).is_none_or(|medium| medium == subnetwork.medium)
}

/// A segment from end to end, and anything else from its middle to each port.
fn lines(element: &Element) -> smallvec::SmallVec<[[DVec3; 2]; 3]> {
    let mut lines: smallvec::SmallVec<_> = match (element.run_ends(), element.middle()) {
        (Some(ends), _) => [ends].into_iter().collect(),
        (None, Some(middle)) => element.first_ports().filter_map(|port| Some([middle, port.position.ok()?])).collect(),
        (None, None) => Default::default(),
    };
    lines.retain(|line: &mut [DVec3; 2]| line.iter().all(|&point| is_finite(point)));
    lines
}

fn is_finite(point: DVec3) -> bool {
    point.is_finite() && point.abs().max_element() < FURTHEST
}
