//! Points, directions and coordinate systems.

use crate::model::{Flaw, Instance, Known, Reader, Value};
use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::FxHashSet;
use std::sync::Arc;

impl Reader<'_> {
    /// From a product's own coordinates, in the file's units, to world coordinates in metres.
    pub fn world_placement(&self, product: &Instance) -> Known<DAffine3> {
        let in_file_units = self.object_placement(self.follow(product.get("ObjectPlacement"))?)?;
        let world = self.world_frame()? * in_file_units;
        if world.translation.abs().cmplt(DVec3::splat(1e100)).all() {
            Ok(world)
        } else {
            Err(Flaw::PlacedOutOfRange.of(product.id))
        }
    }

    /// Where a product is placed, unless that is just the origin of what it is placed in, which says nothing.
    pub fn own_position(&self, product: &Instance) -> Option<DVec3> {
        let relative = self.axes(self.follow(product.get("ObjectPlacement")).ok()?.get("RelativePlacement")).ok()?;
        Some(self.world_placement(product).ok()?.translation).filter(|_| relative.translation != DVec3::ZERO)
    }

    /// From the file's world coordinates, in its units, to those of its federation in metres.
    pub fn world_frame(&self) -> Known<DAffine3> {
        Ok(self.model.frame * DAffine3::from_scale(DVec3::splat(self.units.metres_per_unit?)))
    }

    /// A loop, not recursion: a chain of placements can be longer than the stack is deep.
    fn object_placement(&self, placement: Arc<Instance>) -> Known<DAffine3> {
        let (mut chain, mut seen) = (Vec::new(), FxHashSet::default());
        // The product's own placement is rarely shared.
        let (mut next, mut kept_from) = (Ok(Some(placement)), 1);
        let mut world = loop {
            let placement = match next {
                Ok(Some(placement)) => placement,
                Ok(None) => break Ok(DAffine3::IDENTITY),
                Err(unknown) => break Err(unknown),
            };
            if let Some(known) = self.placements.borrow().get(&placement.id) {
                break *known;
            }
            if chain.len() > 8 && !seen.insert(placement.id) {
                // The lowest id of the cycle is the same wherever the cycle was entered.
                let cycle = chain.iter().rev().map(|(id, _)| *id).take_while(|&id| id != placement.id);
                break Err(Flaw::CircularPlacement.of(cycle.fold(placement.id, Ord::min)));
            }
            let is_on_grid = placement.is("IfcGridPlacement");
            let relative = if placement.is("IfcLocalPlacement") {
                self.axes(placement.get("RelativePlacement"))
            } else if is_on_grid {
                self.on_grid(&placement)
            } else {
                Err(placement.unsupported())
            };
            if is_on_grid {
                // What rests on a grid has read a rooted instance, which a cached result would not record.
                kept_from = chain.len() + 1;
                next = self.placement_of_grid(&placement);
            } else {
                next = self.follow_optional(placement.get("PlacementRelTo"));
            }
            chain.push((placement.id, relative));
        };
        let mut placements = self.placements.borrow_mut();
        for (depth, (id, relative)) in chain.into_iter().enumerate().rev() {
            world = world.and_then(|parent| Ok(parent * relative?));
            if depth >= kept_from {
                placements.insert(id, world);
            }
        }
        world
    }

    /// An IfcAxis2Placement2D or 3D; the identity if it is optional and unset.
    pub(super) fn axes(&self, value: Value) -> Known<DAffine3> {
        if value.is_optional() && value.optional()?.is_none() {
            return Ok(DAffine3::IDENTITY);
        }
        let placement = self.follow(value)?;
        let basis = basis(self.direction(placement.get("Axis"))?, self.direction(placement.get("RefDirection"))?);
        Ok(DAffine3::from_mat3_translation(basis, self.point(placement.get("Location"))?))
    }

    /// An IfcCartesianTransformationOperator, which may scale and mirror.
    pub fn operator(&self, value: Value) -> Known<DAffine3> {
        let operator = self.follow(value)?;
        let [x, y, z] = ["Axis1", "Axis2", "Axis3"].map(|axis| self.direction(operator.get(axis)));
        let basis = if operator.is("IfcCartesianTransformationOperator2D") {
            operator_axes_2d(x?, y?)
        } else {
            operator_axes_3d(x?, y?, z?)
        };
        let scale = operator.get("Scale").number_or(1.0)?;
        let scale =
            DVec3::new(scale, operator.get("Scale2").number_or(scale)?, operator.get("Scale3").number_or(scale)?);
        Ok(DAffine3::from_mat3_translation(
            basis * DMat3::from_diagonal(scale),
            self.point(operator.get("LocalOrigin"))?,
        ))
    }

    /// The axes of a surface that is a plane.
    pub(super) fn plane(&self, surface: Value) -> Known<DAffine3> {
        let surface = self.follow(surface)?;
        if surface.is("IfcPlane") { self.axes(surface.get("Position")) } else { Err(surface.unsupported()) }
    }

    pub(super) fn point(&self, value: Value) -> Known<DVec3> {
        let point = self.follow(value)?;
        if point.is("IfcCartesianPoint") { coordinates(point.get("Coordinates")) } else { Err(point.unsupported()) }
    }

    /// Of unit length. `None` if it is unset.
    pub(super) fn direction(&self, value: Value) -> Known<Option<DVec3>> {
        let Some(direction) = self.follow_optional(value)? else { return Ok(None) };
        coordinates(direction.get("DirectionRatios"))?
            .try_normalize()
            .map(Some)
            .ok_or(Flaw::ZeroDirection.of(direction.id))
    }
}

