//! The project's units, as factors to SI.

use super::{EntityRef, Flaw, Instance, Known, Metres, Model, Reader};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    pub metres_per_unit: Known<f64>,
    pub radians_per_unit: Known<f64>,
    /// The file gives no length unit, so metres are assumed.
    pub length_is_assumed: bool,
    pub length_unit: Option<EntityRef>,
    pub second_length_unit: Option<SecondUnit>,
}

/// A unit of a kind that the project already has one of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SecondUnit {
    pub id: EntityRef,
    pub differs: bool,
}

/// Conversions that rest on more conversions than this are taken to be circular.
const MAX_CONVERSION_DEPTH: usize = 16;

impl Units {
    pub fn read(model: &Model) -> Units {
        let si = Units {
            metres_per_unit: Ok(1.0),
            radians_per_unit: Ok(1.0),
            length_is_assumed: true,
            length_unit: None,
            second_length_unit: None,
        };
        let reader = Reader::new(model, si);
        let length = reader.project_unit("LENGTHUNIT").transpose();
        Units {
            metres_per_unit: length.unwrap_or(si.metres_per_unit),
            radians_per_unit: reader.project_unit("PLANEANGLEUNIT").transpose().unwrap_or(si.radians_per_unit),
            length_is_assumed: length.is_none(),
            length_unit: reader.assigned_unit("LENGTHUNIT").ok().flatten().map(|unit| unit.id),
            second_length_unit: reader.second_unit("LENGTHUNIT"),
        }
    }

    pub fn length(&self, in_file_units: f64) -> Known<Metres> {
        Ok(Metres(in_file_units * self.metres_per_unit?))
    }
}

impl Reader<'_> {
    /// How many SI units one of `unit` is.
    pub fn unit_factor(&self, unit: &Instance, depth: usize) -> Known<f64> {
        if unit.is("IfcSIUnit") {
            let prefix = unit.get("Prefix").enumeration()?.map_or(1.0, prefix_factor);
            return Ok(match unit.get("Name").enumeration()? {
                Some("SQUARE_METRE") => prefix.powi(2),
                Some("CUBIC_METRE") => prefix.powi(3),
                Some("GRAM") => prefix / 1000.0,
                _ => prefix,
            });
        }
        if unit.is("IfcDerivedUnit") && depth == 0 {
            let factor = |part: &Arc<Instance>| {
                Ok(self.unit_factor(&*self.follow(part.get("Unit"))?, 1)?.powf(part.get("Exponent").number()?))
            };
            let product: f64 = self.follow_all(unit.get("Elements"))?.iter().map(factor).product::<Known<f64>>()?;
            return Some(product).filter(|product| product.is_normal()).ok_or(Flaw::UnusableUnit.of(unit.id));
        }
        if !unit.is("IfcConversionBasedUnit") {
            return Err(unit.unsupported());
        }
        if depth > MAX_CONVERSION_DEPTH {
            return Err(Flaw::CircularUnit.of(unit.id));
        }
        let measure = self.follow(unit.get("ConversionFactor"))?;
        let factor = measure.get("ValueComponent").number()?
            * self.unit_factor(&*self.follow(measure.get("UnitComponent"))?, depth + 1)?;
        if factor > 0.0 && factor < 1e100 { Ok(factor) } else { Err(Flaw::UnusableUnit.of(unit.id)) }
    }

    pub fn project_unit(&self, unit_type: &str) -> Known<Option<f64>> {
        self.assigned_unit(unit_type)?.map(|unit| self.unit_factor(&unit, 0)).transpose()
    }

    /// The same, but unknown if the project has two that differ.
    pub(super) fn only_project_unit(&self, unit_type: &str) -> Known<Option<f64>> {
        match self.second_unit(unit_type).filter(|second| second.differs) {
            Some(second) => Err(Flaw::SecondUnit.of(second.id)),
            None => self.project_unit(unit_type),
        }
    }

    pub(super) fn assigned_unit(&self, unit_type: &str) -> Known<Option<Arc<Instance>>> {
        Ok(self.assigned_units(unit_type)?.into_iter().next())
    }

    /// One that differs from the first, if there is one.
    fn second_unit(&self, unit_type: &str) -> Option<SecondUnit> {
        let units = self.assigned_units(unit_type).ok()?;
        let (first, others) = units.split_first()?;
        let differs = |other: &Instance| self.unit_factor(other, 0) != self.unit_factor(first, 0);
        others.iter().map(|other| SecondUnit { id: other.id, differs: differs(other) }).min_by_key(|unit| !unit.differs)
    }

    fn assigned_units(&self, unit_type: &str) -> Known<Vec<Arc<Instance>>> {
        let Some(project) = self.model.projects().first().and_then(|&id| self.get(id)) else {
            return Ok(Vec::new());
        };
        if let Some(known) = self.assigned_units.borrow().get(unit_type) {
            return known.clone();
        }
        let found = self.find_units(&project, unit_type);
        self.assigned_units.borrow_mut().insert(unit_type.into(), found.clone());
        found
    }

    fn find_units(&self, project: &Instance, unit_type: &str) -> Known<Vec<Arc<Instance>>> {
        let Some(assignment) = self.follow_optional(project.get("UnitsInContext"))? else { return Ok(Vec::new()) };
        let (mut units, mut damage) = (Vec::new(), None);
        for item in assignment.get("Units").items()? {
            match self.follow(item).and_then(|unit| Ok((unit.get("UnitType").enumeration()?, unit))) {
                Ok((found, unit)) if found == Some(unit_type) => units.push(unit),
                Ok(_) => {}
                Err(unknown) => damage = Some(unknown),
            }
        }
        // An unreadable unit matters only if it may be the one that is wanted.
        damage.filter(|_| units.is_empty()).map_or(Ok(units), Err)
    }
}

