//! How large a segment is.

use super::vocabulary::{Family, Statements, Term};
use super::{Doubt, PipeMaterial, Port, Quoted, Reading, Suspicion};
use crate::model::{Assumption, Cause, Instance, Known, Metres, Origin, Part, Reader, Sourced};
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
/// A body may be drawn at a nominal size below the real one, but not by this factor.
const MAX_BEYOND_BODY: f64 = 2.5;

impl PipeSize {
    /// Stated diameters come first, then the family's, then the profile, then the nominal diameter.
    pub(super) fn read(
        reader: &Reader,
        stated: &mut Statements,
        pipe: &Instance,
        family: Option<&Family>,
    ) -> Known<PipeSize> {
        let of_family = |length: fn(&Family) -> Option<Metres>| {
            family.and_then(length).map(|length| Origin::Setting("water.families").of(length))
        };
        let material = match family.and_then(|family| family.material) {
            Some(name) => Some(PipeMaterial { name, is_from_name: false }),
            None => {
                let mut said = reader.material_names(pipe)?;
                said.extend(stated.texts(Term::Material)?);
                let of_type = reader.type_object(pipe).ok().flatten().and_then(|found| found.get("Name").text());
                PipeMaterial::of(&said, &Vec::from_iter(of_type.into_iter().chain(pipe.get("Name").text())))
            }
        };
        let [outer, bore] = [Term::OuterDiameter, Term::InnerDiameter].map(|term| stated.reading(term));
        let mut size = PipeSize {
            outer: length(outer.as_ref())?.or(of_family(|family| family.outer)),
            bore: length(bore.as_ref())?.or(of_family(|family| family.bore)),
            material,
        };
        let (inner, drawn) = (size.bore.map(|bore| bore.value), reader.round_section(pipe));
        let body = drawn.ok().map(|section| Quoted::of_body(pipe.id, section.outer));
        if let Some(doubt) = contradiction(bore.map(|bore| bore.quoted), outer.map(|outer| outer.quoted), body) {
            let unknown = Cause::Contradicted.of(doubt.value.instance);
            stated.doubts.push(doubt);
            return Err(unknown);
        }
        if size.outer.is_some() {
            return Ok(size);
        }
        match drawn {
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
                let nominal = length(stated.reading(Term::NominalDiameter).as_ref())?
                    .ok_or(Cause::Missing(Part::PipeSize).of(pipe.id))?;
                size.outer = Some(Assumption::NominalIsOuter.of(nominal.value));
            }
        }
        Ok(size)
    }
}

fn length(reading: Option<&Reading>) -> Known<Option<Sourced<Metres>>> {
    let metres = reading.map(Reading::in_si).transpose()?;
    Ok(metres.map(|metres| metres.origin.of(Metres(metres.value))))
}

/// A bore that is wider than the outside, or a size that is far beyond the body's.
fn contradiction(bore: Option<Quoted>, outer: Option<Quoted>, body: Option<Quoted>) -> Option<Doubt> {
    let beyond = |value: Option<Quoted>, other: Option<Quoted>, factor: f64| {
        let (value, other) = value.zip(other).filter(|(value, other)| value.value > factor * other.value)?;
        Some(Doubt { value, suspicion: Suspicion::DoesNotFit(other) })
    };
    beyond(bore, outer, 1.0).or_else(|| beyond(bore.or(outer), body, MAX_BEYOND_BODY))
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

    /// The shortest side and the longest.
    pub fn extremes(self) -> [Metres; 2] {
        match self {
            Section::Round(diameter) => [diameter; 2],
            Section::Rectangular([width, height]) => [height, width],
        }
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
