//! The cross-section of a segment's body, and whether the body bends.

use super::curve::circumcentre;
use super::solid::{PlacedSolid, Solid};
use crate::model::{Cause, Instance, Known, Metres, Part, Reader, Value};
use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoundSection {
    pub outer: Metres,
    /// Only a hollow profile has one.
    pub inner: Option<Metres>,
}

/// A polygon with fewer corners is not taken for a circle.
const MIN_CORNERS: usize = 8;
/// How far a corner may lie off the circle, as a share of the radius.
const ROUNDNESS: f64 = 0.01;

impl Reader<'_> {
    /// The cross-section of the first round sweep in a product's body.
    pub fn round_section(&self, product: &Instance) -> Known<RoundSection> {
        let mut not_found = Cause::Missing(Part::RoundProfile).of(product.id);
        for placed in self.solids(product)? {
            match self.swept_radii(&placed) {
                Ok(Some((outer, inner))) => {
                    let diameter = |radius: f64| self.units.length(2.0 * radius);
                    return Ok(RoundSection { outer: diameter(outer)?, inner: inner.map(diameter).transpose()? });
                }
                Err(unknown) if unknown.is_damage() => not_found = unknown,
                _ => {}
            }
        }
        Err(not_found)
    }

    /// Whether a body is swept along a curve, or is several extrusions at an angle.
    pub fn is_curved(&self, product: &Instance) -> bool {
        let solids = self.solids(product).unwrap_or_default();
        let bends = |placed: &PlacedSolid| match placed.solid() {
            Solid::Revolution(_) => true,
            Solid::Sweep { path, .. } | Solid::Tube { path, .. } => path.reference().is_ok(),
            _ => false,
        };
        solids.iter().any(bends) || solids.len() > 1 && !self.is_straight(product)
    }

    /// Whether a body is nothing but straight extrusions, all the same way.
    pub fn is_straight(&self, product: &Instance) -> bool {
        let direction = |placed: &PlacedSolid| {
            let Solid::Prism(prism) = placed.solid() else { return None };
            let (_, along) = prism.read(self).ok()?;
            placed.frame(self).ok()?.transform_vector3(along).try_normalize()
        };
        let directions: Option<Vec<DVec3>> =
            self.solids(product).ok().and_then(|solids| solids.iter().map(direction).collect());
        directions.is_some_and(|all| !all.is_empty() && all.iter().all(|direction| direction.dot(all[0]).abs() > 0.999))
    }

    /// The three edges of a body that is one rectangular prism, in no telling order: some exporters pull a duct
    /// along its length, and others up from its plan.
    pub fn box_edges(&self, product: &Instance) -> Known<[Metres; 3]> {
        let lacking = Cause::Missing(Part::RectangularBody).of(product.id);
        let [placed] = &self.solids(product)?[..] else { return Err(lacking) };
        let Solid::Prism(prism) = placed.solid() else { return Err(lacking) };
        let (outline, along) = prism.read(self)?;
        let [first, second] = rectangle_sides(outline).ok_or(lacking)?;
        let frame = placed.frame(self)?;
        let length = |edge: DVec3| self.units.length(frame.transform_vector3(edge).length());
        Ok([length(first)?, length(second)?, length(along)?])
    }

    /// The sides of the hole in a body that is one hollow rectangular prism, the longer first.
    pub fn rectangular_bore(&self, product: &Instance) -> Option<[Metres; 2]> {
        let [placed] = &self.solids(product).ok()?[..] else { return None };
        let profile = self.follow(placed.solid().profile()?).ok()?;
        let [_, hole] = <[_; 2]>::try_from(self.boundaries(&profile, 0).ok()?).ok()?;
        let frame = placed.frame(self).ok()?;
        let [a, b] = rectangle_sides(hole)?.map(|side| frame.transform_vector3(side).length());
        Some([self.units.length(a.max(b)).ok()?, self.units.length(a.min(b)).ok()?])
    }

    /// The outer and inner radius, if the solid is a round sweep.
    pub fn swept_radii(&self, placed: &PlacedSolid) -> Known<Option<(f64, Option<f64>)>> {
        let solid = placed.solid();
        if let Solid::Tube { radius, inner_radius, .. } = solid {
            let scale = placed.transform.x_axis.length();
            let inner = inner_radius.optional()?.map(Value::number).transpose()?;
            return Ok(Some((radius.number()? * scale, inner.map(|inner| inner * scale))));
        }
        let Some(profile) = solid.profile() else { return Ok(None) };
        let (frame, profile) = (placed.frame(self)?, self.follow(profile)?);
        let radius_of =
            |points: Vec<DVec3>| radius(points.into_iter().map(|point| frame.transform_vector3(point)).collect());
        let Some(outer) = radius_of(self.nested_outline(&profile, 0)?) else { return Ok(None) };
        Ok(Some((outer, self.inner_radius(&profile, outer, radius_of)?)))
    }
}

