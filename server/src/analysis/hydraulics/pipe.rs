//! A pipe's size, completed from the tables.

use super::darcy;
use super::friction::Friction;
use super::tables::{Hydraulics, Material, PIPES};
use crate::analysis::Flow;
use crate::analysis::index::VisitIndex;
use crate::analysis::supply::SupplyTree;
use crate::model::{Assumption, Cause, EntityRef, Known, Metres, Obstacle, Origin, Part, Sourced};
use crate::network::{Element, PipeSize};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pipe {
    pub outer: Option<Sourced<Metres>>,
    pub bore: Sourced<Metres>,
    pub friction: &'static Friction,
    /// Its index in [`Hydraulics::materials`].
    pub material: u8,
    pub material_guess: Option<MaterialGuess>,
}

/// How a material is found that neither the model nor the settings state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaterialGuess {
    FromName,
    FromInchSize,
    Usual,
}

/// By visit: the pipe that it is, or the last pipe above it.
pub struct NearestPipes(Vec<Option<VisitIndex>>);

impl MaterialGuess {
    pub fn assumption(self) -> Assumption {
        match self {
            MaterialGuess::FromName => Assumption::MaterialInName,
            MaterialGuess::FromInchSize => Assumption::CopperTube,
            MaterialGuess::Usual => Assumption::Pvc,
        }
    }
}

impl Pipe {
    /// In m/s.
    pub fn velocity(&self, flow: Flow) -> f64 {
        darcy::velocity(flow.0.abs(), self.bore.value.0)
    }

    /// The DN that its outside is sold as.
    pub fn nominal_size(&self) -> Option<Metres> {
        const WITHIN_THE_WALLS: f64 = 0.92;
        PIPES
            .nominal_sizes_mm
            .iter()
            .rfind(|&&size| size <= WITHIN_THE_WALLS * self.size_mm())
            .map(|&size| Metres::from_mm(size))
    }

    /// The size that people name it by.
    pub fn size_mm(&self) -> f64 {
        (self.outer.unwrap_or(self.bore).value.mm() * 100.0).round() / 100.0
    }
}

impl Hydraulics {
    /// `None` for anything but a pipe of a medium that some discipline calculates.
    pub fn pipe(&self, element: &Element) -> Option<Known<Pipe>> {
        let size = element.size.as_deref()?.as_ref().map_err(|unknown| *unknown);
        Some(size.and_then(|size| self.complete(size).map_err(|cause| cause.of(element.id))))
    }

    /// In m/m.
    pub fn gradient(&self, pipe: &Pipe, flow: Flow) -> f64 {
        self.formula.gradient(pipe.friction, self.fluid, flow.0.abs(), pipe.bore.value.0)
    }

    /// The wider sizes of the pipe's own series, ascending.
    pub fn larger_pipes(&self, pipe: &Pipe) -> impl Iterator<Item = Pipe> {
        let (series, size) = (&self.materials[usize::from(pipe.material)].series, pipe.size_mm());
        let own = series.iter().find(|series| series.exactly(size).is_some()).unwrap_or(&series[0]);
        let larger =
            own.columns().iter().filter(move |(outer, bore)| *outer > size + 0.05 && bore.value > pipe.bore.value.mm());
        larger.map(|(outer, bore)| Pipe {
            outer: Some(bore.origin.of(Metres::from_mm(*outer))),
            bore: bore.origin.of(Metres::from_mm(bore.value)),
            ..*pipe
        })
    }

    /// Its place among the materials. The settings' material for all pipes comes before one that a name suggests.
    fn material_of(&self, size: &PipeSize) -> (usize, Option<MaterialGuess>) {
        let is_set = self.material.origin.assumption().is_none();
        let named = size.material.filter(|named| !(is_set && named.is_from_name));
        if let Some(named) = named {
            let index = self.materials.iter().position(|material| material.name == named.name).unwrap_or_default();
            return (index, named.is_from_name.then_some(MaterialGuess::FromName));
        }
        let (usual, in_inches) = (&self.materials[self.material.value], &self.materials[self.inch_material]);
        let is_inch_size = |outer: Sourced<Metres>| {
            let mm = outer.value.mm();
            let is_tube = in_inches.series.last().is_some_and(|series| series.exactly(mm).is_some());
            usual.bore_of(mm).is_none() && (is_tube || in_inches.by_nominal_size.exactly(mm).is_some())
        };
        if self.inch_material != self.material.value && size.outer.is_some_and(is_inch_size) {
            return (self.inch_material, Some(MaterialGuess::FromInchSize));
        }
        (self.material.value, (!is_set).then_some(MaterialGuess::Usual))
    }

