//! Counts kept as elements come and go, so that a fact about the whole model costs an edit nothing.

use super::Settings;
use crate::network::{Basis, Element, Medium, Role, Scope, Service};
use crate::rules::{Context, Portless};

#[derive(Default)]
pub struct Census {
    pub portless: Portless,
    drains: usize,
    water_sources: usize,
    outfalls: usize,
    served: usize,
    supports: usize,
}

impl Census {
    pub fn replace(&mut self, old: Option<&Element>, new: Option<&Element>, settings: &Settings) {
        for (element, step) in [(old, -1), (new, 1)] {
            element.into_iter().for_each(|element| self.count(element, step, settings));
        }
    }

    pub fn scope(&self) -> Scope {
        let [segments, fittings, _] = &self.portless.kinds;
        Scope::for_share(segments.without.len() + fittings.without.len(), segments.all + fittings.all)
    }

    pub fn context(&self) -> Context {
        Context {
            has_drainage: self.drains > 0,
            has_water_source: self.water_sources > 0,
            has_declared_outfall: self.outfalls > 0,
            has_served_network: self.served > 0,
            has_support: self.supports > 0,
            scope: self.scope(),
        }
    }

    fn count(&mut self, element: &Element, step: isize, settings: &Settings) {
        let add = |count: &mut usize, amount: usize| *count = count.wrapping_add_signed(step * amount as isize);
        let drains = element.role == Role::Segment
            && element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Drainage));
        add(&mut self.drains, drains.into());
        add(&mut self.water_sources, settings.water.is_source(element).into());
        add(&mut self.outfalls, settings.services.inputs(Service::Drainage).is_declared_source(element).into());
        add(
            &mut self.served,
            (matches!(element.role, Role::Terminal | Role::Equipment) && element.is_connected()).into(),
        );
        add(&mut self.supports, (element.role == Role::Support).into());
        let joints = element.ports.iter().flat_map(|port| &port.joints);
        add(&mut self.portless.rebuilt_ends, joints.filter(|joint| matches!(joint.basis, Basis::Bodies(_))).count());
        let kind = &mut self.portless.kinds
            [[Role::Segment, Role::Fitting].iter().position(|&role| role == element.role).unwrap_or(2)];
        add(&mut kind.all, (element.is_portless() || !element.own_ports().is_empty()).into());
        if element.is_portless() {
            _ = if step > 0 { kind.without.insert(element.id) } else { kind.without.remove(&element.id) };
        }
    }
}
