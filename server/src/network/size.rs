//! How large a segment is.

use super::vocabulary::{Family, Term, Vocabulary};
use super::{PipeMaterial, Port};
use crate::model::{Cause, Instance, Known, Metres, Origin, Quantity, Reader, Sourced};
use std::sync::Arc;

/// At least one of the two diameters is given.
#[derive(Clone, Debug, PartialEq)]
pub struct PipeSize {
    pub outer: Option<Sourced<Metres>>,
    pub bore: Option<Sourced<Metres>>,
    pub material: Option<PipeMaterial>,
}

/// The outside of a segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Round(Metres),
    /// The longer side first.
    Rectangular([Metres; 2]),
}

/// Sizes that differ by less than this share are one nominal size, as in copper and steel.
const SAME_SIZE: f64 = 0.08;

impl PipeSize {
    /// Stated diameters come first, then the family's, then the profile, then the nominal diameter.
    pub(super) fn read(
        reader: &Reader,
        vocabulary: &Vocabulary,
        pipe: &Instance,
        family: Option<&Family>,
    ) -> Known<PipeSize> {
        let stated = vocabulary.sizes(reader, pipe);
        let length = |term| Ok(stated.value(term, Quantity::Length)?.map(|found| found.origin.of(Metres(found.value))));
        let of_family = |length: fn(&Family) -> Option<Metres>| {
            family.and_then(length).map(|length| Origin::Setting("water.families").of(length))
        };
        let material = match family.and_then(|family| family.material) {
            Some(name) => Some(PipeMaterial { name, is_from_name: false }),
            None => {
                let said: Vec<String> =
                    reader.material_name(pipe)?.into_iter().chain(stated.texts(Term::Material)).collect();
                let of_type = reader.type_object(pipe).ok().flatten().and_then(|found| found.get("Name").text());
                PipeMaterial::of(&said, &Vec::from_iter(of_type.into_iter().chain(pipe.get("Name").text())))
            }
        };
        let mut size = PipeSize {
            outer: length(Term::OuterDiameter)?.or(of_family(|family| family.outer)),
            bore: length(Term::InnerDiameter)?.or(of_family(|family| family.bore)),
            material,
        };
        let (inner, nominal) =
            (size.bore.map(|bore| bore.value), length(Term::NominalDiameter)?.map(|nominal| nominal.value));
        if size.outer.is_some() {
            return Ok(size);
        }
        match reader.round_section(pipe) {
            // Some exporters draw the bore, or a nominal size below it.
            Ok(section) if inner.is_some_and(|inner| inner.mm() >= section.outer.mm()) => {}
            Ok(section) => {
                size.outer = Some(Origin::Geometry("the profile").of(section.outer));
                size.bore = size.bore.or(section
                    .inner
                    .filter(|inner| inner.0 > 0.0)
                    .map(|inner| Origin::Geometry("the hollow profile").of(inner)));
            }
            Err(_) if inner.is_some() => {}
            Err(unknown) if unknown.is_damage() => return Err(unknown),
            Err(_) => {
                let nominal = nominal.ok_or(
                    Cause::Lacks(
                        "size: neither a round profile nor an InnerDiameter, OuterDiameter or NominalDiameter property",
                    )
                    .of(pipe.id),
                )?;
                size.outer = Some(Origin::Assumption("NominalDiameter is the outer diameter").of(nominal));
            }
        }
        Ok(size)
    }
}

impl Section {
    pub(super) fn read(
        reader: &Reader,
        segment: &Instance,
        size: Option<&Known<PipeSize>>,
        ports: &[Arc<Port>],
    ) -> Option<Section> {
        let round = match size {
            Some(Ok(size)) => size.outer.map(|outer| outer.value),
            _ => reader.round_section(segment).ok().map(|section| section.outer),
        };
        round.map(Section::Round).or_else(|| {
            let mut edges = reader.box_edges(segment).ok()?;
            let own = ports.iter().filter(|port| port.towards.is_none()).filter_map(|port| port.position.ok());
            let own: Vec<_> = own.take(8).collect();
            let length = own.iter().flat_map(|a| own.iter().map(|b| a.distance(*b))).fold(0.0, f64::max);
            // The edge that is as long as the ports are apart is no side. With no two ports, the longest is taken.
            let misfit = |edge: &Metres| if length > 0.0 { (edge.0 - length).abs() } else { -edge.0 };
            edges.sort_by(|a, b| misfit(a).total_cmp(&misfit(b)));
            Some(Section::Rectangular([Metres(edges[1].0.max(edges[2].0)), Metres(edges[1].0.min(edges[2].0))]))
        })
    }

    pub fn fits(self, other: Section) -> bool {
        let same = |a: Metres, b: Metres| (a.0 - b.0).abs() <= SAME_SIZE * a.0.max(b.0);
        match (self, other) {
            (Section::Round(a), Section::Round(b)) => same(a, b),
            (Section::Rectangular(a), Section::Rectangular(b)) => same(a[0], b[0]) && same(a[1], b[1]),
            _ => false,
        }
    }
}

impl std::fmt::Display for Section {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mm = |length: &Metres| (length.mm() * 10.0).round() / 10.0;
        match self {
            Section::Round(diameter) => write!(f, "{} mm", mm(diameter)),
            Section::Rectangular([width, height]) => write!(f, "{} × {} mm", mm(width), mm(height)),
        }
    }
}
