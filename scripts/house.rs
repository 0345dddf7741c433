//! Writes the models in examples/: `cargo run --example house`

use std::path::Path;

fn main() -> std::io::Result<()> {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    std::fs::create_dir_all(examples.join("cafe"))?;
    testkit::examples().iter().try_for_each(|(name, text)| std::fs::write(examples.join(name), text))
}
