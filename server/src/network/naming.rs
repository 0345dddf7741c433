//! What messages call an element.

use super::{Element, Role};
use crate::base::words;
use crate::model::Labels;

impl Element {
    /// What a person would call it: `shower`, `pipe`, `space heater`.
    pub fn noun(&self) -> String {
        if let Some(recognised) = self.recognised {
            return recognised.noun().into();
        }
        let common = match (self.kind, self.predefined()) {
            ("IfcSanitaryTerminal", Some("WASHHANDBASIN")) => "basin",
            ("IfcSanitaryTerminal", Some("TOILETPAN" | "WCSEAT")) => "WC",
            ("IfcSanitaryTerminal", Some("SANITARYFOUNTAIN")) => "fountain",
            ("IfcElectricAppliance", Some("WASHINGMACHINE")) => "washing machine",
            ("IfcSanitaryTerminal", Some(given)) | (_, Some(given @ ("BEND" | "DISHWASHER"))) => {
                return given.to_ascii_lowercase();
            }
            ("IfcPipeFitting" | "IfcDuctFitting", Some("JUNCTION")) => "tee",
            ("IfcPipeSegment", _) => "pipe",
            ("IfcDuctSegment", _) => "duct",
            ("IfcCableSegment", _) => "cable",
            ("IfcElectricDistributionBoard" | "IfcDistributionBoard" | "IfcElectricDistributionPoint", _) => "board",
            ("IfcDistributionChamberElement", _) => "chamber",
            ("IfcElectricAppliance", _) if self.role == Role::Equipment => "water heater",
            _ if self.role == Role::Support => "support",
            _ if self.is_tap() => "tap",
            _ if self.role == Role::Proxy => "proxy",
            _ => {
                let spaced =
                    self.kind.trim_start_matches("Ifc").trim_start_matches("Structural").chars().flat_map(|c| {
                        c.is_ascii_uppercase().then_some(' ').into_iter().chain([c.to_ascii_lowercase()])
                    });
                return spaced.skip_while(|&c| c == ' ').collect();
            }
        };
        common.into()
    }

    /// `shower #18213`.
    pub fn short_label(&self, labels: Labels) -> String {
        format!("{} {}", self.noun(), labels.id(self.id))
    }

    /// `shower #18213 (Tag 436408)`: with what to search for in the authoring tool.
    pub fn label(&self, labels: Labels) -> String {
        match (&self.tag, &self.name) {
            (Some(tag), _) => format!("{} (Tag {})", self.short_label(labels), words::excerpt(tag, 40)),
            (None, Some(name)) => format!("{} (\"{}\")", self.short_label(labels), words::excerpt(name, 40)),
            (None, None) => self.short_label(labels),
        }
    }
}
