//! The walk that the services share: add up the demand, cost each step, and judge each terminal.

use super::Inputs;
use super::figure::{self as column, Figures};
use super::load::{DOUBTFUL_UNIT, Demand, Load, add_up};
use super::pieces::{Pieces, open_ports};
use super::study::{Source, Step, Study, Tally, Terminal, gap};
use super::{reach, screening};
use crate::analysis::crossing::{ASSUMED_METRES, Crossing, FREE_GAP, INFERRED_LINKS, RECOGNISED};
use crate::analysis::subnetwork::Subnetwork;
use crate::analysis::supply::{Feed, SupplyTree, Visit};
use crate::analysis::{Bound, Circumstances, Gap, Status};
use crate::model::Cause;
use crate::network::{Conduit, Direction, Doubt, Element, Hop, LOOKS_LIKE_FEET, Network, Port, Role, Service, Side};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

pub trait Method {
    type Demand: Demand;

    const SERVICE: Service;
    const CONDUIT: Conduit;
    /// Of the open port where a piece meets the world.
    const ENTRY: Direction = Direction::Sink;
    /// Said of the end that stands in for a source.
    const NO_SOURCE: &str;

    fn inputs(&self) -> &Inputs;

    /// Whether the element can be part of the service at all.
    fn admits(&self, _: &Element) -> bool {
        true
    }

    /// Whether a link can carry the service at all.
    fn follows(&self, _: &Hop) -> bool {
        true
    }

    fn is_terminal(&self, element: &Element) -> bool;

    /// Whether a terminal also feeds others.
    fn passes_on(&self, _: &Element) -> bool {
        false
    }

    /// `None` unless it can be a piece's source. The least is the likeliest.
    fn source_rank(&self, element: &Element) -> Option<i64>;

    /// Whether a piece's source is only the end at which the service is taken to leave the model.
    fn is_assumed_source(&self, _: &Element) -> bool {
        false
    }

    /// The demand model. It notes on the terminal what it found and what it lacks.
    fn demand(&self, terminal: &mut Terminal, inlet: Option<&Port>) -> Load<Self::Demand>;

    /// What an element that is no terminal adds to the load.
    fn mark(&self, _: &Element) -> Self::Demand {
        Self::Demand::default()
    }

    /// The inside of a segment in m², for a service whose terminals state a flow.
    fn flow_area(&self, _: &Element) -> Option<f64> {
        None
    }

    /// Changes the loads of single visits, and their terminals, with the whole tree in view.
    fn balance(&self, _: &SupplyTree, _: &mut [Load<Self::Demand>], _: &mut Terminals) {}

    /// The loss model.
    fn pass(&self, way: &Way<Self::Demand>, step: &mut Step);

    /// What can be checked with no flow, which is all that a ring allows.
    fn pass_in_ring(&self, _: &Way<Self::Demand>, _: &mut Step) {}

    /// The acceptance rule. It gives each terminal its figure, and a breach if it has one.
    fn judge(&self, study: &mut Study, tree: &SupplyTree);
}

/// What a step is costed from.
pub struct Way<'a, D> {
    pub crossing: Crossing<'a>,
    /// The link by which it leaves the element. `None` at an open end.
    pub link: Option<Feed<'a>>,
    /// What enters a segment or fitting, which is charged before any split; or what leaves a device by this outlet.
    pub load: Load<D>,
    /// What leaves by this outlet.
    pub onward: Load<D>,
    /// All that its source serves.
    pub whole: Load<D>,
    /// The nearest segment on the source's side, which is the element if that is one; and the nearest beyond it.
    pub segments: [Option<&'a Element>; 2],
    /// It leaves a source that has no length or loss of its own.
    pub is_start: bool,
    pub previous: Option<&'a Step>,
}

/// By ascending id.
pub struct Terminals(Vec<Terminal>);

pub const IN_A_RING: &str = "is in a ring, whose flows are not calculated";
/// Visits that are searched for the segment beyond a fitting.
const FURTHEST: usize = 16;

