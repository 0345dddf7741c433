//! The disciplines that are calculated. docs/contributing.md says how to add one.

// It is compiled so that it stays true.
#[cfg(test)]
#[allow(dead_code)]
#[path = "../../../../docs/example-discipline/gas.rs"]
mod example;

use super::Discipline;

macro_rules! disciplines {
    ($(mod $module:ident: $discipline:ident;)*) => {
        $(pub mod $module;)*
        pub static DISCIPLINES: &[&dyn Discipline] = &[$(&$module::$discipline),*];
    };
}

// In the order in which commands, hovers and the view list them.
disciplines! {
    mod water: Water;
    mod air: Air;
    mod heating: Heating;
    mod drainage: Drainage;
    mod power: Power;
}
