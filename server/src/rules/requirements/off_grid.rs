use crate::base::words;
use crate::grids::{Family, Kind, Line, Seat};
use crate::rules::{Check, GridCase, Impact, Location, Report, Rule, Severity};
use std::collections::BTreeMap;

pub static RULE: Rule = Rule {
    code: "off-grid",
    summary: "A column or wall nearly stands on a grid line, but not quite.",
    explanation: "\
Its centre is off the line by more than `grids.column_tolerance_mm` or `grids.wall_tolerance_mm`, and by no more than \
`grids.align_mm`. The line is an axis of an IfcGrid, or one that `ifc-plumb grids` recovers, and others like it stand \
exactly on that line. It is a **hint**, since only the designer knows whether the offset is meant.

What looks meant is not reported: a face on the line, a face flush with another member's, an offset that a member \
further along shares, a wall beside the line, and a partition among walls of another thickness.

**Mend it** by moving the element onto the line and locking it there.",
    checks: &[Check::Grid(check)],
    impact: Impact::None,
    needs_whole_file: true,
};

/// In metres: members that are nearer along the line stand on top of each other.
const STACKED: f64 = 1.0;
/// Of the members on a line, how many are compared with each one that is off it.
const MAX_COMPARED: usize = 500;

fn check(case: &GridCase, report: &mut Report) {
    let mut by_member: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (family, line) in case.grid.lines() {
        for (seat, example) in strays(case, family, line) {
            by_member.entry(seat.member).or_default().push((family, line, seat.offset, example));
        }
    }
    for (member, misses) in by_member.into_iter().map(|(index, misses)| (&case.grid.members[index], misses)) {
        let (mut distances, mut moves) = (Vec::new(), Vec::new());
        for (family, line, offset, _) in &misses {
            let (mm, origin) = (offset.abs() * 1000.0, if line.is_declared { "grid" } else { "recovered grid" });
            distances.push(format!("{mm:.0} mm off {origin} line {}", words::excerpt(&line.name, 40)));
            moves.push(format!("{mm:.0} mm towards {}", family.side(-offset)));
        }
        let message = format!("{} {} stands {}", member.noun(), member.id.id, words::list(&distances, "and"));
        let finding = report.add(Severity::Hint, Location::Head(member.id), message);
        finding.note(format!("to line it up with the others, move it {}", words::list(&moves, "and")));
        for (_, line, _, example) in misses {
            let example = &case.grid.members[example.member];
            finding.relate(example.id, format!("a {} on line {}", example.noun(), words::excerpt(&line.name, 40)));
        }
    }
}

/// The members that miss a line for no reason that shows, each with one like it that is on the line.
fn strays(&GridCase { grid, thresholds }: &GridCase, family: &Family, line: &Line) -> Vec<(Seat, Seat)> {
    let member = |seat: &Seat| &grid.members[seat.member];
    let half = |seat: &Seat| member(seat).footprint.reach(family.across);
    let along = |seat: &Seat| member(seat).footprint.centre.dot(family.heading);
    let (exact, off): (Vec<Seat>, Vec<Seat>) =
        line.seats.iter().partition(|seat| seat.offset.abs() <= thresholds.tolerance(member(seat).kind));
    let stray = |seat: &Seat| {
        let (kind, distance) = (member(seat).kind, seat.offset.abs());
        let agree = |a: f64, b: f64| (a - b).abs() <= thresholds.tolerance(kind);
        let is_alike = |other: &&Seat| match kind {
            Kind::Wall => member(other).kind != Kind::Column && agree(half(other), half(seat)),
            _ => member(other).kind.is_structural(),
        };
        let is_flush = |other: &Seat| agree(distance, (half(seat) - half(other)).abs());
        let is_shared = |other: &Seat| agree(other.offset, seat.offset) && (along(other) - along(seat)).abs() > STACKED;
        let is_meant = distance > thresholds.align
            || agree(distance, half(seat))
            || kind != Kind::Column && half(seat) > 0.0 && distance > half(seat)
            || exact.iter().take(MAX_COMPARED).any(is_flush)
            || off.iter().take(MAX_COMPARED).any(is_shared);
        // Of two members, either could be the one that is off a recovered line.
        let example = exact.iter().take(MAX_COMPARED).filter(is_alike).nth(usize::from(!line.is_declared));
        example.filter(|_| !is_meant).map(|example| (*seat, *example))
    };
    off.iter().filter_map(stray).collect()
}