/// Two adjoining sides, if the outline is a rectangle.
fn rectangle_sides(mut outline: Vec<DVec3>) -> Option<[DVec3; 2]> {
    outline.dedup();
    if outline.first() == outline.last() {
        outline.pop();
    }
    let [a, b, c, d] = outline[..] else { return None };
    let skew = (a.distance(c) - b.distance(d)).abs() + (a + c).distance(b + d);
    (skew <= ROUNDNESS * a.distance(c)).then_some([b - a, c - b])
}

/// The radius of the circle that the points go round, if they do.
fn radius(mut points: Vec<DVec3>) -> Option<f64> {
    points.dedup_by(|a, b| a.distance_squared(*b) < 1e-20);
    let count = Some(points.len()).filter(|&count| count >= MIN_CORNERS)?;
    let centre = circumcentre(points[0], points[count / 3], points[2 * count / 3])?;
    let radius = points[0].distance(centre);
    let on_circle = points.iter().all(|point| (point.distance(centre) - radius).abs() <= ROUNDNESS * radius);
    // A chamfered square or a half circle has its corners on a circle too, but also a long side.
    let even = points.iter().zip(points.iter().cycle().skip(1)).all(|(a, b)| a.distance(*b) < 0.8 * radius);
    (on_circle && even).then_some(radius)
}

#[cfg(test)]
mod tests {
    use crate::model::fixture::read;

    fn diameters_mm(profile: &str) -> Option<(f64, Option<f64>)> {
        let pipe = "#1=IFCPIPESEGMENT(G,$,$,$,$,$,#2,$,$); #2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3)); #3=IFCSHAPEREPRESENTATION($,'Body',$,(#4));
            #4=IFCEXTRUDEDAREASOLID(#5,$,$,1.); #20=IFCAXIS2PLACEMENT2D(#21,$); #21=IFCCARTESIANPOINT((3.,4.));";
        let section = read(&format!("{pipe}\n{profile}"), |reader, pipe| reader.round_section(pipe)).ok()?;
        Some((section.outer.mm(), section.inner.map(|inner| inner.mm())))
    }

    #[test]
    fn a_circle_is_read_however_it_is_drawn() {
        assert_eq!(diameters_mm("#5=IFCCIRCLEPROFILEDEF(.AREA.,$,#20,0.0125);"), Some((25.0, None)));
        assert_eq!(diameters_mm("#5=IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,0.016,0.002);"), Some((32.0, Some(28.0))));
        let rings =
            "#5=IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,#6,(#7)); #6=IFCCIRCLE(#20,0.02); #7=IFCCIRCLE(#20,0.015);";
        assert_eq!(diameters_mm(rings), Some((40.0, Some(30.0))));
        let arcs = "#5=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#6); #6=IFCINDEXEDPOLYCURVE(#7,(IFCARCINDEX((1,2,3)),IFCARCINDEX((3,4,1))),$);
            #7=IFCCARTESIANPOINTLIST2D(((0.01,0.),(0.,-0.01),(-0.01,0.),(0.,0.01)));";
        assert_eq!(diameters_mm(arcs), Some((20.0, None)));
    }

    #[test]
    fn a_square_or_half_a_circle_has_no_diameter() {
        assert_eq!(diameters_mm("#5=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,0.1,0.1);"), None);
        let half = "#5=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#6); #7=IFCCIRCLE(#20,0.02);
            #6=IFCTRIMMEDCURVE(#7,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(3.14159)),.T.,.PARAMETER.);";
        assert_eq!(diameters_mm(half), None);
    }
}
