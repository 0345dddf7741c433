//! The benchmark. `scripts/bench MODEL` builds the peers and runs this; docs/performance.md explains the figures.

mod edits;
mod figures;
mod grids;
mod ids;
mod processes;
mod server;
mod spaces;

use clap::Parser;
use std::path::{Path, PathBuf};
use testkit::{tile::tile, tower::tower};

const PROGRAM: &str = env!("CARGO_BIN_EXE_ifc-plumb");
const EXAMPLE: &str = "examples/house.ifc";

#[derive(Parser)]
struct Arguments {
    /// The model to tile. It needs ports, connections and typed pipes
    #[arg(default_value = EXAMPLE)]
    model: PathBuf,
    /// The size to tile it to
    #[arg(long, default_value_t = 106)]
    megabytes: usize,
    /// Which parts to run: check, ids, edits, tower, spaces, grids, memory, scale
    #[arg(long, value_delimiter = ',', default_value = "check,ids,edits,tower,spaces,grids,memory,scale")]
    parts: Vec<String>,
    /// The program in benches/peers
    #[arg(long)]
    peers: Option<PathBuf>,
    /// A Python that has IfcOpenShell
    #[arg(long)]
    python: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> std::io::Result<()> {
    let arguments = Arguments::parse();
    let runs = |part: &str| arguments.parts.iter().any(|chosen| chosen == part);
    let model = String::from_utf8_lossy(&std::fs::read(&arguments.model)?).replace("\r\n", "\n");
    let (small, large) = (tiled(&model, 2), tiled(&model, arguments.megabytes));
    let file = write("large.ifc", &large)?;
    if runs("check") {
        processes::against_peers(&file, arguments.peers.as_deref(), arguments.python.as_deref());
    }
    if let Some(python) = arguments.python.as_deref().filter(|_| runs("ids")) {
        let house = tiled(&std::fs::read_to_string(EXAMPLE)?, arguments.megabytes);
        ids::against_ifctester(
            [("the model, tiled", &file), ("the example, tiled", &write("dense.ifc", &house)?)],
            python,
        );
    }
    if runs("edits") {
        server::edits_and_requests(&small, &large);
        arguments.peers.iter().for_each(|peers| processes::tree_sitter(peers, &file));
    }
    if runs("tower") {
        server::one_large_network(tower(30_000));
    }
    if runs("spaces") {
        spaces::placing();
    }
    if runs("grids") {
        grids::recovery()?;
    }
    if runs("memory") {
        server::memory(&large);
    }
    drop(large);
    if runs("scale") {
        processes::scaling(&[write("70.ifc", &tiled(&model, 70))?, write("700.ifc", &tiled(&model, 700))?]);
    }
    Ok(())
}

/// Ids get longer from copy to copy, so a first try shows how large a copy really is.
fn tiled(model: &str, megabytes: usize) -> String {
    let copies = |bytes_per_copy: usize| ((megabytes * 1_000_000 + bytes_per_copy / 2) / bytes_per_copy).max(1);
    let first_try = copies(model.len());
    let bytes_per_copy = tile(model, first_try).len() / first_try;
    tile(model, copies(bytes_per_copy))
}

fn write(name: &str, text: &str) -> std::io::Result<PathBuf> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).map(|()| path)
}