/// A list of one to three numbers.
pub(super) fn coordinates(list: Value) -> Known<DVec3> {
    let (mut xyz, mut count) = ([0.0; 3], 0);
    for item in list.items()? {
        *xyz.get_mut(count).ok_or(list.damaged())? = item.number()?;
        count += 1;
    }
    if count == 0 { Err(list.damaged()) } else { Ok(DVec3::from(xyz)) }
}

/// The schema's IfcBuildAxes: X is the reference direction made square to Z.
fn basis(z: Option<DVec3>, x: Option<DVec3>) -> DMat3 {
    let z = z.unwrap_or(DVec3::Z);
    let square = |x: DVec3| Some(x - z * x.dot(z)).filter(|x| x.length_squared() > 1e-18).map(DVec3::normalize);
    let x = x.and_then(square).or_else(|| square(DVec3::X)).unwrap_or(DVec3::Y);
    DMat3::from_cols(x, z.cross(x), z)
}

/// The schema's IfcBaseAxis in space. Y is on the side of the second axis, which is the world's Y if it is unset, so
/// any one axis can mirror. Where that names no side, the schema has no result, and nothing is mirrored.
fn operator_axes_3d(x: Option<DVec3>, y: Option<DVec3>, z: Option<DVec3>) -> DMat3 {
    let mut axes = basis(z, x);
    if y.unwrap_or(DVec3::Y).dot(axes.y_axis) < -1e-9 {
        axes.y_axis = -axes.y_axis;
    }
    axes
}

