//! Tells vents from drains, so that a vent that joins two drains makes no ring of them.

use crate::analysis::walk::{linked_ports, open_ports};
use crate::model::EntityRef;
use crate::network::{Element, Hop, Medium, Network, Port, PortKey, Role};
use glam::DVec3;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

/// The links that close a ring and that no waste water can reach.
#[derive(Default)]
pub struct VentLinks {
    pub links: FxHashSet<[PortKey; 2]>,
    /// The elements on both sides of them.
    pub ends: FxHashSet<EntityRef>,
}

impl VentLinks {
    /// `is_fixture` tells where waste water starts.
    pub fn of(network: &Network, is_fixture: impl Fn(&Element) -> bool) -> VentLinks {
        let (wet, mut vents) = (wet_links(network, &is_fixture), VentLinks::default());
        let conducts = |node: usize| !is_fixture(network.element(node));
        let mut links: Vec<(usize, Hop)> = Vec::new();
        for node in (0..network.size()).filter(|&node| conducts(node)) {
            let onward = drain_hops(network, node).filter(|hop| hop.ids[0] < hop.ids[1] && conducts(hop.to));
            links.extend(onward.map(|hop| (node, hop)));
        }
        // Whatever closes a ring last is left out, and that is to be its highest dry link.
        let level = |hop: &Hop| hop.own.position.map_or(i64::MAX, |at| (at.z * 1000.0) as i64);
        links.sort_by_cached_key(|(_, hop)| (!wet.contains(&hop.link()), level(hop), hop.link()));
        let mut joined = UnionFind::new(network.size());
        for (node, hop) in links {
            if !joined.union(node, hop.to) && !wet.contains(&hop.link()) {
                vents.links.insert(hop.link());
                vents.ends.extend([node, hop.to].map(|end| network.id_at(end)));
            }
        }
        vents
    }
}

/// A vent pipe, a cowl, an air admittance valve, or a pipe that is open at its top.
pub fn is_vent(element: &Element) -> bool {
    let is_top = |open: &Port| linked_ports(element, Medium::Drainage).any(|other| rises_steeply(other, open));
    let far_end_is_top = || match (&element.ports[..], &element.centre_line) {
        ([port], Some(line)) => port
            .position
            .is_ok_and(|at| line.ends.iter().any(|end| end.z - at.z > (*end - at).truncate().length() + 0.01)),
        _ => false,
    };
    element.kind == "IfcStackTerminal"
        || element.kind == "IfcValve"
            && (element.ports.len() == 1 || matches!(element.predefined(), Some("ANTIVACUUM" | "AIRRELEASE")))
        || element.first_ports().any(is_vent_port)
        || element.is_ductwork() && open_ports(element, Medium::Drainage).any(is_top)
        || far_end_is_top()
}

pub fn is_vent_port(port: &Port) -> bool {
    port.system_type == Some("VENT")
}

/// Those that water from a fixture reaches without entering a vent's port or climbing an upright pipe.
fn wet_links(network: &Network, is_fixture: &impl Fn(&Element) -> bool) -> FxHashSet<[PortKey; 2]> {
    let fixtures = (0..network.size()).filter(|&node| is_fixture(network.element(node)));
    let mut pending: Vec<Hop> = fixtures.flat_map(|node| drain_hops(network, node)).collect();
    let (mut wet, mut left_by) = (FxHashSet::default(), vec![None; network.size()]);
    while let Some(hop) = pending.pop() {
        if is_vent_port(hop.own) || is_vent_port(hop.other) {
            continue;
        }
        wet.insert(hop.link());
        // Each link is taken once from each side, however many ways lead to it.
        let exits: &mut Vec<Hop> = left_by[hop.to].get_or_insert_with(|| drain_hops(network, hop.to).collect());
        let climbs = |exit: &Hop| network.role(hop.to) == Role::Segment && rises_steeply(hop.other, exit.own);
        pending.extend(exits.extract_if(.., |exit| exit.ids[0] != hop.ids[1] && !climbs(exit)));
    }
    wet
}

fn drain_hops<'a>(network: &Network<'a>, node: usize) -> impl Iterator<Item = Hop<'a>> + use<'a> {
    let hops = network.hops(node).into_iter();
    hops.filter(|hop| hop.media.iter().flatten().all(|&medium| medium == Medium::Drainage))
}

fn rises_steeply(from: &Port, to: &Port) -> bool {
    let rise: Option<DVec3> = from.position.ok().zip(to.position.ok()).map(|(from, to)| to - from);
    rise.is_some_and(|rise| rise.z > rise.truncate().length())
}
