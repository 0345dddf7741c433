//! Gives each element of a network a function: its own, or that of the nearest element that has one.

use crate::analysis::subgraph::Subgraph;
use crate::network::{Conduit, Element, Function};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// By node. `stated` gives the function of an element's IFC systems.
///
/// What a run says of itself comes first. Then terminals and equipment lend it their class, and only then is a bare
/// medium taken: it does not tell heating from cooling.
pub fn functions(subgraph: &Subgraph, stated: impl Fn(&Element) -> Option<Function>) -> Vec<Option<Function>> {
    let mut functions = vec![None; subgraph.elements.len()];
    let media = |node: usize| subgraph.ends(node).iter().filter_map(|end| subgraph.links[end.link].medium);
    let of_run = |node: usize| {
        let element = subgraph.elements[node];
        let typed = || element.ports.iter().find_map(|port| port.system_type.and(port.contents.function));
        subgraph.conducts(node).then(|| stated(element).or_else(typed)).flatten()
    };
    let of_class = |node: usize| Function::of_class(subgraph.elements[node].kind);
    let of_medium = |node: usize| {
        let element = subgraph.elements[node];
        let mut media = element.medium.into_iter().chain(media(node));
        media.find_map(|medium| Function::of_medium(medium).filter(|&function| can_serve(element, function)))
    };
    let of_device = |node: usize| stated(subgraph.elements[node]).or_else(|| of_class(node));
    let sources: [&dyn Fn(usize) -> Option<Function>; 3] = [&of_run, &of_device, &of_medium];
    for source in sources {
        let mut pending = VecDeque::new();
        for (node, function) in functions.iter_mut().enumerate().filter(|(_, function)| function.is_none()) {
            *function = source(node);
            pending.extend(function.map(|function| (node, function)));
        }
        while let Some((node, function)) = pending.pop_front() {
            for next in subgraph.ends(node).iter().map(|&end| subgraph.beyond(end)) {
                let fits = || media(next).all(|medium| function.medium().is_none_or(|own| own == medium));
                if functions[next].is_none()
                    && subgraph.conducts(next)
                    && can_serve(subgraph.elements[next], function)
                    && fits()
                {
                    functions[next] = Some(function);
                    pending.push_back((next, function));
                }
            }
        }
    }
    functions
}

/// The functions that an element of no IFC system has a part in. A terminal or equipment joins every run that reaches it.
pub fn served(subgraph: &Subgraph, functions: &[Option<Function>], node: usize) -> SmallVec<[Option<Function>; 2]> {
    let neighbours = subgraph.ends(node).iter().map(|&end| subgraph.beyond(end));
    let runs =
        neighbours.filter(|&next| !subgraph.conducts(node) && (subgraph.conducts(next) || functions[node].is_none()));
    let mut served: SmallVec<_> = runs.map(|next| functions[next]).collect();
    served.sort_unstable();
    served.dedup();
    if served.is_empty() {
        served.push(functions[node]);
    }
    served
}

/// The pipe on an air handler carries no air.
fn can_serve(element: &Element, function: Function) -> bool {
    Conduit::of_class(element.kind).zip(function.medium()).is_none_or(|(conduit, medium)| conduit.can_carry(medium))
}
