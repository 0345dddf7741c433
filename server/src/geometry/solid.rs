//! Lowers a product's body to a few kinds of solid, with its mapped items and Boolean results opened up.
//!
//! The parts of a [`Solid`] are values that have not been followed yet. So a caller reads, fails on and depends on
//! only those that it needs, and a B-rep is never parsed for a centre line.

use super::curve::arc;
use crate::model::{Cause, EntityRef, Flaw, Instance, Known, Part, Reader, Unknown, Value};
use glam::{DAffine3, DQuat, DVec3};
use std::cell::Cell;
use std::f64::consts::TAU;
use std::sync::Arc;

/// In its own position, in the file's units.
#[derive(Clone, Copy)]
pub enum Solid<'a> {
    Prism(Prism<'a>),
    /// Only the profile that it starts with is read.
    Tapered(Extrusion<'a>),
    Revolution(Revolution<'a>),
    /// A profile along a curve.
    Sweep {
        profile: Value<'a>,
        path: Value<'a>,
    },
    /// A disk along a curve.
    Tube {
        radius: Value<'a>,
        inner_radius: Value<'a>,
        path: Value<'a>,
    },
    Faces(Faces<'a>),
    /// One side of a surface, within the boundary if it has one.
    HalfSpace {
        surface: Value<'a>,
        is_behind: bool,
        boundary: Value<'a>,
    },
    Unsupported,
}

#[derive(Clone, Copy)]
pub enum Prism<'a> {
    Extrusion(Extrusion<'a>),
    Block([Value<'a>; 3]),
    Cylinder { radius: Value<'a>, height: Value<'a> },
}

#[derive(Clone, Copy)]
pub struct Extrusion<'a> {
    pub profile: Value<'a>,
    direction: Value<'a>,
    depth: Value<'a>,
}

#[derive(Clone, Copy)]
pub struct Revolution<'a> {
    pub profile: Value<'a>,
    axis: Value<'a>,
    angle: Value<'a>,
}

#[derive(Clone, Copy)]
pub enum Faces<'a> {
    /// Indices into a list of points.
    Indexed(&'a Instance),
    /// The faces and edges of an exact one may be curved.
    Brep {
        brep: &'a Instance,
        is_exact: bool,
    },
    Shells {
        model: &'a Instance,
        shells: Value<'a>,
    },
}

/// An item of a body that is not made of other items.
pub struct PlacedSolid {
    pub item: Arc<Instance>,
    /// That of the mapped items above it.
    pub transform: DAffine3,
}

/// A body with its Boolean operations.
pub(super) enum Csg<T> {
    Leaf(T),
    Union(Vec<Csg<T>>),
    Intersection(Box<[Csg<T>; 2]>),
    Difference(Box<[Csg<T>; 2]>),
}

/// The corners that a product's body may still have. Mapped items can name far more than a file has bytes.
pub(super) struct Budget {
    pub product: EntityRef,
    pub corners: Cell<usize>,
}

enum Item<'a> {
    /// The items of another representation, and where they are put.
    Mapped(Arc<Instance>, DAffine3),
    Boolean {
        operator: Value<'a>,
        operands: [Value<'a>; 2],
    },
    Wrapper(Value<'a>),
    Solid,
}

/// Items that are visited for one body, and how far they may nest; more is taken to be a cycle.
const MAX_ITEMS: usize = 100_000;
const MAX_DEPTH: usize = 100;
/// What an item costs, in corners.
const ITEM_COST: usize = 50;

impl<'a> Solid<'a> {
    pub fn of(item: &'a Instance) -> Solid<'a> {
        let get = |name| item.get(name);
        let extrusion =
            || Extrusion { profile: get("SweptArea"), direction: get("ExtrudedDirection"), depth: get("Depth") };
        match item.class_name() {
            "IfcExtrudedAreaSolid" => Solid::Prism(Prism::Extrusion(extrusion())),
            "IfcBlock" => Solid::Prism(Prism::Block(["XLength", "YLength", "ZLength"].map(get))),
            "IfcRightCircularCylinder" => {
                Solid::Prism(Prism::Cylinder { radius: get("Radius"), height: get("Height") })
            }
            "IfcFaceBasedSurfaceModel" => Solid::Faces(Faces::Shells { model: item, shells: get("FbsmFaces") }),
            "IfcShellBasedSurfaceModel" => Solid::Faces(Faces::Shells { model: item, shells: get("SbsmBoundary") }),
            _ if item.is("IfcTessellatedFaceSet") => Solid::Faces(Faces::Indexed(item)),
            _ if item.is("IfcManifoldSolidBrep") => {
                Solid::Faces(Faces::Brep { brep: item, is_exact: item.is("IfcAdvancedBrep") })
            }
            _ if item.is("IfcExtrudedAreaSolid") => Solid::Tapered(extrusion()),
            _ if item.is("IfcRevolvedAreaSolid") => {
                Solid::Revolution(Revolution { profile: get("SweptArea"), axis: get("Axis"), angle: get("Angle") })
            }
            _ if item.is("IfcSweptDiskSolid") => {
                Solid::Tube { radius: get("Radius"), inner_radius: get("InnerRadius"), path: get("Directrix") }
            }
            _ if item.is("IfcSweptAreaSolid") || get("Directrix").is_declared() => {
                Solid::Sweep { profile: get("SweptArea"), path: get("Directrix") }
            }
            _ if item.is("IfcHalfSpaceSolid") => Solid::HalfSpace {
                surface: get("BaseSurface"),
                is_behind: !get("AgreementFlag").source().eq_ignore_ascii_case(".F."),
                boundary: get("PolygonalBoundary"),
            },
            _ => Solid::Unsupported,
        }
    }

    /// The profile definition that is swept, if there is one.
    pub fn profile(self) -> Option<Value<'a>> {
        match self {
            Solid::Prism(Prism::Extrusion(extrusion)) | Solid::Tapered(extrusion) => Some(extrusion.profile),
            Solid::Revolution(revolution) => Some(revolution.profile),
            Solid::Sweep { profile, .. } if profile.is_declared() => Some(profile),
            _ => None,
        }
    }
}

impl Prism<'_> {
    /// Its outer boundary, and the vector that this is swept along.
    pub(super) fn read(self, reader: &Reader) -> Known<(Vec<DVec3>, DVec3)> {
        Ok(match self {
            Prism::Extrusion(extrusion) => (reader.outline(extrusion.profile)?, extrusion.along(reader)?),
            Prism::Block([x, y, z]) => {
                let (x, y) = (DVec3::X * x.number()?, DVec3::Y * y.number()?);
                (vec![DVec3::ZERO, x, x + y, y], DVec3::Z * z.number()?)
            }
            Prism::Cylinder { radius, height } => {
                (arc(DAffine3::from_scale(DVec3::splat(radius.number()?)), 0.0, TAU), DVec3::Z * height.number()?)
            }
        })
    }
}

impl Extrusion<'_> {
    pub(super) fn along(self, reader: &Reader) -> Known<DVec3> {
        Ok(reader.direction(self.direction)?.ok_or(self.direction.damaged())? * self.depth.number()?)
    }
}

impl Revolution<'_> {
    /// Where it has taken its profile after a share of its angle.
    pub(super) fn turn(self, reader: &Reader) -> Known<impl Fn(f64) -> DAffine3 + use<>> {
        let axis = reader.follow(self.axis)?;
        let pivot = reader.point(axis.get("Location"))?;
        let direction = reader.direction(axis.get("Axis"))?.unwrap_or(DVec3::Z);
        let angle = self.angle.number()? * reader.units.radians_per_unit?;
        Ok(move |share: f64| {
            DAffine3::from_rotation_translation(DQuat::from_axis_angle(direction, angle * share), pivot)
                * DAffine3::from_translation(-pivot)
        })
    }
}

impl PlacedSolid {
    pub fn solid(&self) -> Solid<'_> {
        Solid::of(&self.item)
    }

    pub(super) fn position(&self, reader: &Reader) -> Known<DAffine3> {
        reader.axes(self.item.get("Position"))
    }

    /// Its position, then its transform.
    pub(super) fn frame(&self, reader: &Reader) -> Known<DAffine3> {
        Ok(self.transform * self.position(reader)?)
    }

    pub(super) fn unsupported(&self) -> Unknown {
        self.item.unsupported()
    }
}

