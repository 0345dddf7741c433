//! The inside of a duct.

use crate::analysis::Inputs;
use crate::analysis::figure::{Column, DIAMETER, HEIGHT, WIDTH};
use crate::model::{Known, Origin, Sourced};
use crate::network::{Doubt, Element, Input, Section};
use std::f64::consts::{FRAC_PI_4, PI};

/// In mm.
#[derive(Clone, Copy, PartialEq)]
pub enum Duct {
    Round(f64),
    Rectangular([f64; 2]),
    /// Two half circles with straight sides between them.
    FlatOval([f64; 2]),
}

/// The numbers that tables/air.toml gives the shapes.
const ROUND: f64 = 1.0;
const FLAT_OVAL: f64 = 2.0;

impl Duct {
    /// As it is set for this segment, else as the model has it, else as it is set for all.
    pub fn of(segment: &Element, inputs: &Inputs) -> Known<Sourced<Duct>> {
        let is_set = [Input::DIAMETER, Input::WIDTH].iter().any(|&size| inputs.declared(segment, size).is_some());
        if let Some(unknown) = segment.doubts.iter().find_map(Doubt::unknown).filter(|_| !is_set) {
            return Err(unknown);
        }
        let own = |input| {
            let is_set_aside = input == Input::DIAMETER && is_set && inputs.declared(segment, input).is_none();
            inputs.own(segment, input).filter(|_| !is_set_aside)
        };
        let drawn = segment.section.map(|section| match section {
            Section::Round(diameter) => Duct::Round(diameter.mm()),
            Section::Rectangular(sides) => Duct::Rectangular(sides.map(|side| side.mm())),
        });
        let drawn = drawn.filter(|duct| duct.area() > 1e-6).map(|duct| Ok(Origin::Geometry("the profile").of(duct)));
        let common_height = inputs.common(Input::HEIGHT);
        let found = Duct::from_sizes(&own, common_height).or(drawn);
        let found = found.or_else(|| Duct::from_sizes(&|input| inputs.common(input), common_height));
        found.unwrap_or(Err(Input::DIAMETER)).map_err(|lacking| inputs.lack_of(lacking).of(segment.id))
    }

    /// In m².
    pub fn area(self) -> f64 {
        let square_millimetres = match self {
            Duct::Round(diameter) => FRAC_PI_4 * diameter * diameter,
            Duct::Rectangular([width, height]) => width * height,
            Duct::FlatOval([width, height]) => width * height - (1.0 - FRAC_PI_4) * width.min(height).powi(2),
        };
        square_millimetres / 1e6
    }

    /// Of the round duct that loses as much at the same flow: by Huebscher, and for a flat oval by Heyt and Diaz.
    pub fn equivalent_diameter(self) -> f64 {
        match self {
            Duct::Round(diameter) => diameter,
            Duct::Rectangular([width, height]) => 1.3 * (width * height).powf(0.625) / (width + height).powf(0.25),
            Duct::FlatOval([width, height]) => {
                let perimeter = PI * width.min(height) + 2.0 * (width - height).abs();
                1.55 * (self.area() * 1e6).powf(0.625) / perimeter.powf(0.25)
            }
        }
    }

    pub fn sizes(self) -> Vec<(Input, f64)> {
        match self {
            Duct::Round(diameter) => vec![(Input::DIAMETER, diameter)],
            Duct::Rectangular([width, height]) | Duct::FlatOval([width, height]) => {
                vec![(Input::WIDTH, width), (Input::HEIGHT, height)]
            }
        }
    }

    /// With no shape stated, a width alone is a diameter. The error is the size that it lacks.
    fn from_sizes(
        get: &dyn Fn(Input) -> Option<Sourced<f64>>,
        common_height: Option<Sourced<f64>>,
    ) -> Option<Result<Sourced<Duct>, Input>> {
        let round = |diameter: Sourced<f64>| Some(Ok(diameter.origin.of(Duct::Round(diameter.value))));
        let (shape, height) = (get(Input::SHAPE).map(|shape| shape.value), get(Input::HEIGHT));
        if let Some(diameter) = get(Input::DIAMETER) {
            return round(diameter);
        }
        let width = get(Input::WIDTH)?;
        if shape == Some(ROUND) || shape.is_none() && height.is_none() {
            return round(width);
        }
        let Some(height) = height.or(common_height) else { return Some(Err(Input::HEIGHT)) };
        let sides = [width.value, height.value];
        let origin = if height.origin.assumption().is_some() { height.origin } else { width.origin };
        Some(Ok(origin.of(if shape == Some(FLAT_OVAL) { Duct::FlatOval(sides) } else { Duct::Rectangular(sides) })))
    }
}

pub fn size_column(size: Input) -> &'static Column {
    match size {
        Input::WIDTH => &WIDTH,
        Input::HEIGHT => &HEIGHT,
        _ => &DIAMETER,
    }
}
