//! Writes tables/schemas from EXPRESS files: `cargo run --example schema-tables -- FILE.exp...`

use std::error::Error;
use std::fs;

fn main() -> Result<(), Box<dyn Error>> {
    for path in std::env::args().skip(1) {
        let express = fs::read(&path).map_err(|error| format!("{path}: {error}"))?;
        let table = ifc_plumb::harness::schema_table(&String::from_utf8_lossy(&express))
            .map_err(|error| format!("{path}: {error}"))?;
        let name = table.split_whitespace().nth(1).unwrap_or_default().to_ascii_lowercase();
        let output = format!("{}/tables/schemas/{name}.txt", env!("CARGO_MANIFEST_DIR"));
        fs::write(&output, &table)?;
        println!("{output}");
    }
    Ok(())
}
