//! The voltage that a cable loses, or a wire that is not drawn.

use super::phases::{Loading, Sharing};
use super::{Power, TABLE};
use crate::analysis::crossing::WIRE;
use crate::analysis::services::figure as column;
use crate::analysis::services::load::Load;
use crate::analysis::services::study::Step;
use crate::model::{Cause, Known, Origin, Sourced};
use crate::network::{Element, Input, Role};
use glam::DVec2;

pub const SPREAD: Origin = Origin::Assumption(
    "single-phase loads that name no line are shared evenly among a cable's lines (line in power.elements)",
);
const WIRE_WITHOUT_LENGTH: &str =
    "is fed by a wire that is not drawn, and has no length: set length_m for it in power.elements, or power.length_m";
const WIRE_WITHOUT_SECTION: &str = "is fed by a wire that is not drawn, and has no section: set section_mm2 for it in power.elements, or power.section_mm2";

impl Power<'_> {
    /// Revit leaves the wires of a circuit out, and links the ports of its devices. `span` is how far apart those are.
    pub(super) fn pass_wire(&self, fed: &Element, span: Option<f64>, load: &Load<Loading>, step: &mut Step) {
        let mut require = |value: Known<Sourced<f64>>| {
            value.map_err(|reason| step.gaps.push(crate::analysis::Gap { element: fed.id, reason })).ok()
        };
        let lacking = |predicate| Cause::Other(predicate).of(fed.id);
        let straight = span.map(|span| Origin::Geometry("the straight line between the linked ports").of(span));
        let common = self
            .inputs
            .common(Input::Length)
            .map(|common| straight.filter(|straight| straight.value > common.value).unwrap_or(common));
        let length = require(self.inputs.declared(fed, Input::Length).or(common).ok_or(lacking(WIRE_WITHOUT_LENGTH)));
        let section = self.inputs.declared(fed, Input::Section).or_else(|| self.inputs.common(Input::Section));
        let section = require(section.ok_or(lacking(WIRE_WITHOUT_SECTION)));
        step.gaps.extend(load.gap);
        step.row = Some(WIRE);
        self.conduct(fed, Some(fed), load, [section, length.or(straight)], step);
    }

    /// Costs a cable of this section and length. `next` is what it leads to.
    pub(super) fn conduct(
        &self,
        cable: &Element,
        next: Option<&Element>,
        load: &Load<Loading>,
        [section, length]: [Option<Sourced<f64>>; 2],
        step: &mut Step,
    ) {
        let (inputs, Loading { currents, boards }) = (self.inputs, load.demand);
        let diversity = match boards > 0.0 {
            true => step.figures.given(&column::DIVERSITY, inputs.figure(cable, Input::Diversity)),
            false => 1.0,
        };
        let mut holders = [Some(cable), next.filter(|_| boards > 0.0)].into_iter().flatten();
        let stated = holders.find(|own| inputs.own(own, Input::Phases).is_some());
        let stated = stated.filter(|_| cable.role == Role::Segment || boards > 0.0).map(|own| self.phases(own).value);
        let has_three = currents[0].has_three_phase_load();
        let is_three = stated.is_some_and(|phases| phases >= 3.0) || boards > 0.0 && has_three;
        let sharing = match stated {
            _ if is_three && !self.is_less_kind => Sharing::AsEvenlyAsCanBe,
            Some(1.0) if !has_three => Sharing::OneLine,
            _ => Sharing::AllOnTheFullest,
        };
        let origin = (sharing == Sharing::AsEvenlyAsCanBe && currents[0].depends_on_sharing()).then_some(SPREAD);
        step.figures.summed(&column::PHASES, if is_three || has_three { 3.0 } else { 1.0 }, origin);
        let resistivity = match cable.role {
            Role::Segment => inputs.figure(cable, Input::Conductor),
            _ => {
                inputs.declared(cable, Input::Conductor).or(inputs.common(Input::Conductor)).expect("it has a default")
            }
        };
        let resistivity = step.figures.given(&column::RESISTIVITY, resistivity);
        let section = section.map(|section| step.figures.given(&column::SECTION, section));
        let length = length.map(|length| step.figures.given(&column::LENGTH, length));
        // In Ω/m. With no section, only the resistance is compared.
        let impedance = section.map_or(DVec2::X, |section| DVec2::new(resistivity / section, TABLE.reactance_ohm_m));
        let [low, high] = currents.map(|currents| currents.fullest_line(sharing));
        let line = if high.with_neutral.dot(impedance) > low.with_neutral.dot(impedance) { high } else { low };
        if line.current.x > 0.0 {
            step.figures.summed(&column::CURRENT, diversity * line.current.length(), load.assumption);
        }
        step.loss = section.and(length).map(|length| {
            let volts = diversity * length * impedance * line.with_neutral;
            step.figures.calculated(&column::RESISTIVE, volts.x) + volts.y
        });
    }
}
