//! Where the nodes of an EPANET input file stand on its map: in plan, in metres.

use crate::analysis::{PathStep, Source, SourceKind};
use crate::geometry::FURTHEST;
use crate::model::EntityRef;
use crate::network::{Direction, Parts};
use glam::{DVec2, DVec3};
use rstar::RTree;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

/// In metres. A node that is nearer than this to another would be hidden by it.
const CLEARANCE: f64 = 0.005;
/// In radians. Turning by this at each step fills a disc evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

#[derive(Default)]
pub struct Map {
    nodes: BTreeMap<String, Node>,
    links: Vec<[String; 2]>,
}

struct Node {
    position: Option<DVec2>,
    /// A source or a terminal, which is the last to be moved aside.
    is_end: bool,
}

/// The spots that nodes have taken.
#[derive(Default)]
struct Spots {
    taken: RTree<[f64; 2]>,
    /// How far the spiral round a spot has been followed, by the spot in units of the clearance.
    steps: HashMap<[i64; 2], u32>,
}

impl Map {
    pub fn add_node(&mut self, name: &str, position: Option<DVec3>, is_end: bool) {
        let position = position.map(DVec3::truncate).filter(|plan| plan.abs().cmplt(DVec2::splat(FURTHEST)).all());
        self.nodes.entry(name.into()).or_insert(Node { position, is_end });
    }

    pub fn add_link(&mut self, ends: [&str; 2]) {
        self.links.push(ends.map(String::from));
    }

    /// The lines of `[COORDINATES]`. Each node that is not where the model has it has a comment that says why.
    pub fn coordinates(&self) -> String {
        let mut nodes: Vec<(&String, &Node)> = self.nodes.iter().collect();
        nodes.sort_by_key(|(_, node)| !node.is_end);
        let (mut spots, mut lines, mut displaced) = (Spots::default(), String::new(), Vec::new());
        for (name, node) in nodes {
            match node.position {
                Some(position) if spots.take(position) => _ = writeln!(lines, "{name} {}", plan(position)),
                Some(position) => displaced.push((name, position, "moved aside from a node above or below it".into())),
                None => match self.placed_neighbour(name) {
                    Some((other, at)) => {
                        displaced.push((name, at, format!("has no position, and is drawn by {other}")))
                    }
                    None => _ = writeln!(lines, ";{name} has no position, and is left off the map"),
                },
            }
        }
        for (name, position, reason) in displaced {
            _ = writeln!(lines, "{name} {} ;{reason}", plan(spots.take_beside(position)));
        }
        lines
    }

    fn placed_neighbour(&self, name: &str) -> Option<(&String, DVec2)> {
        let links = self.links.iter().filter(|ends| ends.iter().any(|end| end == name));
        links.flatten().find_map(|other| Some((other, self.nodes.get(other)?.position?)))
    }
}

impl Spots {
    /// False if another node is there.
    fn take(&mut self, spot: DVec2) -> bool {
        let is_free = self.taken.locate_within_distance(spot.to_array(), CLEARANCE * CLEARANCE).next().is_none();
        if is_free {
            self.taken.insert(spot.to_array());
        }
        is_free
    }

    /// The first free spot on a spiral, which keeps the many nodes of a riser close to it.
    fn take_beside(&mut self, centre: DVec2) -> DVec2 {
        let key = centre.to_array().map(|metres| (metres / CLEARANCE).round() as i64);
        loop {
            let step = f64::from(*self.steps.entry(key).and_modify(|step| *step += 1).or_insert(1));
            let spot = centre + DVec2::from_angle(step * GOLDEN_ANGLE) * 2.0 * CLEARANCE * step.sqrt();
            if self.take(spot) {
                return spot;
            }
        }
    }
}

fn plan(position: DVec2) -> String {
    format!("{:.4} {:.4}", position.x, position.y)
}

/// Of the port at which a step ends. Where two elements have several links, its elevation tells which that is.
pub fn inlet_position(parts: &Parts, step: &PathStep) -> Option<DVec3> {
    let elevation = step.pipe_flow.as_ref()?.elevation?.0;
    let inlets = ports_towards(parts, [step.to?, step.element.id]);
    inlets.min_by(|a, b| (a.z - elevation).abs().total_cmp(&(b.z - elevation).abs()))
}

/// The positions of the first element's ports that are linked to the second.
pub fn ports_towards(parts: &Parts, [own, other]: [EntityRef; 2]) -> impl Iterator<Item = DVec3> {
    let ports = parts.elements.get(own).into_iter().flat_map(|element| &element.ports);
    let linked = ports.filter(move |port| parts.across(port).any(|(_, beyond, _)| beyond.id == other));
    linked.filter_map(|port| port.position.ok())
}

/// A main arrives at an open end, and a tank stands between its ports.
pub fn source_position(source: &Source) -> Option<DVec3> {
    let open_ends = source.element.ports.iter().filter(|port| port.is_open() && source.kind != SourceKind::Tank);
    let entry = open_ends.min_by_key(|port| port.direction == Direction::Source);
    entry.and_then(|port| port.position.ok()).or_else(|| source.element.middle())
}
