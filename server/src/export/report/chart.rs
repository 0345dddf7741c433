//! The chart of the head along a terminal's path.

use crate::analysis::{Layout, NetworkResult, Terminal};
use crate::model::Metres;
use std::fmt::Write;

/// Of a chart: its width and height, and its margins to the left, top, right and bottom.
const CHART: [f64; 2] = [720.0, 190.0];
const MARGINS: [f64; 4] = [48.0, 22.0, 12.0, 34.0];

/// The head along the real length of the path, against what it would be with no loss and what the terminal needs.
pub fn head_chart(layout: &Layout, result: &NetworkResult, terminal: &Terminal) -> Option<String> {
    let (unit, source) = (layout.head_unit?, result.source_of(terminal).filter(|source| source.is_real())?);
    let (level, required) = (source.known_level()?.value.0, unit.value(Metres(terminal.figures.get(&layout.limit?)?)));
    let (steps, mut points, mut run) = (Vec::from_iter(result.steps_to(terminal)), Vec::<[f64; 3]>::new(), 0.0);
    steps.iter().find(|step| !step.leaves_tank())?;
    for flow in steps.into_iter().rev().filter_map(|step| step.pipe_flow.as_ref()) {
        let pipe = flow.loss_model.ok().filter(|model| model.row.is_none());
        run += pipe.and_then(|pipe| pipe.length()).map_or(0.0, |length| length.value.0);
        if let Some((head, elevation)) = flow.head.zip(flow.elevation) {
            points.push([run, unit.value(head), unit.value(Metres(level - elevation.0))]);
        }
    }
    let values = || points.iter().flat_map(|point| &point[1..]).copied().chain([0.0, required]);
    let (low, high, length) =
        (values().fold(0.0, f64::min), values().fold(1e-9, f64::max), points.last()?[0].max(1e-9));
    let ([width, height], [left, top, right, bottom]) = (CHART, MARGINS);
    let x = |run: f64| left + run / length * (width - left - right);
    let y = |value: f64| top + (high - value) / (high - low) * (height - top - bottom);
    let mut svg =
        format!("<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"The head along the path\">\n");
    for value in ticks(low, high) {
        _ = write!(
            svg,
            r#"<path class="grid" d="M{left} {0:.1}H{1}"/><text x="{2}" y="{0:.1}" dy="4" text-anchor="end">{value}</text>"#,
            y(value),
            width - right,
            left - 6.0
        );
    }
    for run in ticks(0.0, length) {
        _ = write!(svg, r#"<text x="{:.1}" y="{}" text-anchor="middle">{run}</text>"#, x(run), height - bottom + 15.0);
    }
    let line = |series: usize| {
        points.iter().map(|point| format!("{:.1},{:.1}", x(point[0]), y(point[series]))).collect::<Vec<_>>().join(" ")
    };
    _ = write!(svg, r#"<polyline class="static" points="{}"/><polyline class="head" points="{}"/>"#, line(2), line(1));
    _ = write!(svg, r#"<path class="required" d="M{left} {:.1}H{}"/>"#, y(required), width - right);
    for (index, (class, name)) in [
        ("head", if !terminal.missing.is_empty() { "head by what is known" } else { "head at peak flow" }),
        ("static", "static head"),
        ("required", "needed at the terminal"),
    ]
    .into_iter()
    .enumerate()
    {
        let start = left + 180.0 * index as f64;
        _ = write!(svg, r#"<path class="{class}" d="M{start} 8h22"/><text x="{}" y="12">{name}</text>"#, start + 28.0);
    }
    _ = write!(
        svg,
        r#"<text y="12">{}</text><text x="{}" y="{}" text-anchor="end">metres of pipe from the source</text>"#,
        unit.symbol(),
        width - right,
        height - 3.0
    );
    Some(svg + "\n</svg>\n")
}

/// Up to about six round values.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let decade = 10f64.powf(((high - low) / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| (high - low) / step <= 6.0)
        .unwrap_or(high - low);
    (0..8)
        .map(move |index| ((low / step).ceil() + f64::from(index)) * step)
        .filter(move |value| *value <= high)
        .map(crate::export::json::rounded)
}