/// The schema's IfcBaseAxis in the plane, where either axis alone turns, and it takes both to mirror.
fn operator_axes_2d(x: Option<DVec3>, y: Option<DVec3>) -> DMat3 {
    match (x, y) {
        (Some(_), Some(_)) => operator_axes_3d(x, y, None),
        (None, Some(y)) => basis(None, Some(y.cross(DVec3::Z))),
        (_, None) => basis(None, x),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixture::read;

    fn position(placements: &str) -> Known<DVec3> {
        read(&format!("#1=IFCVALVE(G,$,$,$,$,#2,$,$,$);\n{placements}"), |reader, valve| {
            Ok(reader.world_placement(valve)?.translation)
        })
    }

    #[test]
    fn a_nested_placement_turns_with_its_parent() {
        let position = position(
            "#2=IFCLOCALPLACEMENT(#5,#3); #3=IFCAXIS2PLACEMENT3D(#4,$,$); #4=IFCCARTESIANPOINT((1.,2.,3.));
            #5=IFCLOCALPLACEMENT($,#6); #6=IFCAXIS2PLACEMENT3D(#7,#8,#9); #7=IFCCARTESIANPOINT((10.,0.,0.));
            #8=IFCDIRECTION((2.,0.,0.)); #9=IFCDIRECTION((1.,1.,0.));",
        );
        // The parent's X, Y and Z are the world's Y, Z and X.
        assert!(position.unwrap().abs_diff_eq(DVec3::new(13.0, 1.0, 2.0), 1e-12));
    }

    /// An argument for each `$` or direction in `axes`, and the instances that they refer to.
    fn directions(axes: &str) -> (Vec<String>, String) {
        let (mut arguments, mut instances) = (Vec::new(), String::new());
        for (axis, id) in axes.split(' ').zip(10..) {
            arguments.push(if axis == "$" { "$".into() } else { format!("#{id}") });
            if axis != "$" {
                instances += &format!("#{id}=IFCDIRECTION(({axis}));");
            }
        }
        (arguments, instances)
    }

    /// Where the point (1, 2, 3) goes. Each expected value is worked by hand from the schema's functions.
    #[test]
    fn an_operator_has_the_axes_of_ifc_base_axis() {
        for (class, axes, scales, expected) in [
            ("3D", "$ $ $", "", [1.0, 2.0, 3.0]),
            ("3D", "-1.,0.,0. $ $", "", [-1.0, 2.0, 3.0]),
            ("3D", "$ 0.,-1.,0. $", "", [1.0, -2.0, 3.0]),
            ("3D", "$ $ 0.,0.,-1.", "", [1.0, 2.0, -3.0]),
            ("3D", "-1.,0.,0. $ 0.,0.,-1.", "", [-1.0, 2.0, -3.0]),
            ("3D", "-1.,0.,0. 0.,-1.,0. $", "", [-1.0, -2.0, 3.0]),
            // X is (-0.6, 0.8, 0), and what is left of (0, 1, 0) is (0.8, 0.6, 0).
            ("3D", "-3.,4.,7. $ $", "", [1.0, 2.0, 3.0]),
            ("3D", "1.,0.,1. 5.,-1.,5. $", "", [1.0, -2.0, 3.0]),
            // The schema gives no Y for these two.
            ("3D", "0.,1.,0. $ $", "", [-2.0, 1.0, 3.0]),
            ("3D", "$ $ 1.,0.,0.", "", [3.0, 1.0, 2.0]),
            ("3DNONUNIFORM", "-1.,0.,0. $ $", ",3.,4.", [-1.0, 6.0, 12.0]),
            ("2D", "-1.,0. $", "", [-1.0, -2.0, 3.0]),
            ("2D", "$ 0.,-1.", "", [-1.0, -2.0, 3.0]),
            ("2D", "$ 1.,0.", "", [2.0, -1.0, 3.0]),
            ("2D", "-1.,0. 1.,1.", "", [-1.0, 2.0, 3.0]),
            ("2DNONUNIFORM", "$ -1.,0.", ",3.", [-6.0, 1.0, 3.0]),
        ] {
            let (names, instances) = directions(axes);
            let (third, origin) = names.get(2).map_or((String::new(), ""), |name| (format!(",{name}"), ",0."));
            let data = format!(
                "#1=IFCMAPPEDITEM($,#2); #3=IFCCARTESIANPOINT((0.,0.{origin})); {instances}
                #2=IFCCARTESIANTRANSFORMATIONOPERATOR{class}({},{},#3,${third}{scales});",
                names[0], names[1]
            );
            let operator = read(&data, |reader, item| reader.operator(item.get("MappingTarget"))).unwrap();
            let moved = operator.transform_point3(DVec3::new(1.0, 2.0, 3.0));
            assert!(moved.abs_diff_eq(expected.into(), 1e-12), "{class} {axes}: {moved}");
        }
    }

    #[test]
    fn a_placement_has_the_axes_of_ifc_build_axes_and_never_mirrors() {
        for (class, axes, expected) in [
            ("3D", "$ -1.,0.,0.", [-1.0, -2.0, 3.0]),
            ("3D", "0.,0.,-1. $", [1.0, -2.0, -3.0]),
            ("3D", "1.,0.,0. $", [3.0, 1.0, 2.0]),
            ("3D", "0.,1.,0. $", [1.0, 3.0, -2.0]),
            ("3D", "3.,0.,4. $", [2.6, 2.0, 1.8]),
            ("2D", "0.,2.", [-2.0, 1.0, 3.0]),
        ] {
            let (names, instances) = directions(axes);
            let data = format!(
                "#1=IFCLOCALPLACEMENT($,#2); #2=IFCAXIS2PLACEMENT{class}(#3,{}); #3=IFCCARTESIANPOINT((0.,0.)); {instances}",
                names.join(",")
            );
            let placement = read(&data, |reader, local| reader.axes(local.get("RelativePlacement"))).unwrap();
            let moved = placement.transform_point3(DVec3::new(1.0, 2.0, 3.0));
            assert!(moved.abs_diff_eq(expected.into(), 1e-12), "{class} {axes}: {moved}");
        }
    }

    #[test]
    fn a_cycle_or_a_non_number_makes_the_position_unknown() {
        let axes = "#3=IFCAXIS2PLACEMENT3D(#4,$,$);";
        let cycle = position(&format!(
            "#2=IFCLOCALPLACEMENT(#5,#3); #5=IFCLOCALPLACEMENT(#2,#3); {axes} #4=IFCCARTESIANPOINT((0.,0.,0.));"
        ));
        assert_eq!(
            crate::model::FileTable::default().labels().reason(cycle.unwrap_err()),
            "#2 is placed relative to itself"
        );
        let non_number =
            position(&format!("#2=IFCLOCALPLACEMENT($,#3); {axes} #4=IFCCARTESIANPOINT((0.,0.,-1.#IND));"));
        assert_eq!(crate::model::FileTable::default().labels().reason(non_number.unwrap_err()), "#4 has an error");
    }
}
