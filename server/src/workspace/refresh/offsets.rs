//! Chooses the files of a building that are placed by the WorldCoordinateSystem of their context.
//!
//! Some exporters put a file's whole offset there, and others write one that the placements already hold. Only the
//! geometry tells which, so the choice is the one under which the files meet best.

use crate::geometry::{Extent, FURTHEST, ONE_SITE, Siting};
use crate::model::{EntityRef, Metres, Model};
use crate::network::{Direction, Element, Parts};
use glam::{DAffine3, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

/// Where a file could meet another, in its own coordinates.
#[derive(Default, PartialEq)]
pub struct Outline(Vec<End>);

/// A port that no relationship connects, or a mouth of a body.
#[derive(Clone, Copy, PartialEq)]
struct End {
    owner: EntityRef,
    position: DVec3,
    /// Towards the middle of its element, or zero.
    inwards: DVec3,
    direction: Direction,
}

/// A file's rank, and whether its offset is used.
type Reading = (usize, bool);

/// How well the files meet, the weightiest term first: the ends that meet, less the pairs of files that have one offset
/// and treat it differently, how near the files are, and less the offsets that are used.
type Score = [i64; 4];

struct Evidence<'a> {
    sitings: &'a [Siting],
    /// How many ends meet, the lower rank first.
    contacts: FxHashMap<[Reading; 2], i64>,
    /// On the map, without and with the offset.
    extents: Vec<[Option<Extent>; 2]>,
}

/// In metres. Two files count as nearer for each of these that the gap between them is within.
const NEARNESS: [f64; 4] = [1.0, 10.0, 100.0, ONE_SITE];
/// Bounds the work where an exporter leaves many ports at one spot.
const MAX_NEIGHBOURS: usize = 64;
/// The cosine above which two ends have their elements on one side, and so are copies and no joint.
const SAME_SIDE: f64 = 0.9;

/// For each file, whether its offset is used. It depends on the arguments alone, never on an earlier choice.
pub fn choose(sitings: &[Siting], outlines: &[Outline], tolerance: Metres) -> Vec<bool> {
    let extents = sitings.iter().zip(outlines).map(|(siting, outline)| outline.extents(siting)).collect();
    let evidence = Evidence { sitings, contacts: contacts(sitings, outlines, tolerance), extents };
    // The files of one offset may meet each other and so have to move together.
    let mut moves: Vec<Vec<usize>> = Vec::new();
    for rank in (0..sitings.len()).filter(|&rank| sitings[rank].offset.is_some()) {
        match moves.iter_mut().find(|group| are_same(&sitings[group[0]], &sitings[rank])) {
            Some(group) => group.push(rank),
            None => moves.push(vec![rank]),
        }
    }
    let singles: Vec<usize> = moves.iter().filter(|group| group.len() > 1).flatten().copied().collect();
    moves.extend(singles.into_iter().map(|rank| vec![rank]));
    let without = evidence.improved(vec![false; sitings.len()], &moves);
    let with = evidence.improved(sitings.iter().map(|siting| siting.offset.is_some()).collect(), &moves);
    let all: Vec<usize> = (0..sitings.len()).collect();
    if evidence.score(&with, &all) > evidence.score(&without, &all) { with } else { without }
}

/// Whether both files have an offset, and the same.
pub fn are_same(a: &Siting, b: &Siting) -> bool {
    a.offset.zip(b.offset).is_some_and(|(a, b)| a.stated.abs_diff_eq(b.stated, 1e-6))
}

impl Evidence<'_> {
    /// Turns the choice for one group of files after another, for as long as that raises the score.
    fn improved(&self, mut choice: Vec<bool>, moves: &[Vec<usize>]) -> Vec<bool> {
        loop {
            let start = choice.clone();
            for group in moves {
                let mut turned = choice.clone();
                for &rank in group {
                    turned[rank] = !turned[rank];
                }
                if self.score(&turned, group) > self.score(&choice, group) {
                    choice = turned;
                }
            }
            if choice == start {
                return choice;
            }
        }
    }

    /// The part of the score that concerns the files of `group`, which is sorted.
    fn score(&self, choice: &[bool], group: &[usize]) -> Score {
        let [mut contacts, mut split, mut nearness, mut used] = [0; 4];
        for &a in group {
            used += i64::from(choice[a]);
            for b in (0..choice.len()).filter(|&b| b > a || group.binary_search(&b).is_err()) {
                let readings = [a.min(b), a.max(b)].map(|rank| (rank, choice[rank]));
                contacts += self.contacts.get(&readings).copied().unwrap_or_default();
                split += i64::from(choice[a] != choice[b] && are_same(&self.sitings[a], &self.sitings[b]));
                if let [Some(first), Some(second)] = readings.map(|(rank, uses)| self.extents[rank][usize::from(uses)])
                {
                    let gap = (first.min - second.max).max(second.min - first.max).max(DVec3::ZERO).length();
                    nearness += NEARNESS.iter().filter(|&&reach| gap <= reach).count() as i64;
                }
            }
        }
        [contacts, -split, nearness, -used]
    }
}

