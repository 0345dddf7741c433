//! The head that one element costs.

use super::pipe::Pipe;
use super::tables::{FITTINGS, Hydraulics};
use crate::analysis::crossing::Crossing;
use crate::analysis::{Flow, PASCALS};
use crate::model::{Assumption, Cause, Known, Metres, Obstacle, Origin, Sourced};
use crate::network::{Element, PLAUSIBLE, Rating, Role, Section};

/// What the way through an element costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LossModel {
    /// The row of the tables of fittings, if it is looked up there.
    pub row: Option<&'static str>,
    pub law: Sourced<LossLaw>,
    /// The fitting has no type, and was told by its ports.
    pub is_inferred: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LossLaw {
    /// The real length of a pipe, or the equivalent length of anything else.
    Length(Metres),
    /// Velocity heads.
    Factor(f64),
    /// Metres of head over the square of the flow in m³/s.
    Resistance(f64),
    /// The same at any flow. A pump's is below zero.
    Fixed(Metres),
    /// The head after it is at most this.
    Limit(Metres),
}

impl LossModel {
    pub fn length(&self) -> Option<Sourced<Metres>> {
        if let LossLaw::Length(length) = self.law.value { Some(self.law.origin.of(length)) } else { None }
    }

    fn of(origin: Origin, law: LossLaw) -> LossModel {
        LossModel { row: None, law: origin.of(law), is_inferred: false }
    }
}

impl LossLaw {
    pub fn times(self, factor: f64) -> LossLaw {
        match self {
            LossLaw::Length(length) => LossLaw::Length(Metres(length.0 * factor)),
            LossLaw::Factor(heads) => LossLaw::Factor(heads * factor),
            LossLaw::Resistance(resistance) => LossLaw::Resistance(resistance * factor),
            LossLaw::Fixed(step) => LossLaw::Fixed(Metres(step.0 * factor)),
            LossLaw::Limit(_) => self,
        }
    }
}

impl Hydraulics {
    /// For a flow that is not negative. What a limit costs depends on the head before it, so here it costs nothing.
    pub fn loss(&self, law: LossLaw, pipe: Known<Pipe>, flow: Flow) -> Known<Metres> {
        Ok(Metres(match law {
            LossLaw::Length(length) => self.gradient(&pipe?, flow) * length.0,
            LossLaw::Factor(heads) => heads * self.fluid.velocity_head(flow.0, pipe?.bore.value.0),
            LossLaw::Resistance(resistance) => resistance * flow.0 * flow.0,
            LossLaw::Fixed(step) => step.0,
            LossLaw::Limit(_) => 0.0,
        }))
    }

    /// What the settings or the element's own properties say comes before any table. `pipe` is the one that enters.
    pub fn loss_model(&self, crossing: &Crossing, pipe: Known<Pipe>) -> Known<LossModel> {
        let element = crossing.element;
        if element.role == Role::Segment {
            return crossing.length().map(|length| LossModel::of(length.origin, LossLaw::Length(length.value)));
        }
        if let Some(rating) = self.rating(element)? {
            let model = rated(rating);
            let is_set = matches!(model.law.origin, Origin::Setting(_));
            let is_oversized = !is_set && pipe.is_ok_and(|pipe| self.is_next_to_nothing(model.law.value, pipe));
            return if is_oversized { Err(Cause::OversizedRating.of(element.id)) } else { Ok(model) };
        }
        if is_flush_valve(element)
            || element.is_tap() && crossing.after.is_some_and(|after| after.0.role == Role::Terminal)
        {
            return Ok(LossModel::of(
                Origin::Table("a tap counts in the head that its fixture needs"),
                LossLaw::Fixed(Metres(0.0)),
            ));
        }
        let (row, is_inferred) = match table_row(crossing)? {
            // A reducer that is screwed into a bend has no pipe before it to compare with.
            ("CONNECTOR", true) if self.changes_bore(pipe, crossing) => ("TRANSITION", true),
            found => found,
        };
        let law = match self.row_law(row, pipe) {
            Ok(None) if row == "TRANSITION" => self.transition(pipe?, crossing.after.map(|after| after.0)),
            found => found?,
        };
        law.map(|law| LossModel { row: Some(row), law, is_inferred }).ok_or(Obstacle::UnlistedFitting.of(element.id))
    }

    /// A flow in m³/h that is read as m³/s leaves a device with no loss.
    fn is_next_to_nothing(&self, law: LossLaw, pipe: Pipe) -> bool {
        let one_velocity_head = self.fluid.velocity_head(1.0, pipe.bore.value.0);
        matches!(law, LossLaw::Resistance(own) if own < PLAUSIBLE.min_loss_factor * one_velocity_head)
    }

