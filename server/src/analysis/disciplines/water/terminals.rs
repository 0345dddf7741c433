//! The head at each terminal and its verdict, and what an inlet with no declared pressure must deliver.

use super::columns::*;
use super::demand::FixtureDemand;
use super::loads::TreeLoads;
use super::steps::Link;
use super::tables::WaterTables;
use crate::analysis::supply::{PARALLEL_FROM, Part};
use crate::analysis::{Bound, MissingInput, NetworkResult, SourceRequirement, Status, StepIndex, Terminal};
use crate::base::parallel;
use crate::model::{Metres, Obstacle};
use crate::network::Element;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Gives the result its terminals and its requirements. `damage` is missing on every path.
pub fn judge(result: &mut NetworkResult, links: &[Link], loads: &TreeLoads, damage: Option<MissingInput>) {
    let is_judged = |&end: &StepIndex| {
        let (visit, source) = (&loads.tree.visits[links[end].visit], &result.sources[result.steps[end].source]);
        visit.part == Part::Consumer && (source.is_real() || !visit.element.is_open_tank())
    };
    let ends: Vec<StepIndex> = StepIndex::all(links).filter(is_judged).collect();
    let at = |end: StepIndex| at_inlet(result, end, &links[end], loads, damage);
    let mut terminals = parallel::map(ends.len(), PARALLEL_FROM, |index| at(ends[index]));
    result.requirements = requirements(result, &terminals);
    terminals.extend(unreached(result, &terminals, loads.water.tables, damage));
    result.terminals = worst_inlets(result, terminals);
}

fn with_demand(element: &Arc<Element>, demand: FixtureDemand) -> Terminal {
    /// So that the list of figures is allocated once.
    const FIGURES: usize = 9;
    let mut terminal = Terminal::new(element);
    terminal.figures.0.reserve_exact(FIGURES);
    terminal.figures.given(&REQUIRED_HEAD, demand.required.origin.of(demand.required.value.0));
    if let Ok(load) = demand.load {
        terminal.figures.given(&OWN_LOAD, load);
    }
    terminal
}

fn at_inlet(
    result: &NetworkResult,
    end: StepIndex,
    link: &Link,
    loads: &TreeLoads,
    damage: Option<MissingInput>,
) -> Terminal {
    let (element, demand, last) =
        (loads.tree.visits[link.visit].element, loads.demand_at(link.visit), &result.steps[end]);
    let (source, totals, mut terminal) = (&result.sources[last.source], last.totals, with_demand(element, demand));
    let elevation = link.feed.inlet.position.map(|position| position.z);
    let no_level = source.level.and_then(Result::err).map(|reason| MissingInput { element: source.element.id, reason });
    let no_elevation = elevation.err().map(|reason| MissingInput { element: element.id, reason });
    let on_the_way = || result.steps[totals.missing?].missing.first().copied();
    terminal.missing.extend(no_level.or(no_elevation).or_else(on_the_way).or(damage));
    terminal.ends.push(end);

    let (head, required) = (last.head().map(|head| head.0), demand.required.value.0);
    let (bound, upstream) = (result.head_bound(&terminal), last.upstream());
    let figures = &mut terminal.figures;
    figures.bounded(&ELEVATION, elevation.ok(), Bound::Exact);
    figures.bounded(&LOST_HEAD, Some(totals.lost), totals.lost_bound);
    figures.bounded(&PUMPED_HEAD, Some(totals.gained), totals.gained_bound);
    if !source.is_real() {
        figures.bounded(&SUPPLY_NEEDED, head.map(|head| required - head), bound.opposite());
        return terminal;
    }
    figures.bounded(&HEAD, head, bound);
    if let Some(level) = source.known_level() {
        let static_head = elevation.ok().map(|elevation| level.value.0 - elevation);
        let bound_at_rest = totals.gained_bound.plus(Bound::at_least_if(upstream.has_unset_reducer).opposite());
        figures.given(&WATER_LEVEL, level.origin.of(level.value.0));
        figures.bounded(&STATIC_HEAD, static_head, Bound::Exact);
        figures.bounded(&HEAD_AT_REST, static_head.map(|head| head + upstream.added_at_rest), bound_at_rest);
    }
    terminal.status = match head {
        Some(head) if head < required && totals.gained_bound == Bound::Exact => Status::Fail,
        Some(_) if terminal.missing.is_empty() => Status::Pass,
        _ => Status::Unknown,
    };
    terminal
}

