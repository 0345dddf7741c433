//! What the rules on values that cannot be right share.

use crate::base::words;
use crate::network::{Doubt, Element, PLAUSIBLE, Quoted, Unit};
use crate::rules::{ElementCase, Finding, Location, Report, Severity};

/// A factor of about three, as a logarithm.
const ABOUT_AS_NEAR: f64 = 1.0;

impl ElementCase<'_> {
    /// None if the file's length unit is in doubt: then every size is wrong, and `units` says so once.
    pub fn doubts(&self) -> &[Doubt] {
        if self.context.length_unit_is_doubtful { &[] } else { &self.element.doubts }
    }
}

/// A warning on the property. Those on one name are one habit of the exporter, and so one cause.
pub fn report_on<'r>(report: &'r mut Report, element: &Element, value: &Quoted, message: String) -> &'r mut Finding {
    let finding = report.add(Severity::Warning, Location::Attribute(value.instance, "NominalValue"), message);
    (finding.element, finding.gist) = (Some(element.id), Some(value.name.into()));
    finding.aspect(value.name);
    if value.instance != element.id {
        finding.relate(element.id, "the element that has it");
    }
    finding
}

/// To four digits, with its unit.
pub fn amount(value: f64, unit: Unit) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    let number = if rounded == 0.0 || (1e-6..1e12).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    };
    format!("{number} {}", unit.symbol()).trim_end().into()
}

/// The most ordinary value of a range that spans several powers of ten.
pub fn middle([min, max]: [f64; 2]) -> f64 {
    if min > 0.0 { (min * max).sqrt() } else { max / 300.0 }
}

/// Names up to two units in which the number as it is written would be within a range, those nearest to `usual`.
pub fn ordinary_units(quoted: &Quoted, [min, max]: [f64; 2], usual: f64) -> Option<String> {
    let readings = quoted.unit.alternatives().map(|(symbol, factor)| (symbol, quoted.written * factor));
    let mut fitting: Vec<_> = readings.filter(|(_, value)| (min..=max).contains(value)).collect();
    let is_rare = |symbol: &str| PLAUSIBLE.rare_units.iter().any(|rare| rare == symbol);
    let distance =
        |&(symbol, value): &(&str, f64)| (value / usual).ln().abs() + if is_rare(symbol) { ABOUT_AS_NEAR } else { 0.0 };
    fitting.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let nearest = distance(fitting.first()?);
    fitting.truncate(2);
    fitting.retain(|reading| distance(reading) < nearest + ABOUT_AS_NEAR);
    fitting.sort_by_key(|(symbol, _)| is_rare(symbol));
    let named = fitting.iter().map(|&(symbol, value)| match symbol == quoted.unit.symbol() {
        true => symbol.to_string(),
        false => format!("{symbol} ({})", amount(value, quoted.unit)),
    });
    Some(format!("the number {} would be ordinary in {}", quoted.written, words::list(&Vec::from_iter(named), "or")))
}