    pub(super) fn rating(&self, element: &Element) -> Known<Option<Rating>> {
        self.declared_rating(element).map(Ok).or(element.rating.as_deref().copied()).transpose()
    }

    /// An equivalent length, else a loss factor, else what a row like it has.
    pub fn row_law(&self, row: &str, pipe: Known<Pipe>) -> Known<Option<Sourced<LossLaw>>> {
        let pipe = pipe?;
        let length = self.equivalent_lengths.get(row).and_then(|lengths| match pipe.outer {
            Some(outer) => lengths.at(outer.value.mm()),
            None => Some(Assumption::FittingByBore.of(lengths.at(pipe.bore.value.mm())?.value)),
        });
        let factor =
            || FITTINGS.loss_factors.get(row).map(|&heads| Origin::Table("loss factors").of(LossLaw::Factor(heads)));
        let like = || {
            let (other, times) = FITTINGS.like.get(row)?;
            let law = self.row_law(other, Ok(pipe)).ok()??.value.times(*times);
            Some(Assumption::LikeValve.of(law))
        };
        Ok(length.map(|length| length.origin.of(LossLaw::Length(Metres(length.value)))).or_else(factor).or_else(like))
    }

    fn changes_bore(&self, before: Known<Pipe>, crossing: &Crossing) -> bool {
        let after = crossing.after.and_then(|after| self.pipe(after.0)?.ok());
        let section = |pipe: Pipe| Section::Round(pipe.bore.value);
        before.ok().zip(after).is_some_and(|(before, after)| !section(before).fits(section(after)))
    }

    /// A sudden contraction or widening, in velocity heads of the pipe that enters.
    fn transition(&self, before: Pipe, after: Option<&Element>) -> Option<Sourced<LossLaw>> {
        let Some(after) = after.and_then(|after| self.pipe(after)) else {
            return Some(Assumption::ReducerAsCoupling.of(LossLaw::Factor(*FITTINGS.loss_factors.get("CONNECTOR")?)));
        };
        let ratio = (after.ok()?.bore.value.0 / before.bore.value.0).powi(2);
        let heads = if ratio < 1.0 { 0.5 * (1.0 - ratio) / (ratio * ratio) } else { (1.0 - 1.0 / ratio).powi(2) };
        Some(Origin::Geometry("a sudden step between the two bores").of(LossLaw::Factor(heads)))
    }
}

pub fn is_flush_valve(element: &Element) -> bool {
    element.kind == "IfcValve" && element.predefined() == Some("FLUSHING")
}

fn rated(rating: Rating) -> LossModel {
    let head = |pascals: Sourced<f64>| pascals.value / PASCALS;
    match rating {
        Rating::LossFactor(heads) => LossModel::of(heads.origin, LossLaw::Factor(heads.value)),
        Rating::LossAt { pascals, flow } => {
            LossModel::of(pascals.origin, LossLaw::Resistance(head(pascals) / (flow * flow).max(1e-30)))
        }
        Rating::Loses(pascals) => LossModel::of(pascals.origin, LossLaw::Fixed(Metres(head(pascals)))),
        Rating::Boosts(pascals) => LossModel::of(pascals.origin, LossLaw::Fixed(Metres(-head(pascals)))),
        Rating::Reduces(pascals) => LossModel::of(pascals.origin, LossLaw::Limit(Metres(head(pascals)))),
    }
}

/// The row for a fitting or valve, and whether it had to be inferred.
fn table_row(crossing: &Crossing) -> Known<(&'static str, bool)> {
    let element = crossing.element;
    element.typing.as_ref().map_err(|unknown| *unknown)?;
    let unknown = |obstacle: Obstacle| Err(obstacle.of(element.id));
    match (element.role, element.predefined()) {
        (Role::Proxy, _) => unknown(Obstacle::ProxyLoss),
        (Role::Fitting, _) => crossing.fitting(),
        (Role::InLine, Some("PRESSUREREDUCING")) => unknown(Obstacle::UnsetReducer),
        (Role::InLine, Some(given)) if element.kind == "IfcValve" => Ok((given, false)),
        _ if element.kind == "IfcValve" => unknown(Obstacle::UntypedValve),
        _ if element.is_pump() => unknown(Obstacle::UnknownPumpHead),
        _ => unknown(Obstacle::UnratedDevice),
    }
}