/// With what the service's sources do and do not reach.
pub fn study<M: Method>(
    network: &Network,
    method: &M,
    circumstances: Circumstances,
) -> (Option<Study>, Vec<Subnetwork>) {
    let pieces = Pieces::of(network, method);
    if pieces.terminals.is_empty() && M::SERVICE != Service::Drainage {
        return (None, reach::fed(network, &pieces));
    }
    let tree = SupplyTree::grow(network, &pieces, &pieces.roots.iter().map(|root| root.0).collect::<Vec<_>>());
    let mut walk = Walk { method, pieces: &pieces, tree: &tree, circumstances, doubts: Vec::new() };
    let (mut terminals, own) = walk.demands(network);
    let loads = add_up(&tree, own);
    let source = |&(place, is_real): &(usize, bool)| Source { element: network.element(place).clone(), is_real };
    let sources: Vec<Source> = pieces.roots.iter().map(source).collect();
    let steps = walk.steps(&loads, &mut terminals);
    let is_inferred = tree.visits.iter().any(|visit| visit.feed.is_some_and(|feed| feed.is_inferred));
    let is_recognised = tree.visits.iter().any(|visit| visit.element.recognised.is_some() && !visit.element.is_cap());
    let has_free_gap = |visit: &Visit| {
        let is_free = |feed: Feed| !feed.is_undrawn_run([tree.visits[feed.parent].element, visit.element]);
        visit.feed.is_some_and(|feed| feed.has_gap() && is_free(feed))
    };
    let has_gap = M::SERVICE != Service::Power && tree.visits.iter().any(has_free_gap);
    let premises = [
        has_gap.then_some(FREE_GAP),
        is_inferred.then_some(INFERRED_LINKS),
        is_recognised.then_some(RECOGNISED),
        circumstances.metres_are_assumed.then_some(ASSUMED_METRES),
    ];
    let premises = premises.into_iter().flatten().filter(|_| !steps.is_empty()).collect();
    let mut study =
        Study { service: M::SERVICE, terminals: terminals.0, steps, sources, premises, doubts: walk.doubts };
    let damage = Gap::of_damage(network);
    for terminal in &mut study.terminals {
        let source = terminal.ends.first().map(|&end| &study.sources[study.steps[end].source]);
        match source {
            Some(source) if !source.is_real => terminal.gaps.insert(0, gap(&source.element, M::NO_SOURCE)),
            Some(_) => {}
            None if terminal.element.ports.is_empty() => {
                terminal.gaps.insert(0, gap(&terminal.element, "has no ports"))
            }
            None => {
                terminal.gaps.insert(0, gap(&terminal.element, "is connected to nothing that carries this service"))
            }
        }
        terminal.gaps.splice(0..0, damage.or(doubtful_length_unit(&terminal.element, circumstances)));
    }
    let cut_off = reach::cut_off(&study);
    method.judge(&mut study, &tree);
    for index in 0..study.terminals.len() {
        let terminal = &study.terminals[index];
        let status = match (study.failure(terminal), study.gap(terminal)) {
            (Some(_), _) => Status::Fail,
            (None, Some(_)) => Status::Unknown,
            (None, None) => Status::Pass,
        };
        let bound = study.bound(terminal);
        let terminal = &mut study.terminals[index];
        terminal.status = status;
        terminal.figures.bound(&[&column::PRESSURE_DROP, &column::VOLTAGE_DROP, &column::USE], bound);
    }
    let subnetworks = reach::subnetworks(network, &pieces, &study, if damage.is_none() { &cut_off } else { &[] });
    ((!study.terminals.is_empty() || !study.steps.is_empty()).then_some(study), subnetworks)
}

impl Terminals {
    pub fn of(&mut self, element: &Element) -> Option<&mut Terminal> {
        self.0.binary_search_by_key(&element.id, |terminal| terminal.element.id).ok().map(|at| &mut self.0[at])
    }
}

