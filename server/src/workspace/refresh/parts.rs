//! Ports, elements and shapes as facts. They are kept in `Parts`, which snapshots share.

use super::Derived;
use super::kind::Kind;
use crate::model::{EntityRef, Model, Reader};
use crate::network::{Element, Port, Shape};
use crate::schema::Class;
use crate::workspace::Settings;
use std::fmt::Debug;
use std::sync::Arc;

#[derive(Default)]
pub struct Ports;

impl Kind for Ports {
    type Fact = Arc<Port>;

    fn is_about(&self, _: &Model, class: &Class) -> bool {
        class.is("IfcPort")
    }

    fn read(derived: &Derived, reader: &Reader, id: EntityRef, settings: &Settings) -> Option<Arc<Port>> {
        let new = Port::read(reader, &settings.vocabulary.classifier, id)?;
        // Inferred links are kept until they are inferred again, so that a port that reads the same is no change.
        let old = derived.parts.ports.get(id).filter(|old| old.owner == new.owner);
        let (joints, faces) = old.map(|old| (old.joints.clone(), old.faces.clone())).unwrap_or_default();
        Some(Arc::new(Port { joints, faces, ..new }))
    }

    fn store(derived: &mut Derived, id: EntityRef, port: Option<Arc<Port>>, _: &[Model], _: &Settings) {
        let Derived { parts, facts, stale, work, .. } = derived;
        work.ports_derived += 1;
        let Some(versions) = parts.set_port(id, port) else { return };
        for port in versions.iter().flatten() {
            match port.owner {
                Some(owner) => facts.elements.outdate([owner]),
                // A port with no owner is in no node, but its doubt is in its partners' nodes.
                None => stale.nodes.extend(port.partners().filter_map(|partner| parts.ports.get(partner)?.owner)),
            }
            stale.port_findings.extend(port.partners());
        }
        stale.port_findings.insert(id);
        stale.unpaired.insert(id);
    }

    fn stored(derived: &Derived) -> impl Iterator<Item = impl Debug> {
        derived.parts.ports.values()
    }
}

#[derive(Default)]
pub struct Elements;

impl Kind for Elements {
    type Fact = Arc<Element>;

    /// Anything else that owns a port is an element too, and is outdated by that port.
    fn is_about(&self, _: &Model, class: &Class) -> bool {
        Element::is_tracked(class)
    }

    fn read(derived: &Derived, reader: &Reader, id: EntityRef, settings: &Settings) -> Option<Arc<Element>> {
        let new = Element::read(reader, &settings.vocabulary, id, derived.parts.ports_of(id))?;
        // What it is joined to and what the settings call it are kept until they are worked out again.
        let old = derived.parts.elements.get(id);
        let (joined, aliases) = old.map(|old| (old.joined, old.aliases.clone())).unwrap_or_default();
        Some(Arc::new(Element { aliases, ..new.with_joined(joined) }))
    }

    fn store(derived: &mut Derived, id: EntityRef, element: Option<Arc<Element>>, _: &[Model], settings: &Settings) {
        derived.work.elements_derived += 1;
        let wants_shape = element.as_ref().is_some_and(|element| derived.wants_shape(element));
        let old = derived.parts.elements.get(id).cloned();
        if !derived.set_element(id, element, settings) {
            return;
        }
        // The ports that it has now are paired anew along with it.
        let ports = old.iter().flat_map(|old| old.own_ports()).filter(|port| port.is_undeclared());
        derived.stale.unpaired.extend(ports.map(|port| port.id));
        derived.stale.unjoined.insert(id);
        if wants_shape || derived.parts.shapes.get(id).is_some() {
            derived.facts.shapes.outdate([id]);
        }
    }

    fn stored(derived: &Derived) -> impl Iterator<Item = impl Debug> {
        derived.parts.elements.values()
    }
}

#[derive(Default)]
pub struct Shapes;

impl Kind for Shapes {
    type Fact = Arc<Shape>;

    /// The element decides whether its shape is read, whatever its class.
    fn is_about(&self, _: &Model, _: &Class) -> bool {
        false
    }

    fn read(derived: &Derived, reader: &Reader, id: EntityRef, _: &Settings) -> Option<Arc<Shape>> {
        let element = derived.parts.elements.get(id).filter(|element| derived.wants_shape(element))?;
        Shape::read(reader, element).map(Arc::new)
    }

    fn store(derived: &mut Derived, id: EntityRef, shape: Option<Arc<Shape>>, _: &[Model], _: &Settings) {
        if derived.parts.shapes.get(id) == shape.as_ref() {
            return;
        }
        derived.stale.unjoined.insert(id);
        match shape {
            Some(shape) => derived.parts.shapes.set((id, shape)),
            None => _ = derived.parts.shapes.remove(id),
        }
    }

    fn stored(derived: &Derived) -> impl Iterator<Item = impl Debug> {
        derived.parts.shapes.iter()
    }
}

impl Derived {
    fn wants_shape(&self, element: &Element) -> bool {
        self.scopes[element.id.file.index()].includes(element)
    }

    /// Returns whether it differs from the one before.
    pub(super) fn set_element(&mut self, id: EntityRef, element: Option<Arc<Element>>, settings: &Settings) -> bool {
        let Some([old, new]) = self.parts.set_element(id, element) else { return false };
        self.joining.count(old.as_deref(), new.as_deref());
        self.counts.replace(old.as_deref(), new.as_deref(), settings);
        if let Some(old) = &old {
            self.setting_uses.count(old, false);
        }
        if let Some(new) = &new {
            self.setting_uses.count(new, true);
        }
        self.stale.nodes.insert(id);
        self.stale.element_findings.insert(id);
        // A rule on a link names both elements. At a first load they are all stale already.
        for port in old.iter().chain(&new).flat_map(|element| &element.ports).filter(|_| self.is_loaded) {
            self.stale.port_findings.extend(port.entity());
            for partner in port.links().map(|joint| joint.partner) {
                if partner.towards.is_none() {
                    self.stale.port_findings.insert(partner.id);
                }
                self.stale.element_findings.extend(self.parts.port(partner).and_then(|partner| partner.owner));
            }
        }
        true
    }
}
