//! Follows a network from one element: with the flow, against it, to another element or back to its source.

mod answer;
mod isolation;

pub use answer::Trace;

use crate::analysis::direction::{Directions, Sense};
use crate::analysis::subgraph::{End, Subgraph};
use crate::base::words;
use crate::model::{EntityRef, Labels};
use crate::network::{Element, Medium, Parts, Role};

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// The way back to what feeds it; for a structural member, the way down to a support.
    Source,
    Upstream,
    Downstream,
    PathTo(EntityRef),
    Isolate,
}

/// `None` if `from` is no element. `is_main` tells the elements at which the settings have a service enter the model.
pub fn trace(
    parts: &Parts,
    from: EntityRef,
    question: Question,
    labels: Labels,
    is_main: impl Fn(&Element) -> bool,
) -> Option<Trace> {
    let directions = Directions::around(parts, from)?;
    let elements = &directions.subgraph.elements;
    let mains: Vec<usize> = (0..elements.len()).filter(|&node| is_main(elements[node])).collect();
    let mut trace = match question {
        Question::Source => {
            to_main(&directions.subgraph, &mains, labels).unwrap_or_else(|| to_source(&directions, labels))
        }
        Question::Upstream => along(&directions, Sense::In, labels),
        Question::Downstream => along(&directions, Sense::Out, labels),
        Question::PathTo(to) => path(&directions.subgraph, parts.elements.get(to)?, labels),
        Question::Isolate => isolation::isolate(&directions, &mains, labels),
    };
    if trace.inferred_links > 0 {
        trace.notes.push(format!(
            "This relies on {}, which the file does not declare.",
            words::count(trace.inferred_links, "inferred link")
        ));
    }
    if trace.undecided_links > 0 {
        trace.notes.push(format!(
            "The direction of {} cannot be decided, so the trace follows either way there.",
            words::count(trace.undecided_links, "link")
        ));
    }
    Some(trace)
}

/// A trace keeps to its medium, ends at a fixture, and goes round a closed circuit no further than its heat source.
fn follow(directions: &Directions, sense: Sense) -> (Vec<usize>, Vec<Option<End>>) {
    let subgraph = &directions.subgraph;
    subgraph.search(&[0], |node, came_by, end| {
        let (element, found) = (subgraph.elements[node], directions.sense(end));
        let goes_on = came_by.is_none_or(|came_by| {
            let closes_circuit = element.role == Role::Equipment
                && !element.consumes_heat()
                && subgraph.links[end.link].medium == Some(Medium::Heating);
            let is_guess = !subgraph.conducts(node) && found == Sense::Undecided;
            subgraph.same_medium(came_by, end)
                && !element.is_fixture()
                && element.role != Role::Support
                && !closes_circuit
                && !is_guess
        });
        goes_on && (found == sense || found == Sense::Undecided)
    })
}

fn along(directions: &Directions, sense: Sense, labels: Labels) -> Trace {
    let (nodes, back) = follow(directions, sense);
    let (trace, way) =
        (Trace::directed(directions, &nodes, &back), if sense == Sense::In { "upstream" } else { "downstream" });
    Trace {
        summary: format!("{} {way} of {}", words::count(nodes.len() - 1, "element"), trace.elements[0].label(labels)),
        ..trace
    }
}

/// Whatever the ports' directions, as the analyses go. A tank on the way is a nearer source.
fn to_main(subgraph: &Subgraph, mains: &[usize], labels: Labels) -> Option<Trace> {
    let medium = subgraph.elements[*mains.first()?].medium;
    let (nodes, back) = subgraph.search(&[0], |node, _, end| {
        let element = subgraph.elements[node];
        let passes = node == 0 || element.role != Role::Terminal;
        passes && !element.is_open_tank() && subgraph.links[end.link].medium == medium
    });
    let is_source = |node: &usize| mains.contains(node) || subgraph.elements[*node].is_open_tank();
    let main = nodes.into_iter().find(is_source).filter(|node| mains.contains(node))?;
    let (start, end) = (subgraph.elements[0].label(labels), subgraph.elements[main].label(labels));
    let way = way_to(subgraph, main, &back);
    let summary = match way.len() {
        1 => format!("the settings have the main arrive at {start} itself"),
        _ => format!("{start} is fed by the main at {end}, {}", steps(&way)),
    };
    Some(Trace { summary, ..Trace::of(subgraph, &way, &back) })
}