/// One service of one network, on its way to a study.
struct Walk<'w, 'a, M> {
    method: &'w M,
    pieces: &'w Pieces<'w, M>,
    tree: &'w SupplyTree<'a>,
    circumstances: Circumstances,
    doubts: Vec<(Arc<Element>, Doubt)>,
}

impl<M: Method> Walk<'_, '_, M> {
    /// The terminals, and each visit's own load.
    fn demands(&mut self, network: &Network) -> (Terminals, Vec<Load<M::Demand>>) {
        let (method, pieces, tree) = (self.method, self.pieces, self.tree);
        let feeds = tree.visits.iter().rev().filter(|visit| !visit.element.is_ductwork());
        let feeds: FxHashMap<_, _> = feeds.filter_map(|visit| Some((visit.element.id, visit.feed?))).collect();
        let (mut terminals, mut asked) = (Terminals(Vec::new()), FxHashMap::default());
        for element in pieces.terminals.iter().map(|&place| network.element(place)) {
            let terminal = terminals.0.push_mut(Terminal {
                element: element.clone(),
                status: Status::Unknown,
                figures: Figures::default(),
                gaps: Vec::new(),
                ends: SmallVec::new(),
                side: None,
                is_index: false,
                served_by: None,
                breach: None,
            });
            let feed = feeds.get(&element.id).copied();
            let load = method.demand(terminal, feed.map(|feed| feed.inlet));
            if !self.circumstances.length_unit_is_doubtful {
                let above = std::iter::successors(feed, |feed| tree.visits[feed.parent].feed).take(FURTHEST);
                let segment =
                    above.map(|feed| &**tree.visits[feed.parent].element).find(|own| own.role == Role::Segment);
                self.doubts
                    .extend(screening::terminal(method, terminal, segment).map(|doubt| (element.clone(), doubt)));
            }
            asked.insert(element.id, Load { gap: terminal.gaps.first().copied(), ..load });
        }
        let own =
            |element: &Element| asked.get(&element.id).copied().unwrap_or_else(|| Load::new(method.mark(element)));
        let mut loads: Vec<_> = tree.visits.iter().map(|visit| own(visit.element)).collect();
        method.balance(tree, &mut loads, &mut terminals);
        (terminals, loads)
    }

