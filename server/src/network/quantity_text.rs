//! Numbers that are stored as text, such as `6-16 A` or `0,5 bar`.

use super::Unit;
use crate::base::words::first_number;

/// What stands between the numbers of a range or a choice.
const SEPARATORS: [&str; 7] = ["-", "–", "/", "...", "..", "…", "to"];

#[derive(Debug, PartialEq)]
pub(super) struct QuantityText {
    pub numbers: Vec<f64>,
    pub unit: TextUnit,
}

#[derive(Debug, PartialEq)]
pub(super) enum TextUnit {
    Unnamed,
    /// So many SI units.
    Known(f64),
    Unknown,
}

impl QuantityText {
    /// `None` if it has no number. `wanted` gives the quantity.
    pub(super) fn read(text: &str, wanted: Unit) -> Option<QuantityText> {
        let (mut written, mut rest) = (Vec::new(), text);
        while let Some((range, number)) = first_number(rest) {
            if !written.is_empty() && !SEPARATORS.contains(&rest[..range.start].trim()) {
                break;
            }
            written.push((number, &rest[range.clone()]));
            rest = &rest[range.end..];
        }
        written.first()?;
        let word = rest.split([' ', '~', ',', ';', ')', ']']).find(|word| !word.is_empty()).map(plain);
        let named = wanted.alternatives().find(|(symbol, _)| Some(plain(symbol)) == word);
        // No device takes 1.2 W and says so to three decimals.
        let is_watts = named.is_some_and(|(symbol, _)| symbol == "W");
        let numbers = written
            .into_iter()
            .map(|(number, digits)| if is_watts && has_thousands_mark(digits) { number * 1000.0 } else { number });
        let unit = match named {
            Some((_, factor)) => TextUnit::Known(factor * wanted.si),
            None if word.is_none() => TextUnit::Unnamed,
            None => TextUnit::Unknown,
        };
        Some(QuantityText { numbers: numbers.collect(), unit })
    }
}

/// `m3/h` for `m³/h`, and `v` for `VAC`.
fn plain(symbol: &str) -> String {
    let symbol = symbol.to_lowercase().replace('³', "3");
    symbol.strip_suffix("ac").or(symbol.strip_suffix("dc")).unwrap_or(&symbol).into()
}

fn has_thousands_mark(digits: &str) -> bool {
    digits.split_once([',', '.']).is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Quantity;

    #[test]
    fn a_text_gives_its_numbers_and_its_unit() {
        let read =
            |text, quantity| QuantityText::read(text, Unit { quantity, si: 1.0 }).map(|own| (own.numbers, own.unit));
        assert_eq!(read("6-16 A", Quantity::Current), Some((vec![6.0, 16.0], TextUnit::Known(1.0))));
        assert_eq!(read("400/230V~ 50 Hz", Quantity::Voltage), Some((vec![400.0, 230.0], TextUnit::Known(1.0))));
        assert_eq!(read("230 VAC", Quantity::Voltage), Some((vec![230.0], TextUnit::Known(1.0))));
        assert_eq!(read("max. 0,5 bar", Quantity::Pressure), Some((vec![0.5], TextUnit::Known(1e5))));
        assert_eq!(read("1,200 W", Quantity::Power), Some((vec![1200.0], TextUnit::Known(1.0))));
        assert_eq!(read("1,200 kW", Quantity::Power), Some((vec![1.2], TextUnit::Known(1e3))));
        assert_eq!(read("2 m3/s", Quantity::Flow), Some((vec![2.0], TextUnit::Known(1.0))));
        assert_eq!(read("100", Quantity::Pressure), Some((vec![100.0], TextUnit::Unnamed)));
        assert_eq!(read("3 mWS", Quantity::Pressure), Some((vec![3.0], TextUnit::Unknown)));
        assert_eq!(read("n/a", Quantity::Pressure), None);
    }
}
