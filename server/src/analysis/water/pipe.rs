//! A pipe's size, completed from the tables.

use super::friction::Friction;
use super::tables::{BUILT_IN, Tables};
use crate::analysis::{Flow, darcy};
use crate::model::{Cause, Known, Metres, Origin, Sourced};
use crate::network::{Element, PipeSize};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pipe {
    pub outer: Option<Sourced<Metres>>,
    pub bore: Sourced<Metres>,
    pub friction: &'static Friction,
    /// Its place in [`Tables::materials`].
    pub material: u8,
    /// The model names none that is known, and nor do the settings.
    pub material_is_assumed: bool,
}

impl Pipe {
    /// In m/s.
    pub fn velocity(&self, flow: Flow) -> f64 {
        darcy::velocity(flow.0.abs(), self.bore.value.0)
    }

    /// The DN that its outside is sold as.
    pub fn nominal_size(&self) -> Option<Metres> {
        const WITHIN_THE_WALLS: f64 = 0.92;
        BUILT_IN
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

impl Tables {
    /// `None` for anything but a pipe.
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

    fn complete(&self, size: &PipeSize) -> Result<Pipe, Cause> {
        let named = size.material.as_ref().and_then(|name| {
            let words = self
                .materials
                .iter()
                .enumerate()
                .flat_map(|(place, material)| material.words.iter().map(move |word| (word, place)));
            let found = words.filter(|(word, _)| name.contains(word.as_str()));
            found.min_by_key(|(_, place)| self.materials[*place].series[0].columns().is_empty()).map(|(_, place)| place)
        });
        let material = &self.materials[named.unwrap_or(self.material.value)];
        let from_table = |outer: Sourced<Metres>| {
            let between = || {
                let bore = material.series[0].at(outer.value.mm())?;
                Some(
                    Origin::Assumption("a size that the table lacks has a bore between its neighbours'").of(bore.value),
                )
            };
            let listed = material.series.iter().find_map(|series| series.exactly(outer.value.mm()));
            listed.or_else(between).map(|bore| bore.origin.of(Metres::from_mm(bore.value)))
        };
        let bore = size.bore.or_else(|| from_table(size.outer?)).filter(|bore| bore.value.mm() >= 1.0);
        let bore = bore.ok_or(Cause::Other(
            "has no known bore: give it an InnerDiameter, or add its size and material to water.bores_mm",
        ))?;
        let from_bore = || {
            material.series[0]
                .size_for(bore.value.mm())
                .map(|mm| Origin::Table("outer diameter by bore").of(Metres::from_mm(mm)))
        };
        Ok(Pipe {
            outer: size.outer.or_else(from_bore),
            bore,
            friction: material.friction,
            material: named.unwrap_or(self.material.value) as u8,
            material_is_assumed: named.is_none() && self.material.origin.assumption().is_some(),
        })
    }
}