    fn steps(&mut self, loads: &[Load<M::Demand>], terminals: &mut Terminals) -> Vec<Step> {
        let (pieces, tree) = (self.pieces, self.tree);
        let (visits, in_ring) = (&tree.visits, ring_members(tree));
        let closers: FxHashMap<usize, &Port> = tree
            .chords
            .iter()
            .flat_map(|chord| chord.visits.into_iter().zip(chord.ports))
            .filter(|end| in_ring[end.0])
            .collect();
        let (mut steps, mut sources, mut whole) = (Vec::<Step>::with_capacity(visits.len()), 0, Load::default());
        // By visit: the step that leads to it, and the nearest segment at or above it.
        let mut arrivals: Vec<(Option<usize>, Option<&Element>)> = Vec::with_capacity(visits.len());
        for (index, visit) in visits.iter().enumerate() {
            if visit.feed.is_none() {
                (sources, whole) = (sources + 1, loads[index]);
            }
            let above = visit.feed.and_then(|feed| arrivals[feed.parent].1);
            let segment = if visit.element.role == Role::Segment { Some(&**visit.element) } else { above };
            arrivals.push((visit.feed.map(|_| steps.len()), segment));
            let entry = |element| pieces.entry(element);
            let into = visit.feed.map(|feed| (feed.parent, tree.crossing(index, &feed, entry)));
            let is_last = visit.end == index + 1 && visit.feed.is_some() && terminals.of(visit.element).is_none();
            // The last element before a link that closes a ring has a step too, though it leads to no visit.
            let open = open_ports(visit.element, M::SERVICE.medium()).next().or(closers.get(&index).copied());
            let open = open.filter(|_| is_last);
            for (from, crossing) in
                into.into_iter().chain(open.map(|open| (index, tree.crossing_to(index, open, entry))))
            {
                let (element, previous) = (visits[from].element, arrivals[from].0);
                let has_entry = crossing.inlet.is_some() || element.centre_line.is_some();
                let is_start = previous.is_none() && !(element.is_ductwork() && has_entry);
                let beyond = visits[index..visit.end].iter().take(FURTHEST).map(|visit| &**visit.element);
                let way = Way {
                    crossing,
                    link: visit.feed.filter(|_| from != index),
                    load: if element.is_ductwork() { loads[from] } else { loads[index] },
                    onward: loads[index],
                    whole,
                    segments: [
                        arrivals[from].1,
                        beyond.filter(|_| from != index).find(|next| next.role == Role::Segment),
                    ],
                    is_start,
                    previous: previous.map(|previous| &steps[previous]),
                };
                let mut step = Step {
                    element: element.clone(),
                    to: crossing.after.map(|after| after.0.id),
                    previous,
                    first: way.previous.map_or(steps.len(), |previous| previous.first),
                    source: sources - 1,
                    side: side(&way),
                    row: None,
                    figures: Figures::default(),
                    loss: None,
                    gain: None,
                    gaps: Vec::new(),
                    breach: None,
                    so_far: way.previous.map_or(Tally::default(), |previous| previous.so_far),
                };
                self.cost(&way, &mut step, in_ring[from]);
                tally(&mut step, steps.len());
                steps.push(step);
            }
            if let Some((terminal, end)) = terminals.of(visit.element).zip(arrivals[index].0) {
                terminal.ends.push(end);
            }
        }
        steps
    }

    fn cost(&mut self, way: &Way<M::Demand>, step: &mut Step, is_in_ring: bool) {
        if let Some(gap) = doubtful_length_unit(&step.element, self.circumstances) {
            return step.gaps.push(gap);
        }
        if is_in_ring {
            step.gaps.push(gap(&step.element, IN_A_RING));
            step.so_far.is_unbounded |= M::SERVICE != Service::Power;
            return self.method.pass_in_ring(way, step);
        }
        self.method.pass(way, step);
        if !way.load.is_idle() {
            let element = step.element.clone();
            self.doubts.extend(
                screening::step(self.method, step, way.segments[0].or(way.segments[1]))
                    .map(|doubt| (element.clone(), doubt)),
            );
        }
        // A circuit may well leave its wires out, and the method deals with that.
        let ends = way.crossing.after.map(|(next, _)| [way.crossing.element, next]);
        let is_undrawn = way.link.zip(ends).is_some_and(|(link, ends)| link.is_undrawn_run(ends));
        if M::SERVICE != Service::Power && is_undrawn && !way.onward.is_idle() {
            step.gaps.push(Gap::own(step.element.id, Cause::UndrawnRun));
        }
        close(way, step);
    }
}

fn doubtful_length_unit(element: &Element, circumstances: Circumstances) -> Option<Gap> {
    circumstances.length_unit_is_doubtful.then(|| Gap::own(element.id, Cause::DoubtfulLengthUnit))
}

/// By visit: whether the flow through it depends on how a ring shares it.
fn ring_members(tree: &SupplyTree) -> Vec<bool> {
    let (mut in_ring, parent) = (vec![false; tree.visits.len()], |visit: usize| Some(tree.visits[visit].feed?.parent));
    // Each ring adds one at its two ends, and takes two away where the ways from them meet.
    let mut rings = vec![0i64; tree.visits.len()];
    for [a, b] in tree.chords.iter().map(|chord| chord.visits) {
        // Two elements that are linked twice make no ring.
        let is_doubled = parent(a) == Some(b) || parent(b) == Some(a);
        let mut above = std::iter::successors(Some(a.min(b)), |&visit| parent(visit));
        if let Some(fork) = above.find(|&visit| tree.feeds(visit, a.max(b))).filter(|_| !is_doubled) {
            (rings[a], rings[b]) = (rings[a] + 1, rings[b] + 1);
            rings[fork] -= 2;
        }
    }
    for visit in (0..tree.visits.len()).rev() {
        in_ring[visit] = rings[visit] > 0;
        parent(visit).into_iter().for_each(|parent| rings[parent] += rings[visit]);
    }
    in_ring
}

