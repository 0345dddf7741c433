//! The hierarchy of integrated, functional and technical systems, after Pauen, Frisch and van Treeck's IFC2TSO.
//!
//! A network is an integrated system if it serves several functions. Its elements of one function are a functional
//! system, and within that, those of one IFC system, or of none, are a technical system.

mod membership;
mod propagate;

pub use membership::{Subsystem, SystemMembership};

use super::subgraph::Subgraph;
use crate::model::EntityRef;
use crate::network::{Classifier, Clue, Duty, Element, Function, NetworkId, Parts, Role, System};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The systems of one network.
pub struct Hierarchy<'a> {
    pub network: NetworkId,
    pub size: usize,
    /// By function, with that of no known function last.
    pub functional: Vec<Functional<'a>>,
}

pub struct Functional<'a> {
    pub function: Option<Function>,
    /// Each element counts once.
    pub size: usize,
    /// By the id of the IFC system, with the elements of none last.
    pub technical: Vec<Technical<'a>>,
}

pub struct Technical<'a> {
    pub declared: Option<Rc<System>>,
    pub clue: Option<Clue>,
    pub duty: Duty,
    /// By ascending id. Equipment can be in several systems.
    pub members: Vec<&'a Element>,
}

/// An IFC system, and the function that it states.
type Stated = (Rc<System>, Option<(Function, Clue)>);

/// The largest first. `read` gives the IFC system of an id.
pub fn hierarchies<'a>(
    parts: &'a Parts,
    classifier: &Classifier,
    read: impl Fn(EntityRef) -> Option<System>,
) -> Vec<Hierarchy<'a>> {
    let mut stated: FxHashMap<EntityRef, Option<Stated>> = FxHashMap::default();
    // An ambiguous name does not hold where its runs are joined to the other thing that it can mean.
    let overruled = parts.elements.values().filter(|element| element.joined.medium.is_some());
    let overruled: FxHashSet<EntityRef> = overruled.flat_map(|element| element.systems.iter().copied()).collect();
    for &id in parts.elements.values().flat_map(|element| &element.systems) {
        stated.entry(id).or_insert_with(|| {
            let system = read(id)?;
            let contents = Some(classifier.of_system(&system));
            let contents = contents.filter(|own| own.alternative.is_none() || !overruled.contains(&id));
            Some((Rc::new(system), contents.and_then(|own| own.function.zip(own.clue))))
        });
    }
    let firsts = parts.network_of.iter().filter(|(element, network)| *element == network.0);
    let mut all: Vec<Hierarchy> = firsts
        .filter_map(|(element, _)| Subgraph::around(parts, *element, usize::MAX))
        .filter(|subgraph| {
            subgraph.elements.len() >= classifier.min_size() && !subgraph.elements[0].role.is_structural()
        })
        .map(|subgraph| Hierarchy::of(&subgraph, classifier, |id| stated.get(&id)?.as_ref()))
        .collect();
    all.sort_by_key(|hierarchy| Reverse(hierarchy.size));
    all
}

impl<'a> Hierarchy<'a> {
    fn of<'s>(
        subgraph: &Subgraph<'a>,
        classifier: &Classifier,
        stated: impl Fn(EntityRef) -> Option<&'s Stated>,
    ) -> Hierarchy<'a> {
        let functions =
            propagate::functions(subgraph, |element| element.systems.iter().find_map(|&id| Some(stated(id)?.1?.0)));
        let (mut declared, mut undeclared) = (BTreeMap::<_, Vec<usize>>::new(), BTreeMap::<_, Vec<usize>>::new());
        for (node, element) in subgraph.elements.iter().enumerate() {
            for &id in element.systems.iter() {
                declared.entry(id).or_default().push(node);
            }
            if element.systems.is_empty() {
                for function in propagate::served(subgraph, &functions, node) {
                    undeclared.entry(function).or_default().push(node);
                }
            }
        }
        let declared = declared.into_iter().filter_map(|(id, nodes)| {
            let (system, function) = stated(id)?;
            let function = function.or_else(|| Some((commonest(subgraph, &functions, &nodes)?, Clue::Elements)));
            Some((Some(system.clone()), function, nodes))
        });
        let undeclared = undeclared
            .into_iter()
            .map(|(function, nodes)| (None, function.map(|function| (function, Clue::Elements)), nodes));
        let mut by_function: BTreeMap<_, Vec<Technical>> = BTreeMap::new();
        for (declared, function, nodes) in declared.chain(undeclared) {
            let mut members: Vec<&Element> = nodes.iter().map(|&node| &**subgraph.elements[node]).collect();
            members.sort_unstable_by_key(|member| member.id);
            let (function, clue) = function.unzip();
            let duty = classifier.duty(declared.as_deref(), &members);
            by_function.entry((function.is_none(), function)).or_default().push(Technical {
                declared,
                clue,
                duty,
                members,
            });
        }
        let functional = by_function.into_iter().map(|((_, function), technical)| {
            let mut ids: Vec<_> = technical.iter().flat_map(|own| &own.members).map(|member| member.id).collect();
            ids.sort_unstable();
            ids.dedup();
            Functional { function, size: ids.len(), technical }
        });
        Hierarchy {
            network: NetworkId(subgraph.elements[0].id),
            size: subgraph.elements.len(),
            functional: functional.collect(),
        }
    }

    /// Otherwise its one functional system is the top of it.
    pub fn is_integrated(&self) -> bool {
        self.functional.len() > 1
    }
}

impl Functional<'_> {
    /// `heating`, or `unclassified`.
    pub fn name(&self) -> &'static str {
        self.function.map_or("unclassified", Function::name)
    }
}

/// Equipment has a say only where nothing else has, since it stands between systems.
fn commonest(subgraph: &Subgraph, functions: &[Option<Function>], nodes: &[usize]) -> Option<Function> {
    let mut votes: BTreeMap<Function, [usize; 2]> = BTreeMap::new();
    for (node, function) in nodes.iter().filter_map(|&node| Some((node, functions[node]?))) {
        votes.entry(function).or_default()[usize::from(subgraph.elements[node].role == Role::Equipment)] += 1;
    }
    Some(votes.into_iter().max_by_key(|(_, votes)| *votes)?.0)
}
