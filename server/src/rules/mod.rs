//! One file a rule: its code, its explanation, its check, its fix and its tests.
//! To add a rule, add its file, and name it in the modules and in [`RULES`] below.

mod breaches;
mod case;
mod finding;
mod implied;
mod sections;

mod attribute_count;
mod attribute_type;
mod dangling_port;
mod dead_leg;
mod deprecated;
mod drain_fall;
mod drain_narrows;
mod drain_over_capacity;
mod duplicate_connection;
mod duplicate_global_id;
mod duplicate_id;
mod federation;
mod flow_conflict;
mod generic_class;
mod header;
mod high_pressure;
mod high_velocity;
mod invalid_enum;
mod invalid_global_id;
mod inverse_count;
mod island;
mod low_fan_pressure;
mod low_pipe_pressure;
mod low_pressure;
mod low_pump_pressure;
mod missed_connection;
mod missing_attribute;
mod missing_input;
mod missing_ports;
mod missing_predefined_type;
mod missing_system;
mod network_loop;
mod no_outfall;
mod no_return;
mod no_source;
mod orphan_port;
mod overconnected_port;
mod port_count;
mod port_gap;
mod predefined_type;
mod proxy_element;
mod self_connection;
mod size_mismatch;
mod split_system;
mod string_encoding;
mod syntax;
mod system_mismatch;
mod unknown_entity;
mod unknown_pressure;
mod unplaced_port;
mod unresolved_reference;
mod unsupplied_terminal;
mod unsupported_member;
mod unvented_stack;
mod voltage_drop;

pub use case::{
    Check, Context, ElementCase, FileCase, FixCase, InstanceCase, LinkCase, NetworkCase, PortCase, Portless,
    ServiceCase, StatementCase, SystemCase, WaterCase,
};
pub use federation::Notice;
pub use finding::{Finding, Fix, Place, Related, Report, Severity};

pub struct Rule {
    pub code: &'static str,
    pub summary: &'static str,
    /// Markdown: what it finds, why that matters and how to mend it.
    pub explanation: &'static str,
    pub checks: &'static [Check],
    /// It concludes something from what the file lacks, which means nothing in a file that is cut short.
    pub needs_whole_file: bool,
}

/// In the order of the documentation.
pub static RULES: &[&Rule] = &[
    &dangling_port::RULE,
    &missed_connection::RULE,
    &missing_ports::RULE,
    &federation::RULE,
    &orphan_port::RULE,
    &overconnected_port::RULE,
    &duplicate_connection::RULE,
    &self_connection::RULE,
    &port_count::RULE,
    &port_gap::RULE,
    &unplaced_port::RULE,
    &flow_conflict::RULE,
    &system_mismatch::RULE,
    &size_mismatch::RULE,
    &island::RULE,
    &dead_leg::RULE,
    &network_loop::RULE,
    &split_system::RULE,
    &missing_system::RULE,
    &unsupported_member::RULE,
    &proxy_element::RULE,
    &generic_class::RULE,
    &missing_predefined_type::RULE,
    &low_pressure::RULE,
    &low_pipe_pressure::RULE,
    &high_pressure::RULE,
    &high_velocity::RULE,
    &unknown_pressure::RULE,
    &unsupplied_terminal::RULE,
    &no_source::RULE,
    &low_fan_pressure::RULE,
    &low_pump_pressure::RULE,
    &no_return::RULE,
    &drain_over_capacity::RULE,
    &drain_fall::RULE,
    &drain_narrows::RULE,
    &no_outfall::RULE,
    &unvented_stack::RULE,
    &voltage_drop::RULE,
    &missing_input::RULE,
    &syntax::RULE,
    &string_encoding::RULE,
    &header::RULE,
    &duplicate_id::RULE,
    &unresolved_reference::RULE,
    &unknown_entity::RULE,
    &attribute_count::RULE,
    &attribute_type::RULE,
    &missing_attribute::RULE,
    &invalid_enum::RULE,
    &inverse_count::RULE,
    &invalid_global_id::RULE,
    &duplicate_global_id::RULE,
    &predefined_type::RULE,
    &deprecated::RULE,
];

impl Rule {
    pub fn named(code: &str) -> Option<&'static Rule> {
        RULES.iter().copied().find(|rule| rule.code == code)
    }
}

impl std::fmt::Debug for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.code)
    }
}
