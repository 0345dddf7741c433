//! The columns of water's reports, and the fields of its JSON.

use super::columns::*;
use super::tables::WaterTables;
use crate::analysis::figure::{BORE, Column, FLOW, LENGTH, LOSS_FACTOR, VELOCITY};
use crate::analysis::{Layout, PressureUnit, StepField, TerminalField};

static TERMINAL_FIELDS: [TerminalField; 20] = {
    use TerminalField::*;
    [
        Method,
        Figure(&HEAD),
        IsBound,
        Bounds,
        Figure(&REQUIRED_HEAD),
        Origin("required_origin", &REQUIRED_HEAD),
        Figure(&OWN_LOAD),
        Origin("weight_origin", &OWN_LOAD),
        Source,
        Figure(&WATER_LEVEL),
        Origin("water_level_origin", &WATER_LEVEL),
        Figure(&ELEVATION),
        Figure(&STATIC_HEAD),
        Figure(&LOST_HEAD),
        Figure(&PUMPED_HEAD),
        Figure(&HEAD_AT_REST),
        Figure(&SUPPLY_NEEDED),
        Unknown,
        Assumptions,
        InferredLinks,
    ]
};

static STEP_FIELDS: [StepField; 17] = {
    use StepField::*;
    [
        Fitting,
        FittingIsInferred,
        Figure(&TOTAL_LOAD),
        Figure(&FLOW),
        Figure(&OUTER_DIAMETER),
        Origin("outer_diameter_origin", &OUTER_DIAMETER),
        Figure(&BORE),
        Origin("bore_origin", &BORE),
        Figure(&VELOCITY),
        Figure(&LENGTH),
        Origin("length_origin", &LENGTH),
        Figure(&LOSS_FACTOR),
        LossOrigin,
        Figure(&ELEVATION),
        Figure(&HEAD),
        BoundsOf(&[&FLOW, &HEAD, &HEAD_LOSS]),
        Figure(&HEAD_LOSS),
    ]
};

pub fn layout(tables: &WaterTables) -> Layout {
    let unit = tables.unit;
    let finely = |head: Column| head.in_unit(unit).with_decimals(unit.decimals() + 1);
    Layout {
        subject: format!("heads in {}", if unit == PressureUnit::Metre { "metres of water" } else { unit.symbol() }),
        method: vec![("Standard", &tables.standard.name), ("Formula", tables.hydraulics.formula.name())],
        terminal_in_report: "terminal",
        limit: Some(REQUIRED_HEAD.in_unit(unit)),
        head_unit: Some(unit),
        loss: Some(&HEAD_LOSS),
        terminal_columns: [HEAD, REQUIRED_HEAD, STATIC_HEAD, LOST_HEAD, PUMPED_HEAD, HEAD_AT_REST].map(finely).into(),
        step_columns: vec![
            TOTAL_LOAD.with_label(&tables.standard.load_heading),
            FLOW.with_decimals(3),
            SIZE,
            BORE,
            VELOCITY,
            UNIT_LOSS,
            PIPE_LENGTH,
            EQUIVALENT_LENGTH,
            LOSS_FACTOR,
            finely(HEAD_LOSS),
            ELEVATION,
            finely(HEAD),
        ],
        pump_columns: 2,
        terminal_fields: &TERMINAL_FIELDS,
        step_fields: &STEP_FIELDS,
        ..Layout::new("Water supply", "", "water terminal", HEAD.in_unit(unit))
    }
}