/// By the names of its systems, else by its port, else as the step before it.
fn side<D>(way: &Way<D>) -> Option<Side> {
    let stated = match way.crossing.outlet.direction {
        Direction::Source => Some(Side::Supply),
        Direction::Sink => Some(Side::Return),
        Direction::Both | Direction::Undefined => None,
    };
    way.crossing
        .element
        .circuit_side()
        .filter(|&side| side != Side::Both)
        .or(stated)
        .or(way.previous.and_then(|step| step.side))
}

/// What every method's step lacks in the same way.
fn close<D: Demand>(way: &Way<D>, step: &mut Step) {
    step.gaps.extend(way.load.gap.filter(|_| !way.is_start));
    step.figures.bound(&column::OF_THE_FLOW, way.load.bound());
    if step.figures.origins().any(|origin| origin == LOOKS_LIKE_FEET) && way.load.bound() != Bound::Neither {
        step.gaps.push(gap(&step.element, DOUBTFUL_UNIT));
    }
    if step.bound() == Bound::Neither {
        step.breach = step.breach.filter(|breach| breach.fault.needs_no_flow());
    }
    // With nothing known to flow, a loss of zero would be an invention.
    step.loss = step.loss.filter(|&loss| loss > 0.0 || step.gaps.is_empty());
}

fn tally(step: &mut Step, place: usize) {
    let (bound, so_far) = (step.bound(), &mut step.so_far);
    so_far.bound = so_far.bound.plus(bound);
    so_far.lost += step.loss.unwrap_or(0.0);
    so_far.largest =
        so_far.largest.filter(|largest| Some(largest.0) >= step.loss).or(step.loss.map(|loss| (loss, place)));
    so_far.elements += 1;
    so_far.gained += step.gain.flatten().unwrap_or(0.0);
    so_far.driver = so_far.driver.or(step.gain.map(|_| place));
    so_far.gap = so_far.gap.or(step.gaps.first().map(|_| place));
    so_far.failure = step.breach.filter(|breach| breach.fault.fails_terminals()).map(|_| place).or(so_far.failure);
    so_far.is_unbounded |= step.gain == Some(None) || bound == Bound::Neither;
}

impl Study {
    /// Of several ways to a terminal, keeps the one that loses the most.
    pub(super) fn keep_worst_ways(&mut self) {
        for terminal in &mut self.terminals {
            let rank = |end: &usize| (self.sources[self.steps[*end].source].is_real, self.steps[*end].so_far.lost);
            let worst = terminal.ends.iter().copied().rev().max_by(|a, b| {
                let (a, b) = (rank(a), rank(b));
                a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
            });
            terminal.ends = worst.into_iter().collect();
        }
    }

    /// Marks the terminal with the largest figure among those that `group` puts together.
    pub(super) fn mark_index_runs(&mut self, group: impl Fn(&Study, &Terminal) -> Option<usize>) {
        let mut worst: FxHashMap<usize, (f64, usize)> = FxHashMap::default();
        for (place, terminal) in self.terminals.iter().enumerate() {
            if let Some((group, figure)) = group(self, terminal).zip(terminal.figures.get(self.layout().figure)) {
                let kept = worst.entry(group).or_insert((figure, place));
                *kept = if figure > kept.0 { (figure, place) } else { *kept };
            }
        }
        worst.into_values().for_each(|(_, place)| self.terminals[place].is_index = true);
    }
}
