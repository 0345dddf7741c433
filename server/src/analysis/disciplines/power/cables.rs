//! The voltage that a cable loses, or a wire that is not drawn.

use super::columns;
use super::phases::{Loading, Sharing};
use super::wiring::{TABLE, Wiring};
use crate::analysis::crossing::WIRE;
use crate::analysis::load::Load;
use crate::analysis::{MissingInput, PathStep, figure as column};
use crate::model::{Assumption, Obstacle, Origin, Sourced};
use crate::network::{Element, Input, Role};
use glam::DVec2;

impl Wiring<'_> {
    /// Revit leaves the wires of a circuit out, and links the ports of its devices. `span` is how far apart those are.
    pub(super) fn pass_wire(&self, fed: &Element, span: Option<f64>, load: &Load<Loading>, step: &mut PathStep) {
        let straight = span.map(|span| Origin::Geometry("the straight line between the linked ports").of(span));
        let common = self
            .inputs
            .common(Input::LENGTH)
            .map(|common| straight.filter(|straight| straight.value > common.value).unwrap_or(common));
        let length = self.inputs.declared(fed, Input::LENGTH).or(common);
        let section = self.inputs.declared(fed, Input::SECTION).or_else(|| self.inputs.common(Input::SECTION));
        for (value, obstacle) in [(length, Obstacle::WireWithoutLength), (section, Obstacle::WireWithoutSection)] {
            if value.is_none() {
                step.missing.push(MissingInput::of(fed, obstacle));
            }
        }
        step.missing.extend(load.missing);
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
        step: &mut PathStep,
    ) {
        let (inputs, Loading { currents, boards }) = (self.inputs, load.demand);
        let diversity = match boards > 0.0 {
            true => step.figures.given(&columns::DIVERSITY, inputs.figure(cable, Input::DIVERSITY)),
            false => 1.0,
        };
        let mut holders = [Some(cable), next.filter(|_| boards > 0.0)].into_iter().flatten();
        let stated = holders.find(|own| inputs.own(own, Input::PHASES).is_some());
        let stated = stated.filter(|_| cable.role == Role::Segment || boards > 0.0).map(|own| self.phases(own).value);
        let has_three = currents[0].has_three_phase_load();
        let is_three = stated.is_some_and(|phases| phases >= 3.0) || boards > 0.0 && has_three;
        let sharing = match stated {
            _ if is_three && !self.is_worst_case => Sharing::AsEvenlyAsCanBe,
            Some(1.0) if !has_three => Sharing::OneLine,
            _ => Sharing::AllOnTheFullest,
        };
        let origin = (sharing == Sharing::AsEvenlyAsCanBe && currents[0].depends_on_sharing())
            .then_some(Origin::Assumption(Assumption::EvenlyShared));
        step.figures.summed(&columns::PHASES, if is_three || has_three { 3.0 } else { 1.0 }, origin);
        let resistivity = match cable.role {
            Role::Segment => inputs.figure(cable, Input::CONDUCTOR),
            _ => {
                inputs.declared(cable, Input::CONDUCTOR).or(inputs.common(Input::CONDUCTOR)).expect("it has a default")
            }
        };
        let resistivity = step.figures.given(&columns::RESISTIVITY, resistivity);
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
            step.figures.calculated(&columns::RESISTIVE, volts.x) + volts.y
        });
    }
}
