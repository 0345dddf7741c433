//! The example in docs/contributing.md: the pressure that the path from a gas meter to each appliance loses.

use crate::analysis::figure::{BORE, Column, FLOW, LOSS, PRESSURE_DROP};
use crate::analysis::hydraulics::{Fluid, Hydraulics, MaterialGuess};
use crate::analysis::load::Load;
use crate::analysis::supply::SupplyTree;
use crate::analysis::walk::{self, Method, StepContext};
use crate::analysis::{
    Analysis, Bound, Circumstances, Discipline, Fault, Flow, Inputs, Layout, MissingInput, NetworkResult, PathStep,
    Tables, Terminal, Violation,
};
use crate::model::{Assumption, Cause, Origin, Part};
use crate::network::{Conduit, Element, Input, InputTable, Medium, Network, Port};

pub struct Gas;

struct Piping<'a> {
    inputs: &'a Inputs,
    pipes: Hydraulics,
}

// Once the table is in tables/, read it with `crate::base::table_text!("gas.toml")`.
static INPUTS: InputTable = InputTable::new("gas", Medium::Other, include_str!("gas.toml"));

const MAX_LOSS: Input = Input("max_loss_pa");
static LIMIT: Column = Column::new("max_loss_pa", "Limit", "Pa", 1);
static DENSITY: Column = Column::new("density_kg_m3", "Density", "kg/m³", 2);
const STEEL: Assumption = Assumption::Default("a gas pipe that names no known material is galvanised steel");
const NATURAL_GAS: Fluid = Fluid { viscosity: 1.5e-5, gravity: 9.81 };

impl Discipline for Gas {
    fn table(&self) -> &'static InputTable {
        &INPUTS
    }

    fn summary(&self) -> &'static str {
        "The pressure drop from the meter to each gas appliance"
    }

    fn layout(&self, _: &Tables) -> Layout {
        Layout {
            limit: Some(LIMIT),
            loss: Some(&LOSS),
            terminal_columns: vec![FLOW, PRESSURE_DROP, LIMIT],
            step_columns: vec![FLOW, BORE, LOSS],
            ..Layout::new("Gas", "Darcy-Weisbach", "appliance", PRESSURE_DROP)
        }
    }

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis {
        // The pipe series and the ratings of the settings hold for every piped discipline.
        let steel = tables.water.hydraulics.by_darcy_weisbach(STEEL.of("galvanised"));
        let pipes = Hydraulics { fluid: NATURAL_GAS, ..steel };
        walk::analyse(network, &Piping { inputs: tables.inputs(&INPUTS), pipes }, circumstances)
    }
}

impl Method for Piping<'_> {
    /// A flow in L/s.
    type Demand = f64;

    const CONDUIT: Conduit = Conduit::Pipe;
    const FIGURE: &'static Column = &PRESSURE_DROP;

    fn inputs(&self) -> &Inputs {
        self.inputs
    }

    // Sprinklers and compressed air have this medium too, so it names the classes.
    fn is_terminal(&self, element: &Element) -> bool {
        matches!(element.kind, "IfcBurner" | "IfcBoiler" | "IfcGasTerminal")
            || self.inputs.is_declared_terminal(element, Input::FLOW)
    }

    fn source_rank(&self, element: &Element) -> Option<i64> {
        (element.kind == "IfcFlowMeter").then_some(0)
    }

    fn demand(&self, terminal: &mut Terminal, _: Option<&Port>) -> Load<f64> {
        let flow = self.inputs.get(&terminal.element, Input::FLOW).map(|flow| terminal.figures.given(&FLOW, flow));
        if flow.is_none() {
            terminal.lacks(self.inputs.lack_of(Input::FLOW));
        }
        Load::of(terminal, flow.unwrap_or(0.0))
    }

    fn pass(&self, context: &StepContext<f64>, step: &mut PathStep) {
        if context.load.is_idle() || context.is_start {
            return;
        }
        let (element, litres) = (context.crossing.element, context.load.demand);
        step.figures.summed(&FLOW, litres, context.load.assumption);
        // A fitting has the size of the pipe beside it.
        let pipe = context.segments.into_iter().flatten().find_map(|segment| self.pipes.pipe(segment));
        let pipe = pipe.unwrap_or(Err(Cause::Missing(Part::PipeBeside).of(element.id)));
        if let Ok(pipe) = pipe {
            let guess = pipe.material_guess.map(|guess| match guess {
                MaterialGuess::FromName => Origin::Assumption(guess.assumption()),
                _ => Origin::Assumption(STEEL),
            });
            step.figures.given(&BORE, guess.unwrap_or(pipe.bore.origin).of(pipe.bore.value.mm()));
        }
        let model = self.pipes.loss_model(&context.crossing, pipe);
        let head = model.and_then(|model| self.pipes.loss(model.law.value, pipe, Flow(litres / 1000.0)));
        // `require` notes why a value is not known, which makes the terminals after this step unknown.
        let Some(head) = step.require(head) else { return };
        let density = step.figures.given(&DENSITY, self.inputs.figure(element, Input::DENSITY));
        step.loss = Some(head.0 * density * NATURAL_GAS.gravity);
    }

    fn judge(&self, result: &mut NetworkResult, _: &SupplyTree) {
        result.keep_worst_ways();
        for terminal in &mut result.terminals {
            let limit = self.inputs.figure(&terminal.element, MAX_LOSS);
            terminal.figures.given(&LIMIT, limit);
            // With no meter, the path starts at an end that is only a guess, and its loss says nothing.
            let last = terminal.end().map(|end| &result.steps[end]);
            let Some(last) = last.filter(|last| result.sources[last.source].is_real()) else { continue };
            let lost = terminal.figures.calculated(&PRESSURE_DROP, last.totals.lost);
            // A missing input mostly leaves a lower bound, by which a terminal can still fail.
            let bound = last.totals.lost_bound.plus(MissingInput::bound_of_all(&terminal.missing));
            if bound != Bound::Neither && lost > limit.value {
                terminal.violation = Some(Violation::of(Fault::TooMuchLost, lost, limit));
            }
        }
    }
}