    fn complete(&self, size: &PipeSize) -> Result<Pipe, Obstacle> {
        let (index, material_guess) = self.material_of(size);
        let material = &self.materials[index];
        let outer = size.outer.map(|outer| material.outside_of(outer).filter(|_| size.bore.is_none()).unwrap_or(outer));
        let from_table = |outer: Sourced<Metres>| {
            let between = || {
                let bore = material.series[0].at(outer.value.mm())?;
                Some(Assumption::InterpolatedBore.of(bore.value))
            };
            material.bore_of(outer.value.mm()).or_else(between).map(|bore| bore.origin.of(Metres::from_mm(bore.value)))
        };
        let bore = size.bore.or_else(|| from_table(outer?)).filter(|bore| bore.value.mm() >= 1.0);
        let bore = bore.ok_or(Obstacle::NoBore)?;
        let from_bore = || {
            let columns = material.series.iter().flat_map(|series| series.columns());
            let listed = columns.into_iter().find(|(_, own)| (own.value - bore.value.mm()).abs() < 0.02);
            let mm = listed.map(|(outer, _)| *outer).or_else(|| material.series[0].size_for(bore.value.mm()))?;
            Some(Origin::Table("outer diameter by bore").of(Metres::from_mm(mm)))
        };
        Ok(Pipe {
            outer: outer.or_else(from_bore),
            bore,
            friction: material.friction,
            material: index as u8,
            material_guess,
        })
    }
}

impl NearestPipes {
    pub fn of(tree: &SupplyTree) -> NearestPipes {
        let mut pipes: Vec<Option<VisitIndex>> = Vec::with_capacity(tree.visits.len());
        for (index, visit) in tree.iter() {
            pipes.push(if visit.element.size.is_some() {
                Some(index)
            } else {
                visit.feed.and_then(|feed| pipes[feed.parent])
            });
        }
        NearestPipes(pipes)
    }

    /// The pipe that sizes the way from a visit to the next, with its id. A fitting straight after the source has no
    /// pipe above it, so it takes the size of the first one on the way down.
    pub fn between(
        &self,
        tree: &SupplyTree,
        hydraulics: &Hydraulics,
        [visit, next]: [VisitIndex; 2],
    ) -> (Known<Pipe>, EntityRef) {
        const MAX_SEARCHED: usize = 16;
        let (above, fitting) = (self.0[visit].map(|above| &tree.visits[above]), tree.visits[visit].element.id);
        let mut candidates = above.into_iter().chain(tree.subtree(next).iter().take(MAX_SEARCHED));
        let found = candidates.find_map(|visit| Some((hydraulics.pipe(visit.element)?, visit.element.id)));
        found.unwrap_or((Err(Cause::Missing(Part::PipeBeside).of(fitting)), fitting))
    }
}

impl Material {
    fn bore_of(&self, outer_mm: f64) -> Option<Sourced<f64>> {
        self.series.iter().find_map(|series| series.exactly(outer_mm))
    }

    /// Revit draws a pipe at its nominal size. A stated OuterDiameter, or a size in the settings, is what it says.
    fn outside_of(&self, drawn: Sourced<Metres>) -> Option<Sourced<Metres>> {
        let is_set = self.bore_of(drawn.value.mm()).is_some_and(|bore| matches!(bore.origin, Origin::Setting(_)));
        let may_be_nominal = matches!(drawn.origin, Origin::Geometry(_) | Origin::Assumption(_)) && !is_set;
        let outer = self.by_nominal_size.exactly(drawn.value.mm()).filter(|_| may_be_nominal)?;
        Some(Assumption::NominalInchSize.of(Metres::from_mm(outer.value)))
    }
}