fn requirements(result: &NetworkResult, terminals: &[Terminal]) -> Vec<SourceRequirement> {
    let of_terminal = |terminal: &Terminal| {
        let needed = terminal.figures.find(&SUPPLY_NEEDED)?;
        Some(SourceRequirement {
            source: result.source_of(terminal)?.clone(),
            terminal: terminal.element.clone(),
            head: Metres(needed.value),
            bound: needed.bound,
            missing: terminal.missing.first().copied(),
        })
    };
    let mut all: Vec<SourceRequirement> = terminals.iter().filter_map(of_terminal).collect();
    all.sort_by(|a, b| a.source.element.id.cmp(&b.source.element.id).then(b.head.0.total_cmp(&a.head.0)));
    let mut highest: Vec<SourceRequirement> = Vec::new();
    for other in all {
        let Some(kept) = highest.last_mut().filter(|kept| kept.source.element.id == other.source.element.id) else {
            highest.push(other);
            continue;
        };
        kept.missing = kept.missing.or(other.missing);
        if matches!(other.bound, Bound::AtLeast | Bound::Neither) {
            kept.bound = kept.bound.plus(Bound::AtLeast);
        }
    }
    highest
}

/// Those that no source reaches by one of their inlets, unless they are reckoned from an undeclared one.
fn unreached(
    result: &NetworkResult,
    reached: &[Terminal],
    tables: &WaterTables,
    damage: Option<MissingInput>,
) -> Vec<Terminal> {
    let supposed = reached.iter().filter(|terminal| result.real_source_of(terminal).is_none());
    let supposed: FxHashSet<_> = supposed.map(|terminal| terminal.element.id).collect();
    let terminal = |element: &Arc<Element>| {
        let obstacle = if element.ports.is_empty() { Obstacle::NoPorts } else { Obstacle::UnreachedInlet };
        let missing = vec![damage.unwrap_or(MissingInput::of(element, obstacle))];
        Terminal { missing, ..with_demand(element, tables.demand_of(element, None)) }
    };
    let elements = result.unsupplied.iter().flat_map(|group| &group.terminals);
    elements.filter(|element| !supposed.contains(&element.id)).map(terminal).collect()
}

/// One for each terminal: the worst verdict of its inlets, and the lowest head that is known.
fn worst_inlets(result: &NetworkResult, mut inlets: Vec<Terminal>) -> Vec<Terminal> {
    let rank = |head: Option<f64>| head.map_or(i64::MAX, |head| (head * 1e9) as i64);
    inlets.sort_by_cached_key(|inlet| {
        let head = inlet.figures.get(&HEAD);
        let supposed = result.last_step(inlet).filter(|_| head.is_none()).and_then(|last| Some(last.head()?.0));
        (inlet.element.id, rank(head), rank(supposed))
    });
    let mut terminals: Vec<Terminal> = Vec::with_capacity(inlets.len());
    for inlet in inlets {
        match terminals.last_mut().filter(|kept| kept.element.id == inlet.element.id) {
            None => terminals.push(inlet),
            Some(kept) if inlet.status < kept.status => {
                (kept.status, kept.missing) = (inlet.status, inlet.missing);
                let bound = result.head_bound(kept);
                kept.figures.add_bound(&HEAD, bound);
            }
            Some(_) => {}
        }
    }
    terminals
}