fn prefix_factor(prefix: &str) -> f64 {
    const PREFIXES: [(&str, f64); 16] = [
        ("EXA", 1e18),
        ("PETA", 1e15),
        ("TERA", 1e12),
        ("GIGA", 1e9),
        ("MEGA", 1e6),
        ("KILO", 1e3),
        ("HECTO", 1e2),
        ("DECA", 1e1),
        ("DECI", 1e-1),
        ("CENTI", 1e-2),
        ("MILLI", 1e-3),
        ("MICRO", 1e-6),
        ("NANO", 1e-9),
        ("PICO", 1e-12),
        ("FEMTO", 1e-15),
        ("ATTO", 1e-18),
    ];
    PREFIXES.iter().find(|(name, _)| *name == prefix).map_or(1.0, |(_, factor)| *factor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixture::model;

    fn units(data: &str) -> Units {
        Units::read(&model(&format!("#1=IFCPROJECT(G,$,$,$,$,$,$,$,#2);\n{data}")))
    }

    #[test]
    fn a_foot_may_be_defined_by_inches_and_those_by_millimetres() {
        let units = units(
            "#2=IFCUNITASSIGNMENT((#3,#8));
            #3=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'foot',#4);
            #4=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(12.),#5);
            #5=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'inch',#6);
            #6=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(25.4),#7);
            #7=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
            #8=IFCCONVERSIONBASEDUNIT($,.PLANEANGLEUNIT.,'degree',#9);
            #9=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(0.01745),#10);
            #10=(IFCNAMEDUNIT(*,.PLANEANGLEUNIT.)IFCSIUNIT($,.RADIAN.));",
        );
        assert!((units.metres_per_unit.unwrap() - 0.3048).abs() < 1e-12);
        assert_eq!((units.radians_per_unit, units.length_is_assumed), (Ok(0.01745), false));
    }

    #[test]
    fn a_unit_that_is_missing_is_assumed_but_one_that_is_unreadable_is_unknown() {
        assert!(units("#2=IFCUNITASSIGNMENT((#3)); #3=IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.);").length_is_assumed);
        assert!(units("#2=IFCUNITASSIGNMENT((#3));").metres_per_unit.is_err());
        let circular = "#2=IFCUNITASSIGNMENT((#3)); #3=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'x',#4); #4=IFCMEASUREWITHUNIT(IFCREAL(1.),#3);";
        assert!(units(circular).metres_per_unit.is_err());
    }
}