fn contacts(sitings: &[Siting], outlines: &[Outline], tolerance: Metres) -> FxHashMap<[Reading; 2], i64> {
    let mut ends: Vec<(Reading, End)> = Vec::new();
    for (rank, (siting, outline)) in sitings.iter().zip(outlines).enumerate() {
        let open = outline.open_ends(tolerance);
        for uses_offset in [false, true].into_iter().filter(|&uses| !uses || siting.offset.is_some()) {
            let transform = siting.on_map(uses_offset).transform;
            ends.extend(open.iter().map(|end| ((rank, uses_offset), end.moved(transform))));
        }
    }
    let (tree, mut contacts) = (tree_of(ends.iter().map(|(_, end)| end)), FxHashMap::default());
    for (reading, end) in &ends {
        for (other_reading, other) in neighbours(&tree, end, tolerance).map(|index| &ends[index]) {
            if reading.0 < other_reading.0 && end.can_join(other) {
                *contacts.entry([*reading, *other_reading]).or_default() += 1;
            }
        }
    }
    contacts
}

impl Outline {
    pub fn of_files(models: &[Model], parts: &Parts) -> Vec<Outline> {
        let mut outlines: Vec<Outline> = models.iter().map(|_| Outline::default()).collect();
        let to_own: Vec<DAffine3> = models.iter().map(|model| model.frame.inverse()).collect();
        for element in parts.elements.values() {
            let rank = element.id.file.index();
            let ends = ends_of(element, parts).into_iter().map(|end| end.moved(to_own[rank]).rounded());
            outlines[rank].0.extend(ends.filter(|end| end.position.abs().cmplt(DVec3::splat(FURTHEST)).all()));
        }
        outlines
    }

    /// Those that no other element of the file meets.
    fn open_ends(&self, tolerance: Metres) -> Vec<End> {
        let tree = tree_of(self.0.iter());
        let is_open = |end: &End| neighbours(&tree, end, tolerance).all(|index| self.0[index].owner == end.owner);
        self.0.iter().copied().filter(is_open).collect()
    }

    fn extents(&self, siting: &Siting) -> [Option<Extent>; 2] {
        let corners =
            siting.sample.iter().flat_map(|Extent { min, max }| [*min, *max, min.with_x(max.x), max.with_x(min.x)]);
        let points = self.0.iter().map(|end| end.position).chain(corners);
        [false, true].map(|uses_offset| {
            let transform = siting.on_map(uses_offset).transform;
            let extent = Extent::around(points.clone().map(|point| transform.transform_point3(point)));
            extent.centre().is_finite().then_some(extent)
        })
    }
}

/// Reads nothing that inference has added, since that depends on where the files stand.
fn ends_of(element: &Element, parts: &Parts) -> Vec<End> {
    let end = |position: DVec3, middle: DVec3, direction| {
        let inwards = if position.distance(middle) > 1e-3 { (middle - position).normalize() } else { DVec3::ZERO };
        End { owner: element.id, position, inwards, direction }
    };
    let placed = || element.own_ports().iter().filter_map(|port| Some((port, port.position.ok()?)));
    let middle = Extent::around(placed().map(|(_, position)| position)).centre();
    let undeclared = placed().filter(|(port, _)| port.is_undeclared());
    let mut ends: Vec<End> = undeclared.map(|(port, position)| end(position, middle, port.direction)).collect();
    if let Some(shape) = parts.shapes.get(element.id) {
        let [min, max] = shape.bounds();
        let mouths = shape.ends.as_ref().map_or(&shape.body.mouths[..], |ends| &ends[..]);
        let portless = mouths.iter().filter(|mouth| placed().all(|(_, at)| at.distance(mouth.centre) > mouth.radius));
        ends.extend(portless.map(|mouth| end(mouth.centre, min.midpoint(max), Direction::Undefined)));
    }
    ends
}

impl End {
    fn moved(self, transform: DAffine3) -> End {
        let (position, inwards) =
            (transform.transform_point3(self.position), transform.transform_vector3(self.inwards));
        End { position, inwards, ..self }
    }

    /// Drops the noise of the frame that it was read in, which must not sway the choice.
    fn rounded(self) -> End {
        let round = |vector: DVec3, unit: f64| (vector / unit).round() * unit;
        End { position: round(self.position, 1e-5), inwards: round(self.inwards, 1e-2), ..self }
    }

    fn can_join(&self, other: &End) -> bool {
        let is_directed = matches!(self.direction, Direction::Source | Direction::Sink);
        !(is_directed && self.direction == other.direction) && self.inwards.dot(other.inwards) < SAME_SIDE
    }
}

type Tree = RTree<GeomWithData<[f64; 3], usize>>;

fn tree_of<'a>(ends: impl Iterator<Item = &'a End>) -> Tree {
    RTree::bulk_load(ends.enumerate().map(|(index, end)| GeomWithData::new(end.position.to_array(), index)).collect())
}

fn neighbours(tree: &Tree, end: &End, Metres(reach): Metres) -> impl Iterator<Item = usize> {
    tree.locate_within_distance(end.position.to_array(), reach * reach).take(MAX_NEIGHBOURS).map(|found| found.data)
}
