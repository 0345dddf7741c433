//! Links between ports, and how each is known.

use super::Port;
use crate::model::{EntityRef, Metres};

/// Names a port, or the stand-in for one that the file lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PortKey {
    /// The port, or the element that has the stand-in.
    pub id: EntityRef,
    /// The element that a stand-in leads to.
    pub towards: Option<EntityRef>,
}

/// One end of a link that no IfcRelConnectsPorts declares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    pub partner: PortKey,
    pub basis: Basis,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    /// An IfcRelConnectsPorts, or an IfcRelConnectsStructuralMember.
    Declared,
    /// One half of a declared link between two ports, which a segment with no ports lies along.
    Spanned,
    /// Two open ports meet, or the settings say that they do.
    Ports(Evidence),
    /// The bodies meet, and at least one has no port there.
    Bodies(Evidence),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    pub gap: Metres,
    pub confidence: Confidence,
    /// What keeps the confidence from being high.
    pub reservation: Option<&'static str>,
    /// The settings state the link.
    pub is_stated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confidence {
    Low,
    Medium,
    High,
}

pub struct Link<'a> {
    pub ports: [&'a Port; 2],
    pub basis: Basis,
}

impl From<EntityRef> for PortKey {
    fn from(id: EntityRef) -> PortKey {
        PortKey { id, towards: None }
    }
}

impl Basis {
    /// `None` for a link that the file declares.
    pub fn evidence(self) -> Option<Evidence> {
        match self {
            Basis::Declared | Basis::Spanned => None,
            Basis::Ports(evidence) | Basis::Bodies(evidence) => Some(evidence),
        }
    }

    pub fn is_inferred(self) -> bool {
        self.evidence().is_some()
    }
}

impl Evidence {
    pub(super) fn certain(gap: f64) -> Evidence {
        Evidence { gap: Metres(gap), confidence: Confidence::High, reservation: None, is_stated: false }
    }

    /// Lowers the confidence to `ceiling`, if it is higher.
    pub(super) fn doubted(self, ceiling: Confidence, reservation: &'static str) -> Evidence {
        if ceiling < self.confidence {
            Evidence { confidence: ceiling, reservation: Some(reservation), ..self }
        } else {
            self
        }
    }
}

impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_stated {
            return f.write_str("the word of the settings");
        }
        let confidence = ["low", "medium", "high"][self.confidence as usize];
        write!(
            f,
            "{confidence} confidence{}",
            self.reservation.map_or(String::new(), |reason| format!(", since {reason}"))
        )
    }
}