impl<T> Csg<T> {
    pub fn union(parts: Vec<Csg<T>>) -> Csg<T> {
        <[_; 1]>::try_from(parts).map_or_else(Csg::Union, |[only]| only)
    }

    pub fn parts(&self) -> &[Csg<T>] {
        match self {
            Csg::Leaf(_) => &[],
            Csg::Union(parts) => parts,
            Csg::Intersection(pair) | Csg::Difference(pair) => &pair[..],
        }
    }
}

impl Budget {
    pub fn spend(&self, corners: usize) -> Known<()> {
        self.corners.set(self.corners.get().checked_sub(corners).ok_or(Flaw::TooManyParts.of(self.product))?);
        Ok(())
    }
}

impl Reader<'_> {
    /// The solids that add to a body, in the product's coordinates. What is cut away from them is not read.
    pub(super) fn solids(&self, product: &Instance) -> Known<Vec<PlacedSolid>> {
        let items = |representation: &Instance, transform: DAffine3| {
            Ok(self.follow_all(representation.get("Items"))?.into_iter().rev().map(move |item| (item, transform)))
        };
        let mut pending: Vec<_> = items(&*self.body_representation(product)?, DAffine3::IDENTITY)?.collect();
        let (mut solids, mut visited) = (Vec::new(), 0);
        while let Some((item, transform)) = pending.pop() {
            visited += 1;
            if visited + pending.len() > MAX_ITEMS {
                return Err(Flaw::TooManyParts.of(product.id));
            }
            match self.item(&item)? {
                Item::Mapped(representation, mapping) => pending.extend(items(&representation, transform * mapping)?),
                Item::Boolean { operator, operands: [first, second] } => {
                    if operator.enumeration()? == Some("UNION") {
                        pending.push((self.follow(second)?, transform));
                    }
                    pending.push((self.follow(first)?, transform));
                }
                Item::Wrapper(inner) => pending.push((self.follow(inner)?, transform)),
                Item::Solid => solids.push(PlacedSolid { item, transform }),
            }
        }
        Ok(solids)
    }

    /// The whole body in world coordinates, in metres, with what `leaf` makes of each solid.
    pub(super) fn csg<T>(
        &self,
        product: &Instance,
        budget: &Budget,
        leaf: &dyn Fn(&PlacedSolid) -> Known<Csg<T>>,
    ) -> Known<Csg<T>> {
        let body = self.body_representation(product)?;
        CsgWalk { reader: self, budget, leaf }.items(&body, self.world_placement(product)?, 0)
    }

    /// `None` if the product has no shape.
    pub(super) fn representations(&self, product: &Instance) -> Known<Option<Vec<Arc<Instance>>>> {
        let shape = self.follow_optional(product.get("Representation"))?;
        shape.map(|shape| self.follow_all(shape.get("Representations"))).transpose()
    }

    fn body_representation(&self, product: &Instance) -> Known<Arc<Instance>> {
        let representations = self.representations(product)?.unwrap_or_default();
        let labelled = |wanted: Option<&str>| {
            representations.iter().find(|found| {
                found.get("RepresentationIdentifier").text().map(|label| label.to_ascii_lowercase()).as_deref()
                    == wanted
            })
        };
        let labels = [Some("body"), Some("body-fallback"), Some("facetation"), Some("mesh"), None];
        labels.into_iter().find_map(labelled).cloned().ok_or(Cause::Missing(Part::Body).of(product.id))
    }

    fn item<'a>(&self, item: &'a Instance) -> Known<Item<'a>> {
        Ok(if item.is("IfcMappedItem") {
            let map = self.follow(item.get("MappingSource"))?;
            let mapping = self.operator(item.get("MappingTarget"))? * self.axes(map.get("MappingOrigin"))?;
            Item::Mapped(self.follow(map.get("MappedRepresentation"))?, mapping)
        } else if item.is("IfcBooleanResult") {
            let operands = [item.get("FirstOperand"), item.get("SecondOperand")];
            Item::Boolean { operator: item.get("Operator"), operands }
        } else if item.is("IfcCsgSolid") {
            Item::Wrapper(item.get("TreeRootExpression"))
        } else {
            Item::Solid
        })
    }
}

