//! Writes examples/house.ifc: `cargo run --example house`

use testkit::plumbing::{Schema, Unit};

fn main() -> std::io::Result<()> {
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/examples/house.ifc"),
        testkit::house::house(Schema::Ifc4, Unit::Metre),
    )
}
