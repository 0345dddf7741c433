//! Writes the models in examples/: `cargo run --example house`

use std::path::Path;
use testkit::plumbing::{Schema, Unit};

fn main() -> std::io::Result<()> {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    std::fs::write(examples.join("house.ifc"), testkit::house::house(Schema::Ifc4, Unit::Metre))?;
    testkit::services::examples().iter().try_for_each(|(name, text)| std::fs::write(examples.join(name), text))?;
    std::fs::create_dir_all(examples.join("cafe"))?;
    testkit::cafe::cafe().iter().try_for_each(|(name, text)| std::fs::write(examples.join("cafe").join(name), text))
}
