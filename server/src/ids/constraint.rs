//! A simple value or an XML Schema restriction, and whether a datum meets it.

use super::pattern::Pattern;
use crate::model::Datum;
use std::cmp::Ordering;

/// Every part that is given must hold. A simple value is a choice of one.
#[derive(Default)]
pub struct Constraint {
    pub choices: Vec<String>,
    /// Any one of them.
    pub patterns: Vec<Pattern>,
    pub bounds: Vec<Bound>,
    pub counts: Vec<(Count, usize)>,
}

pub struct Bound {
    /// The side of the limit that a value must be on.
    pub side: Ordering,
    pub is_inclusive: bool,
    /// A number, or a date or time as ISO 8601 writes it.
    pub limit: Datum,
}

#[derive(Clone, Copy)]
pub enum Count {
    Length,
    MinLength,
    MaxLength,
    MaxDigits,
    MaxDecimals,
}

/// The standard's, both as a share of the value and as an amount.
const TOLERANCE: f64 = 1e-6;

impl Constraint {
    pub fn admits(&self, datum: &Datum) -> bool {
        match datum {
            Datum::Unset | Datum::Empty | Datum::Other(_) => false,
            Datum::Text(text) => self.admits_text(text),
            _ => {
                self.patterns.is_empty()
                    && (self.choices.is_empty() || self.choices.iter().any(|choice| equals(datum, choice)))
                    && self.bounds.iter().all(|bound| bound.admits(compare(datum, &bound.limit)))
                    && self.counts.iter().all(|&(count, max)| digits(datum, count).is_some_and(|digits| digits <= max))
            }
        }
    }

    pub fn admits_text(&self, text: &str) -> bool {
        let order = |limit: &Datum| if let Datum::Text(limit) = limit { Some(text.cmp(limit)) } else { None };
        let has_length = |&(count, length): &(Count, usize)| match count {
            Count::Length => text.chars().count() == length,
            Count::MinLength => text.chars().count() >= length,
            Count::MaxLength => text.chars().count() <= length,
            Count::MaxDigits | Count::MaxDecimals => false,
        };
        (self.choices.is_empty() || self.choices.iter().any(|choice| choice == text))
            && (self.patterns.is_empty() || self.patterns.iter().any(|pattern| pattern.matches(text)))
            && self.bounds.iter().all(|bound| bound.admits(order(&bound.limit)))
            && self.counts.iter().all(has_length)
    }
}

impl Bound {
    fn admits(&self, order: Option<Ordering>) -> bool {
        order == Some(self.side) || self.is_inclusive && order == Some(Ordering::Equal)
    }
}

/// As XML Schema writes a number: no commas, and no words.
pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// The choice is cast to the datum's type.
fn equals(datum: &Datum, choice: &str) -> bool {
    match datum {
        Datum::Boolean(truth) => if *truth { ["true", "1"] } else { ["false", "0"] }.contains(&choice.trim()),
        Datum::Integer(integer) => choice.trim().parse() == Ok(*integer),
        _ => number(choice).is_some_and(|choice| compare(datum, &Datum::Real(choice)) == Some(Ordering::Equal)),
    }
}

/// Reals within the tolerance are equal.
fn compare(datum: &Datum, limit: &Datum) -> Option<Ordering> {
    match (datum, limit) {
        (Datum::Integer(value), Datum::Real(limit)) => (*value as f64).partial_cmp(limit),
        (Datum::Real(value), Datum::Real(limit)) => {
            // A value that is written exactly at the tolerance must not fall outside it by rounding.
            let allowed = (limit.abs() + 1.0) * TOLERANCE + 4.0 * f64::EPSILON * value.abs();
            if (value - limit).abs() <= allowed { Some(Ordering::Equal) } else { value.partial_cmp(limit) }
        }
        _ => None,
    }
}

fn digits(datum: &Datum, count: Count) -> Option<usize> {
    let written = matches!(datum, Datum::Integer(_) | Datum::Real(_)).then(|| datum.to_string())?;
    match count {
        Count::MaxDigits => Some(written.trim_start_matches(['-', '0']).replace('.', "").len()),
        Count::MaxDecimals => Some(written.split_once('.').map_or(0, |(_, decimals)| decimals.len())),
        Count::Length | Count::MinLength | Count::MaxLength => None,
    }
}
