//! What elements get from beyond their own instances: aliases from the settings, inferred links, and their neighbours.

use super::Derived;
use crate::model::Model;
use crate::network::{Element, Port, joined};
use crate::workspace::Settings;
use std::sync::Arc;

impl Derived {
    pub(super) fn give_aliases(&mut self, models: &[Model], settings: &Settings) {
        let aliases = self.setting_uses.aliases(models, &self.parts);
        let before = std::mem::replace(&mut self.aliased, aliases.keys().copied().collect());
        for id in before.into_iter().chain(aliases.keys().copied()) {
            let own = aliases.get(&id).map_or(&[][..], Vec::as_slice);
            let Some(element) = self.parts.elements.get(id).filter(|element| *element.aliases != *own) else {
                continue;
            };
            let element = Element { aliases: own.into(), ..Element::clone(element) };
            self.set_element(id, Some(Arc::new(element)), settings);
        }
    }

    pub(super) fn infer_links(&mut self, models: &[Model], settings: &Settings) {
        let (ports, elements) = (std::mem::take(&mut self.stale.unpaired), std::mem::take(&mut self.stale.unjoined));
        let stated = self.joining.stated_links(models, &self.parts, &settings.federation, &self.setting_uses);
        let matching = settings.federation.matching(settings.tolerance, models.len() > 1);
        let inferred = self.inference.update(&self.parts, &ports, &elements, &stated, matching);
        for element in inferred.elements {
            self.set_element_and_ports(element, settings);
        }
        for &id in &inferred.disturbed {
            let faces = self.inference.facing(&self.parts, id).map(Box::new);
            let Some(port) = self.parts.ports.get(id).filter(|port| port.faces != faces) else { continue };
            let port = Arc::new(Port { faces, ..Port::clone(port) });
            match self.parts.owner_of(id) {
                Some(owner) => self.set_element_and_ports(owner.with_port(port), settings),
                None => _ = self.parts.set_port(id, Some(port)),
            }
        }
        self.stale.port_findings.extend(inferred.disturbed);
    }

    fn set_element_and_ports(&mut self, element: Element, settings: &Settings) {
        for port in element.own_ports() {
            self.parts.set_port(port.id, Some(port.clone()));
        }
        self.set_element(element.id, Some(Arc::new(element)), settings);
    }

    pub(super) fn update_neighbours(&mut self, settings: &Settings) {
        let changed = self.stale.nodes.union(&self.stale.element_findings).copied();
        for (element, joined) in joined::update(&self.parts, &settings.vocabulary.classifier, changed) {
            self.set_element(element.id, Some(Arc::new(Element::clone(&element).with_joined(joined))), settings);
        }
        self.is_loaded = true;
    }
}
