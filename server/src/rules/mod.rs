//! One file a rule: its code, its explanation, its check, its fix and its tests.
//! To add a rule, add its file, and name it in the modules and in [`RULES`] below.

mod case;
mod finding;
mod sections;

mod attribute_count;
mod attribute_type;
mod dangling_port;
mod deprecated;
mod duplicate_global_id;
mod duplicate_id;
mod generic_class;
mod header;
mod invalid_enum;
mod invalid_global_id;
mod inverse_count;
mod low_pressure;
mod missing_attribute;
mod missing_predefined_type;
mod no_source;
mod predefined_type;
mod proxy_element;
mod string_encoding;
mod syntax;
mod unknown_entity;
mod unknown_pressure;
mod unresolved_reference;
mod unsupplied_terminal;

pub use case::{Check, Context, ElementCase, FileCase, InstanceCase, PortCase, StatementCase, WaterCase};
pub use finding::{Finding, Place, Related, Report, Severity};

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
    &proxy_element::RULE,
    &generic_class::RULE,
    &missing_predefined_type::RULE,
    &low_pressure::RULE,
    &unknown_pressure::RULE,
    &unsupplied_terminal::RULE,
    &no_source::RULE,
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
