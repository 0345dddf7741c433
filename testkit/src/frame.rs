//! Columns and walls, and examples/frame.ifc.

use crate::plumbing::{Discipline, Plumbing, Schema, Unit};
use crate::writer::real;
use glam::DVec3;

const HEIGHT: f64 = 3.0;
pub const COLUMN_WIDTH: f64 = 0.4;
pub const WALL_THICKNESS: f64 = 0.2;

/// An empty building of two storeys that stands at a point, turned by some degrees.
pub fn building(schema: Schema, unit: Unit, building: (DVec3, f64)) -> Plumbing {
    let discipline = Discipline { series: 9, system: ("Cold water", "DOMESTICCOLDWATER"), building, map: None };
    Plumbing::of_discipline("Frame", schema, unit, &[("Level 1", 0.0), ("Level 2", HEIGHT)], discipline)
}

/// Four rows of three columns on two storeys, of which one column is 40 mm out. A core wall and a partition stand
/// between them, and on the upper storey a pipe ends in the air.
pub fn frame(schema: Schema, unit: Unit) -> String {
    let mut frame = building(schema, unit, (DVec3::ZERO, 0.0));
    for (x, y, z) in (0..24).map(|n| (6.0 * f64::from(n % 3), 5.0 * f64::from(n / 3 % 4), HEIGHT * f64::from(n / 12))) {
        let is_out = (x, y, z) == (6.0, 5.0, HEIGHT);
        frame.column(
            DVec3::new(x + if is_out { 0.04 } else { 0.0 }, y, z),
            if is_out { "Stray column" } else { "Column" },
        );
    }
    frame.wall(DVec3::new(9.0, 0.0, 0.0), DVec3::new(9.0, 5.0, 0.0), true);
    frame.wall(DVec3::new(0.0, 7.0, 0.0), DVec3::new(6.0, 7.0, 0.0), false);
    let end = frame.tank(DVec3::new(11.0, 14.0, 5.0), 25.0);
    frame.pipe(end, 1.0);
    frame.finish()
}

impl Plumbing {
    /// `columns` by `rows` from `origin`, with a step along each.
    pub fn raster(&mut self, origin: DVec3, [across, up]: [DVec3; 2], [columns, rows]: [u32; 2]) {
        for place in 0..columns * rows {
            self.column(origin + across * f64::from(place % columns) + up * f64::from(place / columns), "Column");
        }
    }

    pub fn column(&mut self, foot: DVec3, name: &str) -> u32 {
        self.upright("IFCCOLUMN", name, foot, DVec3::X * COLUMN_WIDTH, COLUMN_WIDTH)
    }

    pub fn wall(&mut self, from: DVec3, to: DVec3, bears_load: bool) -> u32 {
        let wall = self.upright("IFCWALL", "Wall", from.midpoint(to), to - from, WALL_THICKNESS);
        let value = if bears_load { "T" } else { "F" };
        let property = self.out.add(format!("IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.{value}.),$)"));
        let set = self.out.rooted("IFCPROPERTYSET", format!("'Pset_WallCommon',$,(#{property})"));
        self.out.rooted("IFCRELDEFINESBYPROPERTIES", format!("$,$,(#{wall}),#{set}"));
        wall
    }

    /// A box with one side along `side`, and `foot` in the middle of its base.
    fn upright(&mut self, class: &str, name: &str, foot: DVec3, side: DVec3, width: f64) -> u32 {
        let level = self.storeys.iter().rposition(|storey| storey.1 <= foot.z).unwrap_or(0);
        let placement = self.placement(self.storeys[level].2, foot - DVec3::Z * self.storeys[level].1, None);
        let [length, width, height] = [side.length(), width, HEIGHT].map(|metres| real(metres / self.metres_per_unit));
        let (out, heading) = (&mut self.out, side.normalize());
        let [flat, origin] = ["0.,0.", "0.,0.,0."].map(|zeros| out.shared(format!("IFCCARTESIANPOINT(({zeros}))")));
        let [heading, up] = [heading, DVec3::Z].map(|direction| out.direction(direction));
        let centre = out.shared(format!("IFCAXIS2PLACEMENT2D(#{flat},$)"));
        let profile = out.shared(format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,#{centre},{length},{width})"));
        let position = out.shared(format!("IFCAXIS2PLACEMENT3D(#{origin},#{up},#{heading})"));
        let solid = out.shared(format!("IFCEXTRUDEDAREASOLID(#{profile},#{position},#{up},{height})"));
        let body = out.add(format!("IFCSHAPEREPRESENTATION(#{},'Body','SweptSolid',(#{solid}))", self.body_context));
        let shape = out.add(format!("IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}))"));
        let predefined = if self.schema == Schema::Ifc2x3 { "" } else { ",$" };
        let element = out.rooted(class, format!("'{name}',$,$,#{placement},#{shape},${predefined}"));
        self.storeys[level].3.push(element);
        element
    }
}
