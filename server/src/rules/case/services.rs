//! The cases of the rules on ports, links, elements and networks.

use super::{Check, run};
use crate::analysis::breaks::Approach;
use crate::analysis::subnetwork::Subnetwork;
use crate::analysis::systems::{Subsystem, SystemMembership};
use crate::analysis::{Discipline, Layout, NetworkResult, Tables};
use crate::model::{EntityRef, FileTable, Metres};
use crate::network::{Element, Inference, Network, Parts, Port, Scope, System};
use crate::rules::{Finding, Location, RULES, Report, Severity};
use std::sync::Arc;

/// Facts about the whole model. When one changes, every port and network is checked again.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Context {
    pub has_drainage: bool,
    pub has_water_source: bool,
    pub has_declared_outfall: bool,
    /// Some terminal or equipment is connected.
    pub has_served_network: bool,
    pub has_support: bool,
    /// Some element is in a system.
    pub has_systems: bool,
    pub scope: Scope,
    /// Of the element's own file. Only the case of an element has it.
    pub length_unit_is_doubtful: bool,
}

/// It runs again when the port, its owner, or a port or element that it is linked to changes.
pub struct PortCase<'a> {
    pub port: &'a Port,
    pub owner: Option<&'a Element>,
    pub parts: &'a Parts,
    pub inference: &'a Inference,
    /// A declared street main arrives at its element.
    pub is_main: bool,
    /// The settings name its element as the source or outfall of another service.
    pub is_source: bool,
    /// A heating or cooling circuit enters or leaves the model at its element.
    pub is_open_main: bool,
    pub tolerance: Metres,
    pub context: Context,
}

/// A declared link between the ports of two elements.
pub struct LinkCase<'a> {
    /// Its first IfcRelConnectsPorts.
    pub id: EntityRef,
    pub ports: [&'a Port; 2],
    pub elements: [&'a Element; 2],
    pub tolerance: Metres,
}

/// It runs again when the element or one that it is linked to changes.
pub struct ElementCase<'a> {
    pub element: &'a Element,
    pub parts: &'a Parts,
    /// A service enters or leaves the model at it.
    pub is_boundary: bool,
    pub context: Context,
}

pub struct NetworkCase<'a> {
    pub network: &'a Network<'a>,
    /// Empty if the model has no systems, or the network is too small to be one.
    pub membership: &'a SystemMembership,
    pub context: Context,
}

/// A system that is in several networks. It runs again when the system or one of those changes.
pub struct SystemCase<'a> {
    pub system: &'a System,
    pub subsystems: &'a [&'a Subsystem],
    pub context: Context,
}

pub struct ResultCase<'a> {
    pub result: &'a Arc<NetworkResult>,
    pub discipline: &'static dyn Discipline,
    pub tables: &'a Tables,
    pub parts: &'a Parts,
    pub context: Context,
}

pub struct BreakCase<'a> {
    /// It has terminals.
    pub subnetwork: &'a Subnetwork,
    /// To what is served, the likeliest break first.
    pub approaches: &'a [Approach],
    /// The model has a source of its medium.
    pub has_source: bool,
    pub parts: &'a Parts,
}

impl PortCase<'_> {
    /// With the links of which this is the lower port.
    pub fn run(&self, files: &FileTable) -> Vec<Finding> {
        let mut findings = Vec::new();
        run!(Port, self, files, &mut findings);
        for finding in findings.iter_mut() {
            finding.element = self.port.owner;
        }
        let firsts = self.port.connections.chunk_by(|a, b| a.0 == b.0).map(|alike| alike[0]);
        for (partner, id) in firsts.filter(|&(partner, _)| partner >= self.port.id) {
            let other = self.parts.ports.get(partner).zip(self.parts.owner_of(partner));
            if let Some((owner, (port, element))) = self.owner.zip(other) {
                run!(
                    Link,
                    &LinkCase { id, ports: [self.port, port], elements: [owner, element], tolerance: self.tolerance },
                    files,
                    &mut findings
                );
            }
        }
        findings
    }
}

impl ResultCase<'_> {
    pub fn run(&self, files: &FileTable) -> Vec<Finding> {
        let mut findings = Vec::new();
        for &rule in RULES {
            for check in rule.checks {
                let report = &mut Report { rule, files, findings: &mut findings };
                match check {
                    Check::Result(discipline, check) if discipline.owns(self.result) => check(self, report),
                    Check::EveryResult(check) => check(self, report),
                    _ => {}
                }
            }
        }
        findings
    }

    pub fn layout(&self) -> Layout {
        self.discipline.layout(self.tables)
    }
}

impl LinkCase<'_> {
    /// `pipe #1 (Tag 2) and bend #3 (Tag 4)`.
    pub fn both_ends(&self, report: &Report) -> String {
        let labels = report.labels(self.id);
        format!("{} and {}", self.elements[0].label(labels), self.elements[1].label(labels))
    }

    /// A finding on the relationship, with both ports as related.
    pub fn report<'r>(&self, report: &'r mut Report, severity: Severity, message: String) -> &'r mut Finding {
        let labels = report.labels(self.id);
        let finding = report.add(severity, Location::Head(self.id), message);
        for (port, element) in self.ports.iter().zip(self.elements) {
            finding.relate(port.id, format!("the port of {}", element.short_label(labels)));
        }
        finding.element = Some(self.elements[0].id);
        finding
    }
}