fn steps(way: &[usize]) -> String {
    if way.len() > 2 { format!("over {}", words::count(way.len() - 2, "element")) } else { "directly".into() }
}

fn to_source(directions: &Directions, labels: Labels) -> Trace {
    let (subgraph, start) = (&directions.subgraph, directions.subgraph.elements[0]);
    let is_structural = start.role.is_structural();
    let (nodes, back) = follow(directions, if is_structural { Sense::Out } else { Sense::In });
    let is_circuit = |end: End| subgraph.links[end.link].medium == Some(Medium::Heating);
    let is_source = |node: &&usize| match subgraph.elements[**node].role {
        Role::Support => true,
        _ if subgraph.elements[**node].consumes_heat() && back[**node].is_none_or(is_circuit) => false,
        role => role == Role::Equipment && (**node > 0 || nodes.len() == 1),
    };
    // A pressure vessel hangs on a circuit without feeding it, and a fan stands in for an air handler.
    let is_vessel =
        |node: &&usize| matches!(subgraph.elements[**node].predefined(), Some("EXPANSION" | "PRESSUREVESSEL"));
    let moves_flow =
        |node: &&usize| matches!(subgraph.elements[**node].kind, "IfcFan" | "IfcPump" | "IfcFlowMovingDevice");
    let source =
        nodes.iter().filter(|node| !is_vessel(node)).find(is_source).or_else(|| nodes[1..].iter().find(moves_flow));
    let way = way_to(subgraph, *source.or(nodes.iter().rfind(|&&node| subgraph.conducts(node))).unwrap_or(&0), &back);
    let trace = Trace::directed(directions, &way, &back);
    let last = trace.elements[way.len() - 1].label(labels);
    let steps = steps(&way);
    match source {
        Some(0) => Trace {
            summary: format!("{last} is itself a {}", if is_structural { "support" } else { "source" }),
            ..trace
        },
        Some(_) if is_structural => Trace {
            summary: format!("{} is carried by {last}, {steps}", start.label(labels)),
            notes: vec!["This is the shortest load path; `--downstream` gives all that are as short.".into()],
            ..trace
        },
        Some(_) => Trace { summary: format!("{} is fed by {last}, {steps}", start.label(labels)), ..trace },
        None if is_structural => Trace {
            summary: format!("{} has no path to a support", start.label(labels)),
            ..Trace::of(subgraph, &[0], &back)
        },
        None => {
            let open = nodes.iter().flat_map(|&node| {
                subgraph.elements[node].ports.iter().filter(|port| port.is_open()).map(move |port| (port, node))
            });
            let inlets = open.filter(|(port, _)| port.direction != crate::network::Direction::Source).take(5);
            let notes = inlets.map(|(port, node)| {
                format!(
                    "The supply may break at open port {} of {}.",
                    labels.id(port.id),
                    subgraph.elements[node].label(labels)
                )
            });
            Trace {
                summary: format!("no source feeds {}: the way upstream ends at {last}", start.label(labels)),
                notes: notes.collect(),
                ..trace
            }
        }
    }
}

/// The shortest way, whatever the flow. One through pipework alone comes before one through a terminal or equipment.
fn path(subgraph: &Subgraph, to: &Element, labels: Labels) -> Trace {
    let from = subgraph.elements[0].label(labels);
    let Some(goal) = subgraph.node(to.id) else {
        return Trace {
            summary: format!("no path leads from {from} to {}: they are in different networks", to.label(labels)),
            ..Trace::default()
        };
    };
    let direct = subgraph.search(&[0], |node, _, _| node == 0 || subgraph.conducts(node)).1;
    let back = if direct[goal].is_some() { direct } else { subgraph.search(&[0], |_, _, _| true).1 };
    let way = way_to(subgraph, goal, &back);
    Trace {
        summary: format!("the path from {from} to {} has {}", to.label(labels), words::count(way.len(), "element")),
        ..Trace::of(subgraph, &way, &back)
    }
}

fn way_to(subgraph: &Subgraph, goal: usize, back: &[Option<End>]) -> Vec<usize> {
    let mut way: Vec<usize> =
        std::iter::successors(Some(goal), |&node| back[node].map(|end| subgraph.beyond(end))).collect();
    way.reverse();
    way
}
