//! ifc-plumb checks the building services in IFC files. Its interface is the command line, the language server, the
//! settings and the JSON output; this library exists for its own binary, tests, benchmark and fuzz targets.
//!
//! Each module uses only those that docs/architecture.md lists above it.

mod analysis;
mod base;
mod cli;
mod export;
mod geometry;
mod grids;
mod ide;
mod ids;
mod lsp;
mod model;
mod network;
mod rewrite;
mod rules;
mod schema;
mod step;
mod workspace;

#[doc(hidden)]
pub mod harness;

#[doc(hidden)]
pub use cli::main;
