//! The commands and their flags.

use super::disciplines::{ForDiscipline, PerDiscipline};
use crate::analysis::Discipline;
use crate::base::words;
use crate::export::notices::bcf;
use crate::rules::{RULES, Rule};
use crate::workspace::BaseIri;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Checks the building services in IFC files: ports, connections, classes, and whether water, air, heat, drains and power get through.
#[derive(Parser)]
#[command(
    name = "ifc-plumb",
    version,
    after_help = "Exit status: 0 done; 1 done, with an error or a failing terminal; 2 could not run."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report what is wrong with models, as the editor does
    Check(Check),
    /// Calculate a network and print one row for each terminal
    Analyze {
        #[command(subcommand)]
        discipline: ForDiscipline<Analyze>,
    },
    /// Find the sizes to change so that every terminal passes
    Size {
        #[command(subcommand)]
        discipline: ForDiscipline<Size>,
    },
    /// Print the port graph and its systems
    Graph(Graph),
    /// Follow a network from an element; with no other flag, back to its source
    Trace(Trace),
    /// Recover the grid from the columns and walls, with its spacings and their offsets
    Grids(Grids),
    /// Say what a rule means and how to mend it, or list the rules
    Explain(Explain),
    /// Print the script that completes commands and flags in a shell
    Completions {
        shell: clap_complete::Shell,
        /// Write the result to this file
        #[arg(long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Run the language server on standard input and output
    Server {
        /// Accepted for clients that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
}

#[derive(Args)]
pub struct Models {
    /// .ifc or .ifczip files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write the result to this file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Use these settings in place of the nearest ifc-plumb.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Treat the files as one building, and join the ports that meet across them
    #[arg(long)]
    pub federate: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub models: Models,
    #[arg(long, value_enum, default_value_t = CheckFormat::Text)]
    pub format: CheckFormat,
    /// With --format bcf, the version to write [default: 2.1]
    #[arg(long, value_enum, value_name = "VERSION")]
    pub bcf_version: Option<bcf::Version>,
    /// Report only these rules, with their hints
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = rule)]
    pub select: Vec<&'static Rule>,
    /// Leave out these rules
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = rule)]
    pub ignore: Vec<&'static Rule>,
    /// List hints in text output, which otherwise only counts them
    #[arg(long)]
    pub hints: bool,
    /// List every finding in text and BCF output, which otherwise give each cause once
    #[arg(long)]
    pub all: bool,
    /// Apply the safe fixes, in place or to --output, and report what is left
    #[arg(long, group = "fixing")]
    pub fix: bool,
    /// Print what --fix would change, and change nothing
    #[arg(long, group = "fixing", conflicts_with = "format")]
    pub diff: bool,
    /// With --fix or --diff, also take the fixes that guess or restyle
    #[arg(long, requires = "fixing")]
    pub unsafe_fixes: bool,
    /// Also check against this Information Delivery Specification; may be repeated
    #[arg(long, value_name = "FILE")]
    pub ids: Vec<PathBuf>,
    /// Report only the findings that this older export does not have
    #[arg(long, value_name = "OLD")]
    pub baseline: Option<PathBuf>,
    /// Exit with 0 even if there are errors
    #[arg(long)]
    pub exit_zero: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations in GitHub Actions
    Github,
    /// Topics for a BIM viewer or an authoring tool
    Bcf,
}

#[derive(Args)]
pub struct Graph {
    #[command(flatten)]
    pub models: Models,
    #[arg(long, value_enum, default_value_t = GraphFormat::Text)]
    pub format: GraphFormat,
    /// Fold each run of segments and fittings into one edge, which keeps their GlobalIds
    #[arg(long)]
    pub reduce: bool,
    /// What the IRIs in Turtle start with, in place of export.base_iri
    #[arg(long, value_name = "IRI")]
    pub base_iri: Option<BaseIri>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum GraphFormat {
    Text,
    Json,
    /// For Graphviz
    Dot,
    /// For networkx, Gephi and yEd
    Graphml,
    /// The network view, as one page that needs nothing else
    Html,
    /// RDF Turtle in the FSO, BOT and TSO ontologies
    Ttl,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub models: Models,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The element to start from: #141, a Tag, a GlobalId, or among several files tank.ifc#141
    #[arg(long, value_name = "ID")]
    pub from: String,
    /// All that feeds it
    #[arg(long, group = "question")]
    pub upstream: bool,
    /// All that it feeds
    #[arg(long, group = "question")]
    pub downstream: bool,
    /// The path to this element
    #[arg(long, value_name = "ID", group = "question")]
    pub to: Option<String>,
    /// The valves to close to work on it, and the terminals that then go dry
    #[arg(long, group = "question")]
    pub isolate: bool,
}

#[derive(Args)]
pub struct Analyze {
    #[command(flatten)]
    pub models: Models,
    #[arg(long, value_enum, default_value_t = ReportFormat::Text)]
    pub format: ReportFormat,
    /// In text, add the calculation sheet, which csv, xlsx and html always are
    #[arg(long)]
    pub sheet: bool,
    /// Exit with 0 even if a terminal fails
    #[arg(long)]
    pub exit_zero: bool,
}

#[derive(Args)]
pub struct Size {
    #[command(flatten)]
    pub models: Models,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Write the new sizes into the model, in place or to --output
    #[arg(long)]
    pub apply: bool,
    /// Exit with 0 even if a terminal still fails
    #[arg(long)]
    pub exit_zero: bool,
}

#[derive(Args)]
pub struct Grids {
    #[command(flatten)]
    pub models: Models,
    #[arg(long, value_enum, default_value_t = GridsFormat::Text)]
    pub format: GridsFormat,
    /// Insert the lines as an IfcGrid, in place or to --output, unless the model has one
    #[arg(long)]
    pub apply: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum GridsFormat {
    Text,
    Json,
    /// The plan
    Svg,
}

#[derive(Args)]
pub struct Explain {
    #[arg(value_parser = rule)]
    pub code: Option<&'static Rule>,
    /// Write the result to this file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Accepted as by every command; no setting changes an explanation
    #[arg(long, value_name = "FILE", hide = true)]
    pub config: Option<PathBuf>,
    /// Accepted as by every command
    #[arg(long, hide = true)]
    pub federate: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
    Csv,
    Xlsx,
    Html,
    Epanet,
}

impl PerDiscipline for Analyze {
    fn summary(discipline: &dyn Discipline) -> Option<&'static str> {
        Some(discipline.summary())
    }
}

impl PerDiscipline for Size {
    fn summary(discipline: &dyn Discipline) -> Option<&'static str> {
        discipline.sizing().map(|method| method.summary)
    }
}

fn rule(code: &str) -> Result<&'static Rule, String> {
    Rule::named(code.trim()).ok_or_else(|| match words::nearest(code, RULES.iter().map(|rule| rule.code)) {
        Some(nearest) => format!("there is no such rule; did you mean `{nearest}`?"),
        None => "there is no such rule; `ifc-plumb explain` lists them".into(),
    })
}
