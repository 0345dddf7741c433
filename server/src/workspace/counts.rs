//! Counts kept as elements come and go, so that a fact about the whole model costs an edit nothing.

use super::Settings;
use super::tags::TagCounts;
use crate::analysis::disciplines::drainage;
use crate::model::EntityRef;
use crate::network::{Basis, Element, Medium, Parts, Role, Scale, Scope};
use crate::rules::{Context, Portless, UnbelievableSizes};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct ModelCounts {
    /// By the rank of the file, since each has its own exporter.
    portless: Vec<Portless>,
    tags: Vec<TagCounts>,
    scales: Vec<Scales>,
    drains: usize,
    water_sources: usize,
    outfalls: usize,
    served: usize,
    supports: usize,
    in_systems: usize,
}

/// The segments of one file, by what they say of its length unit.
#[derive(Clone, Default)]
struct Scales {
    ordinary: usize,
    unbelievable: BTreeSet<EntityRef>,
}

impl ModelCounts {
    pub fn new(files: usize) -> ModelCounts {
        let (portless, tags) = (0..files).map(|_| (Portless::default(), TagCounts::default())).unzip();
        ModelCounts { portless, tags, scales: vec![Scales::default(); files], ..ModelCounts::default() }
    }

    pub fn portless(&self, rank: usize) -> &Portless {
        &self.portless[rank]
    }

    pub fn tags(&self, rank: usize) -> &TagCounts {
        &self.tags[rank]
    }

    /// Only if they are most of the file's segments.
    pub fn unbelievable_sizes<'a>(&self, rank: usize, parts: &'a Parts) -> Option<UnbelievableSizes<'a>> {
        let Scales { ordinary, unbelievable } = &self.scales[rank];
        let (first, count) = (parts.elements.get(*unbelievable.first()?)?, unbelievable.len());
        (count > *ordinary).then_some(UnbelievableSizes { first, count, segments: count + ordinary })
    }

    pub fn replace(&mut self, old: Option<&Element>, new: Option<&Element>, settings: &Settings) {
        if let Some(old) = old {
            self.count(old, -1, settings);
        }
        if let Some(new) = new {
            self.count(new, 1, settings);
        }
    }

    /// Of each file.
    pub fn scopes(&self) -> Vec<Scope> {
        let scope = |Portless { kinds: [segments, fittings, _], .. }: &Portless| {
            Scope::for_share(segments.without.len() + fittings.without.len(), segments.all + fittings.all)
        };
        let has_whole = self.portless.iter().any(|file| scope(file) == Scope::Whole);
        let widened = |scope| if has_whole && scope == Scope::Lacking { Scope::OpenEnds } else { scope };
        self.portless.iter().map(scope).map(widened).collect()
    }

    pub fn context(&self) -> Context {
        Context {
            has_drainage: self.drains > 0,
            has_water_source: self.water_sources > 0,
            has_declared_outfall: self.outfalls > 0,
            has_served_network: self.served > 0,
            has_support: self.supports > 0,
            has_systems: self.in_systems > 0,
            scope: self.scopes().into_iter().find(|&scope| scope == Scope::Whole).unwrap_or_default(),
            length_unit_is_doubtful: false,
        }
    }

    fn count(&mut self, element: &Element, step: isize, settings: &Settings) {
        let add = |count: &mut usize, amount: usize| *count = count.wrapping_add_signed(step * amount as isize);
        let drains = element.role == Role::Segment
            && element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Drainage));
        add(&mut self.drains, drains.into());
        add(&mut self.water_sources, settings.tables.water.is_source(element).into());
        add(&mut self.outfalls, settings.tables.inputs(&drainage::INPUTS).is_declared_source(element).into());
        add(
            &mut self.served,
            (matches!(element.role, Role::Terminal | Role::Equipment) && element.is_connected()).into(),
        );
        add(&mut self.supports, (element.role == Role::Support).into());
        add(&mut self.in_systems, (!element.systems.is_empty()).into());
        self.tags[element.id.file.index()].count(element, step > 0);
        let scales = &mut self.scales[element.id.file.index()];
        match element.scale() {
            Some(Scale::Ordinary) => add(&mut scales.ordinary, 1),
            Some(Scale::Unbelievable) if step > 0 => _ = scales.unbelievable.insert(element.id),
            Some(Scale::Unbelievable) => _ = scales.unbelievable.remove(&element.id),
            None => {}
        }
        let portless = &mut self.portless[element.id.file.index()];
        let joints = element.ports.iter().flat_map(|port| &port.joints);
        add(
            &mut portless.rebuilt_ends,
            joints.filter(|joint| matches!(joint.basis, Basis::Bodies(_) | Basis::Spanned)).count(),
        );
        let kind = &mut portless.kinds
            [[Role::Segment, Role::Fitting].iter().position(|&role| role == element.role).unwrap_or(2)];
        add(&mut kind.all, (element.is_portless() || !element.own_ports().is_empty()).into());
        if element.is_portless() {
            if step > 0 {
                kind.without.insert(element.id);
            } else {
                kind.without.remove(&element.id);
            }
        }
    }
}
