//! One file a rule: its code, its explanation, its check, its fix and its tests.
//! To add a rule, add its file to the folder of its family, and a line to the list below.

mod case;
mod finding;
mod impact;
mod kinship;
mod location;
mod shared;

pub use case::{
    BreakCase, Check, Context, ElementCase, FileCase, FixCase, GridCase, InstanceCase, LinkCase, NetworkCase, PortCase,
    Portless, RepeatedTag, ResultCase, StatementCase, SubjectCase, SystemCase,
};
pub use connections::federation::Notice;
pub use finding::{Finding, Fix, Note, Related, Report, Severity};
pub use impact::Impact;
pub use kinship::Kinship;
pub use location::Location;
pub use values::units::{LengthUnit, UnbelievableSizes};
pub use values::unused_setting::UnusedSetting;

pub struct Rule {
    pub code: &'static str,
    pub summary: &'static str,
    /// Markdown: what it finds, why that matters and how to mend it.
    pub explanation: &'static str,
    pub checks: &'static [Check],
    pub impact: Impact,
    /// It concludes something from what the file lacks, which means nothing in a file that is cut short.
    pub needs_whole_file: bool,
}

macro_rules! rules {
    ($(mod $family:ident { $(mod $rule:ident;)* })*) => {
        $(mod $family { $(pub mod $rule;)* })*
        pub static RULES: &[&Rule] = &[$($(&$family::$rule::RULE,)*)*];
    };
}

// In the order of the documentation.
rules! {
    // Ports, links, and the networks and systems that they form.
    mod connections {
        mod dangling_port;
        mod missed_connection;
        mod missing_ports;
        mod federation;
        mod orphan_port;
        mod overconnected_port;
        mod duplicate_connection;
        mod self_connection;
        mod port_count;
        mod port_gap;
        mod unplaced_port;
        mod flow_conflict;
        mod system_mismatch;
        mod size_mismatch;
        mod island;
        mod dead_leg;
        mod network_loop;
        mod split_system;
        mod missing_system;
        mod unsupported_member;
    }
    // What an element is exported as.
    mod classes {
        mod proxy_element;
        mod generic_class;
        mod missing_predefined_type;
        mod repeated_tag;
    }
    // The results of the calculations.
    mod services {
        mod low_pressure;
        mod low_pipe_pressure;
        mod high_pressure;
        mod high_velocity;
        mod unknown_pressure;
        mod unsupplied_terminal;
        mod no_source;
        mod low_fan_pressure;
        mod low_pump_pressure;
        mod no_return;
        mod drain_over_capacity;
        mod drain_fall;
        mod drain_narrows;
        mod no_outfall;
        mod unvented_stack;
        mod voltage_drop;
        mod missing_input;
    }
    // The numbers that the calculations start from.
    mod values {
        mod units;
        mod implausible_value;
        mod conflicting_values;
        mod unused_setting;
    }
    // What the project asks for: its grid and its IDS.
    mod requirements {
        mod off_grid;
        mod ids;
    }
    // ISO 10303-21.
    mod text {
        mod syntax;
        mod string_encoding;
        mod header;
        mod duplicate_id;
        mod unresolved_reference;
    }
    // Each instance against its schema.
    mod schema {
        mod unknown_entity;
        mod attribute_count;
        mod attribute_type;
        mod missing_attribute;
        mod invalid_enum;
        mod inverse_count;
        mod invalid_global_id;
        mod duplicate_global_id;
        mod predefined_type;
        mod deprecated;
    }
}

impl Rule {
    /// As opposed to the text, the grid or a specification.
    pub fn is_on_services(&self) -> bool {
        use Check::{Break, Element, EveryResult, Link, Network, Port, Result};
        self.checks.iter().any(|check| {
            matches!(check, Port(_) | Link(_) | Element(_) | Network(_) | Result(..) | EveryResult(_) | Break(_))
        })
    }

    /// It reads single statements, or the file as a whole.
    pub fn is_on_text(&self) -> bool {
        self.checks.iter().any(|check| matches!(check, Check::Statement(_) | Check::Instance(_) | Check::File(_)))
    }

    pub fn named(code: &str) -> Option<&'static Rule> {
        RULES.iter().copied().find(|rule| rule.code == code)
    }
}

impl std::fmt::Debug for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.code)
    }
}
