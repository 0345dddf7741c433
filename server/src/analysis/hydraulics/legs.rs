//! In a ring, flow can enter an element by any port. So the element is a hub, and each port a leg with its share of the loss.

use super::loss::LossLaw;
use super::pipe::Pipe;
use super::tables::Hydraulics;
use crate::analysis::Flow;
use crate::analysis::crossing::{BRANCH_FROM, Crossing};
use crate::model::{Known, Metres, Obstacle, Origin, Sourced};
use crate::network::{Direction, Element, Port, Role};
use glam::DVec3;

/// Between one of an element's ports and its middle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    pub pipe: Known<Pipe>,
    /// For flow towards the middle. A pump's turns with the direction.
    pub law: Sourced<LossLaw>,
    /// Whether flow can pass towards the middle, and away from it.
    pub passes: [bool; 2],
}

/// A leg with what flows in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LegFlow {
    pub leg: Leg,
    /// Towards the element's middle, like the fall in head.
    pub flow: Flow,
    pub fall: Metres,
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
const MAX_COMPARED: usize = 8;

impl Leg {
    /// The fall in head from the port to the middle, for a flow that way.
    pub fn loss(&self, hydraulics: &Hydraulics, inwards: f64) -> f64 {
        let resisted = if self.passes[usize::from(inwards < 0.0)] { 0.0 } else { SHUT * inwards };
        resisted
            + match self.law.value {
                LossLaw::Fixed(step) if self.passes != [true; 2] => step.0,
                LossLaw::Fixed(step) => step.0 * inwards / inwards.hypot(TRICKLE),
                law => {
                    hydraulics.loss(law, self.pipe, Flow(inwards.abs())).map_or(0.0, |loss| loss.0 * inwards.signum())
                }
            }
    }
}

impl Hydraulics {
    /// One for each arm. `shut` is the reason to take the element as shut, unless it has a rating.
    pub(super) fn legs(&self, element: &Element, arms: &[Arm], shut: Option<Origin>) -> Known<Vec<Leg>> {
        let crossing = |from: usize, to: usize| Crossing {
            element,
            before: Some(arms[from].beyond),
            inlet: Some(arms[from].port),
            outlet: arms[to].port,
            after: Some(arms[to].beyond),
        };
        let shut = if shut.is_some() && self.rating(element)?.is_none() { shut } else { None };
        let is_junction = element.role == Role::Fitting && arms.len() > 2 && self.rating(element)?.is_none();
        let laws: Vec<Sourced<LossLaw>> = match arms.len() {
            count if let Some(why) = shut => vec![why.of(LossLaw::Resistance(0.0)); count],
            count if count < 2 || element.is_open_tank() => {
                vec![Origin::Geometry("the source").of(LossLaw::Resistance(0.0)); count]
            }
            3.. if element.role == Role::Segment => tapped(arms)?,
            _ if is_junction => self.junction(element, arms, &|from, to| crossing(from, to).turn())?,
            count => {
                let half = |arm: usize| {
                    self.loss_model(&crossing(arm, usize::from(arm == 0)), arms[arm].pipe)
                        .map(|model| model.law.origin.of(model.law.value.times(0.5)))
                };
                (0..count).map(half).collect::<Known<_>>()?
            }
        };
        let leg = |(arm, law): (&Arm, Sourced<LossLaw>)| {
            let is_outlet = arm.port.direction == Direction::Source;
            let law = match law.value {
                LossLaw::Limit(_) => {
                    return Err(Obstacle::ReducerInRing.of(element.id));
                }
                LossLaw::Fixed(step) if step.0 < 0.0 && !is_one_way(element) => {
                    return Err(Obstacle::UndirectedPumpInRing.of(element.id));
                }
                LossLaw::Fixed(_) if is_one_way(element) && is_outlet => law.origin.of(law.value.times(-1.0)),
                value => self.loss(value, arm.pipe, Flow(0.0)).map(|_| law)?,
            };
            let passes = if is_one_way(element) { [!is_outlet, is_outlet] } else { [true; 2] };
            Ok(Leg { pipe: arm.pipe, law, passes: passes.map(|passes| passes && shut.is_none()) })
        };
        arms.iter().zip(laws).map(leg).collect()
    }

    /// The two legs of the run add up to the straight way, and one of them and the branch to the branch's.
    fn junction(
        &self,
        tee: &Element,
        arms: &[Arm],
        turn: &dyn Fn(usize, usize) -> Known<f64>,
    ) -> Known<Vec<Sourced<LossLaw>>> {
        let compared = if arms.len() > MAX_COMPARED { 0 } else { arms.len() };
        let pairs = (0..compared).flat_map(|from| (0..from).map(move |to| Ok((turn(from, to)?, [from, to]))));
        let straightest = pairs.collect::<Known<Vec<_>>>()?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let run = straightest.filter(|(turn, _)| *turn <= BRANCH_FROM).map(|(_, run)| run);
        let law = |(index, arm): (usize, &Arm)| {
            let lacking = Obstacle::UnlistedJunctionSize.of(tee.id);
            let [straight, branch] =
                ["JUNCTION_STRAIGHT", "JUNCTION_BRANCH"].map(|row| self.row_law(row, arm.pipe)?.ok_or(lacking));
            let (straight, branch) = (straight?, branch?);
            Ok(match (run, straight.value, branch.value) {
                (Some(run), ..) if run.contains(&index) => straight.origin.of(straight.value.times(0.5)),
                (Some(_), LossLaw::Length(a), LossLaw::Length(b)) => {
                    branch.origin.of(LossLaw::Length(Metres((b.0 - a.0 / 2.0).max(0.0))))
                }
                (Some(_), LossLaw::Factor(a), LossLaw::Factor(b)) => {
                    branch.origin.of(LossLaw::Factor((b - a / 2.0).max(0.0)))
                }
                _ => branch.origin.of(branch.value.times(0.5)),
            })
        };
        arms.iter().enumerate().map(law).collect()
    }
}

/// A pump or valve that lets nothing back, and whose ports say which way it points.
pub fn is_one_way(element: &Element) -> bool {
    let has = |direction| element.first_ports().any(|port| port.direction == direction);
    element.role == Role::InLine
        && (element.is_pump() || matches!(element.predefined(), Some("CHECK" | "DOUBLECHECK" | "PRESSUREREDUCING")))
        && has(Direction::Sink)
        && has(Direction::Source)
}

/// A pipe with branches in its side has its hub at the port nearest to the middle of them all.
fn tapped(arms: &[Arm]) -> Known<Vec<Sourced<LossLaw>>> {
    let points: Vec<DVec3> = arms.iter().map(|arm| arm.port.position).collect::<Known<_>>()?;
    let middle = points.iter().sum::<DVec3>() / points.len() as f64;
    let hub = points.iter().copied().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).unwrap_or(middle);
    Ok(points
        .iter()
        .map(|point| Origin::Geometry("between its ports").of(LossLaw::Length(Metres(point.distance(hub)))))
        .collect())
}
