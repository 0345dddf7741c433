//! In a ring, flow can enter an element by any port. So the element is a hub, and each port a leg with its share of the loss.

use super::loss::Effect;
use super::pipe::Pipe;
use super::sources::is_one_way;
use super::tables::Tables;
use crate::analysis::Flow;
use crate::analysis::crossing::{BRANCH_FROM, Crossing};
use crate::model::{Cause, Known, Metres, Origin, Sourced};
use crate::network::{Direction, Element, Port, Role};
use glam::DVec3;

/// Between one of an element's ports and its middle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    pub pipe: Known<Pipe>,
    /// For flow towards the middle. A pump's turns with the direction.
    pub effect: Sourced<Effect>,
    /// Whether flow can pass towards the middle, and away from it.
    pub passes: [bool; 2],
}

/// One of an element's links, with the pipe that sizes its leg.
#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub port: &'a Port,
    pub beyond: (&'a Element, &'a Port),
    pub pipe: Known<Pipe>,
}

/// In m for each m³/s.
const SHUT: f64 = 1e9;
/// In m³/s. A fixed loss turns with the flow, and must do so without a jump.
const TRICKLE: f64 = 1e-7;
/// More arms than this are a manifold, whose run is not looked for.
const MOST_COMPARED: usize = 8;

impl Leg {
    /// The fall in head from the port to the middle, for a flow that way.
    pub fn loss(&self, tables: &Tables, inwards: f64) -> f64 {
        let resisted = if self.passes[usize::from(inwards < 0.0)] { 0.0 } else { SHUT * inwards };
        resisted
            + match self.effect.value {
                Effect::Step(step) if self.passes != [true; 2] => step.0,
                Effect::Step(step) => step.0 * inwards / inwards.hypot(TRICKLE),
                effect => {
                    tables.loss(effect, self.pipe, Flow(inwards.abs())).map_or(0.0, |loss| loss.0 * inwards.signum())
                }
            }
    }
}

impl Tables {
    /// One for each arm.
    pub(super) fn legs(&self, element: &Element, arms: &[Arm]) -> Known<Vec<Leg>> {
        let crossing = |from: usize, to: usize| Crossing {
            element,
            before: Some(arms[from].beyond),
            inlet: Some(arms[from].port),
            outlet: arms[to].port,
            after: Some(arms[to].beyond),
        };
        let is_circulator =
            element.is_pump() && element.predefined() == Some("CIRCULATOR") && self.rating(element)?.is_none();
        let is_junction = element.role == Role::Fitting && arms.len() > 2 && self.rating(element)?.is_none();
        let effects: Vec<Sourced<Effect>> = match arms.len() {
            _ if is_circulator => vec![
                Origin::Assumption("a circulation pump passes nothing at the peak draw")
                    .of(Effect::Resistance(0.0));
                arms.len()
            ],
            count if count < 2 || element.is_open_tank() => {
                vec![Origin::Geometry("the source").of(Effect::Resistance(0.0)); count]
            }
            3.. if element.role == Role::Segment => tapped(arms)?,
            _ if is_junction => self.junction(element, arms, &|from, to| crossing(from, to).turn())?,
            count => {
                let half = |arm: usize| {
                    self.way(&crossing(arm, usize::from(arm == 0)), arms[arm].pipe)
                        .map(|way| way.effect.origin.of(way.effect.value.times(0.5)))
                };
                (0..count).map(half).collect::<Known<_>>()?
            }
        };
        let leg = |(arm, effect): (&Arm, Sourced<Effect>)| {
            let is_outlet = arm.port.direction == Direction::Source;
            let effect = match effect.value {
                Effect::Limit(_) => {
                    return Err(
                        Cause::Other("reduces the pressure within a ring, which is not calculated").of(element.id)
                    );
                }
                Effect::Step(step) if step.0 < 0.0 && !is_one_way(element) => {
                    return Err(Cause::Other(
                        "is a pump in a ring, and needs a SINK and a SOURCE port to show which way it pumps",
                    )
                    .of(element.id));
                }
                Effect::Step(_) if is_one_way(element) && is_outlet => effect.origin.of(effect.value.times(-1.0)),
                value => self.loss(value, arm.pipe, Flow(0.0)).map(|_| effect)?,
            };
            let passes = if is_one_way(element) { [!is_outlet, is_outlet] } else { [true; 2] };
            Ok(Leg { pipe: arm.pipe, effect, passes: passes.map(|passes| passes && !is_circulator) })
        };
        arms.iter().zip(effects).map(leg).collect()
    }

    /// The two legs of the run add up to the straight way, and one of them and the branch to the branch's.
    fn junction(
        &self,
        tee: &Element,
        arms: &[Arm],
        turn: &dyn Fn(usize, usize) -> Known<f64>,
    ) -> Known<Vec<Sourced<Effect>>> {
        let compared = if arms.len() > MOST_COMPARED { 0 } else { arms.len() };
        let pairs = (0..compared).flat_map(|from| (0..from).map(move |to| Ok((turn(from, to)?, [from, to]))));
        let straightest = pairs.collect::<Known<Vec<_>>>()?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let run = straightest.filter(|(turn, _)| *turn <= BRANCH_FROM).map(|(_, run)| run);
        let effect = |(place, arm): (usize, &Arm)| {
            let lacking = Cause::Other("has a size for which no loss is known").of(tee.id);
            let [straight, branch] =
                ["JUNCTION_STRAIGHT", "JUNCTION_BRANCH"].map(|row| self.row_effect(row, arm.pipe)?.ok_or(lacking));
            let (straight, branch) = (straight?, branch?);
            Ok(match (run, straight.value, branch.value) {
                (Some(run), ..) if run.contains(&place) => straight.origin.of(straight.value.times(0.5)),
                (Some(_), Effect::Length(a), Effect::Length(b)) => {
                    branch.origin.of(Effect::Length(Metres((b.0 - a.0 / 2.0).max(0.0))))
                }
                (Some(_), Effect::Factor(a), Effect::Factor(b)) => {
                    branch.origin.of(Effect::Factor((b - a / 2.0).max(0.0)))
                }
                _ => branch.origin.of(branch.value.times(0.5)),
            })
        };
        arms.iter().enumerate().map(effect).collect()
    }
}

/// A pipe with branches in its side has its hub at the port nearest to the middle of them all.
fn tapped(arms: &[Arm]) -> Known<Vec<Sourced<Effect>>> {
    let points: Vec<DVec3> = arms.iter().map(|arm| arm.port.position).collect::<Known<_>>()?;
    let middle = points.iter().sum::<DVec3>() / points.len() as f64;
    let hub = points.iter().copied().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).unwrap_or(middle);
    Ok(points
        .iter()
        .map(|point| Origin::Geometry("between its ports").of(Effect::Length(Metres(point.distance(hub)))))
        .collect())
}
