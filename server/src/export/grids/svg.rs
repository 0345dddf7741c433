//! The plan, with every storey's columns and walls on top of each other.

use crate::base::words;
use crate::export::Files;
use crate::export::escape::xml;
use crate::geometry::span;
use crate::grids::{Family, Grid, Kind, Line, Member};
use crate::model::{EntityRef, Labels};
use glam::DVec2;
use std::collections::HashSet;
use std::fmt::Write;

/// In pixels.
const PLAN: f64 = 1300.0;
const MARGIN: f64 = 150.0;
const MIN_WIDTH: f64 = 760.0;
const BUBBLE: f64 = 12.0;
const MIN_COLUMN_WIDTH: f64 = 3.0;
/// The narrowest gap that has room for its spacing.
const DIMENSIONED: f64 = 34.0;
/// How many bubbles may stand behind each other where lines are close.
const TIERS: usize = 4;

const STYLE: &str = "text{font:11px sans-serif;fill:#222;text-anchor:middle;dominant-baseline:central}\
.note{text-anchor:start;font-size:13px}.spacing{fill:#666;font-size:10px}\
line{stroke-width:1}line.structural{stroke:#c0392b;stroke-dasharray:14 3 2 3}line.partition{stroke:#7aa6cf;stroke-dasharray:4 3}\
circle{fill:#fff}circle.structural{stroke:#c0392b}circle.partition{stroke:#7aa6cf}\
.column{fill:#111}.bearing{fill:#555}.wall{fill:#b9b9b9}.off{fill:none;stroke:#e67e00;stroke-width:2.5}";

/// `marked` are the members that stand off their lines.
pub fn svg(files: Files, grid: &Grid, marked: &HashSet<EntityRef>) -> String {
    let Files { name: file, labels } = files;
    let corners = grid.members.iter().flat_map(|member| member.footprint.corners());
    let points: Vec<DVec2> = grid.lines().flat_map(|(family, line)| family.ends(line)).chain(corners).collect();
    let [x, y] = [0, 1].map(|axis| if points.is_empty() { (0.0, 0.0) } else { span(points.iter().map(|it| it[axis])) });
    let scale = PLAN / (x.1 - x.0).max(y.1 - y.0).max(1.0);
    let mut plan = Plan { out: String::new(), top_left: DVec2::new(x.0, y.1), scale };
    let size = (plan.pixel(DVec2::new(x.1, y.0)) + MARGIN).max(DVec2::new(MIN_WIDTH, 0.0));
    for kind in [Kind::Wall, Kind::BearingWall, Kind::Column] {
        for member in grid.members.iter().filter(|member| member.kind == kind) {
            plan.member(member, labels);
        }
    }
    for family in &grid.families {
        plan.family(family);
    }
    for member in grid.members.iter().filter(|member| marked.contains(&member.id)) {
        let DVec2 { x, y } = plan.pixel(member.footprint.centre);
        _ = writeln!(plan.out, r#"<circle class="off" cx="{x:.1}" cy="{y:.1}" r="{BUBBLE}"/>"#);
    }
    let title = xml(&format!("{file}: {}", words::count(grid.lines().count(), "grid line")));
    let key = "Red: structural or declared. Blue: partitions. Orange ring: off its line. Spacings are in metres, and +Y is up.";
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0:.0} {1:.0}" width="{0:.0}" height="{1:.0}">
<title>{title}</title>
<style>{STYLE}</style>
<rect width="100%" height="100%" fill="#fff"/>
<text class="note" x="16" y="20">{title}</text>
<text class="note" x="16" y="40">{key}</text>
{2}</svg>
"##,
        size.x, size.y, plan.out
    )
}

struct Plan {
    out: String,
    top_left: DVec2,
    /// Pixels in a metre.
    scale: f64,
}

impl Plan {
    fn pixel(&self, point: DVec2) -> DVec2 {
        (point - self.top_left) * DVec2::new(self.scale, -self.scale) + MARGIN
    }

    fn member(&mut self, member: &Member, labels: Labels) {
        let mut footprint = member.footprint;
        let min_arm = if member.kind == Kind::Column { MIN_COLUMN_WIDTH } else { 1.0 } / self.scale;
        let heading = footprint.arms[0].normalize_or(DVec2::X);
        footprint.arms =
            [(heading, 0), (heading.perp(), 1)].map(|(way, arm)| way * footprint.arms[arm].length().max(min_arm));
        let points = footprint.corners().map(|corner| self.pixel(corner)).map(|at| format!("{:.1},{:.1}", at.x, at.y));
        let class = ["column", "bearing", "wall"][member.kind as usize];
        let title = xml(&format!("{} {}", member.noun(), labels.id(member.id)));
        _ = writeln!(
            self.out,
            r#"<polygon class="{class}" points="{}"><title>{title}</title></polygon>"#,
            points.join(" ")
        );
    }

    /// Names stand at one end of the lines, and spacings at the other.
    fn family(&mut self, family: &Family) {
        let (mut last_in_tier, outward) = ([f64::NEG_INFINITY; TIERS], family.heading * DVec2::new(-1.0, 1.0));
        for line in &family.lines {
            let [from, to] = family.ends(line).map(|end| self.pixel(end));
            let tier = last_in_tier.iter().position(|last| (line.at - last) * self.scale > 2.0 * BUBBLE + 1.0);
            let bubble = tier.map(|tier| from + outward * BUBBLE * (1.0 + 2.2 * tier as f64));
            if let Some(tier) = tier {
                last_in_tier[tier] = line.at;
            }
            self.line(line, [bubble.unwrap_or(from), to], bubble.is_some());
            if let Some(spacing) = family.spacing(line).filter(|spacing| spacing * self.scale >= DIMENSIONED) {
                let DVec2 { x, y } =
                    self.pixel(family.ends(line)[1] - family.across * spacing / 2.0) - outward * BUBBLE;
                _ = writeln!(self.out, r#"<text class="spacing" x="{x:.1}" y="{y:.1}">{spacing:.2}</text>"#);
            }
        }
    }

    fn line(&mut self, line: &Line, [DVec2 { x, y }, to]: [DVec2; 2], has_bubble: bool) {
        let class = if line.is_structural || line.is_declared { "structural" } else { "partition" };
        let (name, ends) = (xml(&line.name), format!(r#"x1="{x:.1}" y1="{y:.1}" x2="{:.1}" y2="{:.1}""#, to.x, to.y));
        _ = writeln!(self.out, r#"<line class="{class}" {ends}><title>{name}</title></line>"#);
        if has_bubble {
            _ = writeln!(self.out, r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{BUBBLE}"/>"#);
            _ = writeln!(self.out, r#"<text x="{x:.1}" y="{y:.1}">{}</text>"#, xml(&words::excerpt(&line.name, 5)));
        }
    }
}
