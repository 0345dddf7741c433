//! Runs one peer on one file: `peers index|parse|edit FILE`.

use ifc_lite_core::{EntityDecoder, build_entity_index};
use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;
use tree_sitter::{InputEdit, Parser, Point};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, job, path] = &arguments[..] else { return Err("usage: peers index|parse|edit FILE".into()) };
    let text = std::fs::read_to_string(path)?;
    match job.as_str() {
        "index" => println!("{}", build_entity_index(&text).len()),
        "parse" => println!("{}", parse_all(&text)?),
        "edit" => reparse(text)?,
        other => return Err(format!("unknown job {other}").into()),
    }
    Ok(())
}

/// In file order and without keeping them, which is its quickest way.
fn parse_all(text: &str) -> Result<usize, Box<dyn Error>> {
    let index = Arc::new(build_entity_index(text));
    let mut spans: Vec<(usize, usize)> = index.values().copied().collect();
    spans.sort_unstable();
    let decoder = EntityDecoder::with_arc_index(text, index);
    for &(start, end) in &spans {
        black_box(decoder.decode_at_uncached(start, end)?);
    }
    Ok(spans.len())
}

/// Types one letter into a string in the middle of the file.
fn reparse(mut text: String) -> Result<(), Box<dyn Error>> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_ifc::LANGUAGE.into())?;
    let start = Instant::now();
    let mut tree = parser.parse(&text, None).ok_or("no tree")?;
    let first_parse = start.elapsed();

    let middle = text.floor_char_boundary(text.len() / 2);
    let at = middle + text[middle..].find("('").ok_or("no string")? + 2;
    let position = Point::new(text[..at].matches('\n').count(), at - text[..at].rfind('\n').map_or(0, |end| end + 1));
    text.insert(at, 'x');
    let start = Instant::now();
    tree.edit(&InputEdit {
        start_byte: at,
        old_end_byte: at,
        new_end_byte: at + 1,
        start_position: position,
        old_end_position: position,
        new_end_position: Point::new(position.row, position.column + 1),
    });
    let _edited = parser.parse(&text, Some(&tree)).ok_or("no tree")?;
    println!(
        "tree-sitter-ifc takes {first_parse:.1?} to parse the large file, and {:.0?} to reparse it after one letter.",
        start.elapsed()
    );
    Ok(())
}
