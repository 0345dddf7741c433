//! The axes of an IfcGrid, and placements on their crossings.

use super::points::{FURTHEST, straight};
use crate::model::{Cause, Flaw, Instance, Known, Reader, Value};
use glam::{DAffine3, DVec2, DVec3};
use std::sync::Arc;

/// A straight axis, in world coordinates in metres.
#[derive(Clone, Debug, PartialEq)]
pub struct GridAxis {
    pub tag: Option<String>,
    pub ends: [DVec2; 2],
}

const AXIS_LISTS: [&str; 3] = ["UAxes", "VAxes", "WAxes"];

impl Reader<'_> {
    /// Curved axes, and those that cannot be read, are left out.
    pub fn grid_axes(&self, grid: &Instance) -> Vec<GridAxis> {
        let Ok(world) = self.grid_frame(grid) else { return Vec::new() };
        let read = |item: Value| {
            let axis = self.follow(item).ok()?;
            let ends = self.axis_ends(&axis).ok()?.map(|end| world.transform_point3(end.extend(0.0)).truncate());
            let is_usable = ends[0] != ends[1] && ends.iter().all(|end| end.length() < FURTHEST);
            is_usable.then(|| GridAxis { tag: axis.get("AxisTag").text(), ends })
        };
        AXIS_LISTS.into_iter().flat_map(|list| grid.get(list).items().into_iter().flatten()).filter_map(read).collect()
    }

    /// An IfcGridPlacement, in the coordinates of its grid.
    pub(super) fn on_grid(&self, placement: &Instance) -> Known<DAffine3> {
        let (location, tangent) = self.crossing(&*self.follow(placement.get("PlacementLocation"))?)?;
        let towards = placement.get("PlacementRefDirection");
        let heading = match self.follow_optional(towards)? {
            Some(other) if other.is("IfcVirtualGridIntersection") => Some(self.crossing(&other)?.0 - location),
            _ => self.direction(towards)?,
        };
        let heading = heading.and_then(|heading| heading.truncate().try_normalize()).unwrap_or(tangent);
        Ok(DAffine3::from_translation(location) * DAffine3::from_rotation_z(heading.to_angle()))
    }

    /// The placement of the grid that an IfcGridPlacement is on. Only IFC4X3 names it there.
    pub(super) fn placement_of_grid(&self, placement: &Instance) -> Known<Option<Arc<Instance>>> {
        if let Some(named) = self.follow_optional(placement.get("PlacementRelTo"))? {
            return Ok(Some(named));
        }
        let axes = self.follow_all(self.follow(placement.get("PlacementLocation"))?.get("IntersectingAxes"))?;
        let axis = axes.first().ok_or(Cause::Damaged.of(placement.id))?;
        let grid = AXIS_LISTS.into_iter().find_map(|list| self.relationships(axis.id, "IfcGrid", list).next());
        self.follow_optional(grid.ok_or(Flaw::AxisOfNoGrid.of(axis.id))??.get("ObjectPlacement"))
    }

    fn grid_frame(&self, grid: &Instance) -> Known<DAffine3> {
        if grid.get("ObjectPlacement").optional()?.is_some() { self.world_placement(grid) } else { self.world_frame() }
    }

    /// With the direction of its first axis. An offset is to the left of its axis.
    fn crossing(&self, crossing: &Instance) -> Known<(DVec3, DVec2)> {
        let offsets = crossing.get("OffsetDistances").items()?.map(Value::number).collect::<Known<Vec<f64>>>()?;
        let offset = |index: usize| offsets.get(index).copied().unwrap_or(0.0);
        let [first, second] = &self.follow_all(crossing.get("IntersectingAxes"))?[..] else {
            return Err(Cause::Damaged.of(crossing.id));
        };
        let shifted = |axis: &Instance, offset: f64| {
            let [from, to] = self.axis_ends(axis)?;
            let heading = (to - from).normalize_or_zero();
            Ok((from + heading.perp() * offset, heading))
        };
        let ((a, along_a), (b, along_b)) = (shifted(first, offset(0))?, shifted(second, offset(1))?);
        let point = a + along_a * (b - a).perp_dot(along_b) / along_a.perp_dot(along_b);
        let parallel = Flaw::ParallelAxes.of(crossing.id);
        point.is_finite().then_some((point.extend(offset(2)), along_a)).ok_or(parallel)
    }

    fn axis_ends(&self, axis: &Instance) -> Known<[DVec2; 2]> {
        let ends = straight(&self.curve_points(axis.get("AxisCurve"))?);
        let [from, to] = ends.ok_or(Flaw::CurvedAxis.of(axis.id))?;
        Ok(if axis.get("SameSense").enumeration()? == Some("F") { [to, from] } else { [from, to] })
    }
}

#[cfg(test)]
mod tests {
    use crate::model::fixture::read;
    use glam::DVec3;

    /// Axis A runs north at x = 4, and axis 1 east at y = 3. The grid stands 100 m to the east.
    #[test]
    fn a_grid_placement_is_offset_to_the_left_of_each_axis() {
        let data = "#1=IFCCOLUMN(G,$,$,$,$,#2,$,$,$); #2=IFCGRIDPLACEMENT(#3,$);
            #3=IFCVIRTUALGRIDINTERSECTION((#4,#8),(0.5,0.25,2.));
            #4=IFCGRIDAXIS('A',#5,.T.); #5=IFCPOLYLINE((#6,#7)); #6=IFCCARTESIANPOINT((4.,0.)); #7=IFCCARTESIANPOINT((4.,9.));
            #8=IFCGRIDAXIS('1',#9,.F.); #9=IFCPOLYLINE((#10,#11)); #10=IFCCARTESIANPOINT((9.,3.)); #11=IFCCARTESIANPOINT((0.,3.));
            #12=IFCGRID(G,$,$,$,$,#13,$,(#4),(#8),$,$); #13=IFCLOCALPLACEMENT($,#14); #14=IFCAXIS2PLACEMENT3D(#15,$,$);
            #15=IFCCARTESIANPOINT((100.,0.,0.));";
        let placement = read(data, |reader, column| reader.world_placement(column)).unwrap();
        assert!(placement.translation.abs_diff_eq(DVec3::new(103.5, 3.25, 2.0), 1e-12));
        assert!(placement.x_axis.abs_diff_eq(DVec3::Y, 1e-12));
    }
}
