//! Tests of the product as its users meet it: the built program, on the command line and over LSP.

mod baseline;
mod command_line;
mod connection_rules;
mod corpus;
mod damage;
mod editor;
mod fixes;
mod graph;
mod hover;
mod incremental;
mod inference;
mod language;
mod limits;
mod network_rules;
mod notices;
mod project;
mod protocol;
mod saving;
mod schema_rules;
mod services;
mod spaces;
mod support;
mod syntax_rules;
mod tracing;
mod view;
mod water;
