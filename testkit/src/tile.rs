//! Repeats a model to any size, with new ids, new GlobalIds and shifted placements.

use crate::writer::GLOBAL_ID_DIGITS;
use std::fmt::Write;

/// In the model's length unit: far enough that the copies of a model in metres or millimetres do not touch.
const SPACING: usize = 200_000;

/// The model must have its instances in one DATA section, and no apostrophe in a comment.
pub fn tile(model: &str, copies: usize) -> String {
    let start = model.find("DATA;").expect("a DATA section") + "DATA;".len();
    let end = model.rfind("ENDSEC;").expect("the end of the DATA section");
    let data = &model[start..end];
    // Splitting at apostrophes leaves the text outside strings at the even places.
    let code = || data.split('\'').step_by(2);
    let highest = code()
        .flat_map(|piece| piece.split('#').skip(1))
        .filter_map(|rest| leading_number(rest).0)
        .max()
        .unwrap_or_default();
    let mut tiled = String::with_capacity(model.len() * copies * 11 / 10);
    tiled += &model[..end];
    for copy in 1..copies {
        let offset = copy * (highest + 3);
        let shift = offset + highest + 1;
        _ = writeln!(tiled, "#{shift}=IFCCARTESIANPOINT(({}.,0.,0.));", copy * SPACING);
        _ = writeln!(tiled, "#{}=IFCAXIS2PLACEMENT3D(#{shift},$,$);", shift + 1);
        _ = write!(tiled, "#{}=IFCLOCALPLACEMENT($,#{});", shift + 2, shift + 1);
        let root = format!("IFCLOCALPLACEMENT(#{},", shift + 2);
        let mut opens_record = false;
        for (place, piece) in data.split('\'').enumerate() {
            if place % 2 == 0 {
                tiled += &renumbered(piece, offset).replace("IFCLOCALPLACEMENT($,", &root);
                opens_record = piece.ends_with('(');
            } else if opens_record && piece.len() == 22 && piece.bytes().all(|byte| GLOBAL_ID_DIGITS.contains(&byte)) {
                _ = write!(tiled, "'{}'", global_id(piece, copy));
            } else {
                _ = write!(tiled, "'{piece}'");
            }
        }
    }
    tiled + &model[end..]
}

fn renumbered(code: &str, offset: usize) -> String {
    let mut pieces = code.split('#');
    let mut text = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        _ = match leading_number(piece) {
            (Some(id), rest) => write!(text, "#{}{rest}", id + offset),
            (None, rest) => write!(text, "#{rest}"),
        };
    }
    text
}

fn leading_number(text: &str) -> (Option<usize>, &str) {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    (digits.parse().ok(), rest)
}

/// Turns three digits in the middle by the number of the copy.
fn global_id(original: &str, copy: usize) -> String {
    let turned = |(place, byte): (usize, u8)| match (place, GLOBAL_ID_DIGITS.iter().position(|&digit| digit == byte)) {
        (8..11, Some(value)) => GLOBAL_ID_DIGITS[(value + (copy >> (6 * (place - 8)))) % 64],
        _ => byte,
    };
    original.bytes().enumerate().map(turned).map(char::from).collect()
}