struct CsgWalk<'a, T> {
    reader: &'a Reader<'a>,
    budget: &'a Budget,
    leaf: &'a dyn Fn(&PlacedSolid) -> Known<Csg<T>>,
}

impl<T> CsgWalk<'_, T> {
    fn items(&self, representation: &Instance, transform: DAffine3, depth: usize) -> Known<Csg<T>> {
        let mut items = self.reader.follow_all(representation.get("Items"))?;
        // Some exporters put the outline in with the solid.
        items.retain(|item| !item.is("IfcCurve") && !item.is("IfcGeometricSet"));
        items.into_iter().map(|item| self.item(item, transform, depth + 1)).collect::<Known<_>>().map(Csg::union)
    }

    fn item(&self, item: Arc<Instance>, transform: DAffine3, depth: usize) -> Known<Csg<T>> {
        self.budget.spend(if depth > MAX_DEPTH { usize::MAX } else { ITEM_COST })?;
        let part = |value| self.item(self.reader.follow(value)?, transform, depth + 1);
        match self.reader.item(&item)? {
            Item::Mapped(representation, mapping) => self.items(&representation, transform * mapping, depth),
            Item::Boolean { operator, operands: [first, second] } => {
                let pair = [part(first)?, part(second)?];
                Ok(match operator.enumeration()? {
                    Some("UNION") => Csg::Union(pair.into()),
                    Some("INTERSECTION") => Csg::Intersection(pair.into()),
                    _ => Csg::Difference(pair.into()),
                })
            }
            Item::Wrapper(inner) => part(inner),
            Item::Solid => (self.leaf)(&PlacedSolid { item, transform }),
        }
    }
}
