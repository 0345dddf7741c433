//! Adds an IfcGrid.

use super::{Rewrite, Style, real};
use crate::geometry::GridAxis;
use crate::model::{EntityRef, Instance, Reader};
use crate::step::strings;
use glam::DVec2;

impl Rewrite<'_> {
    /// A grid in `container`, placed at its origin. `lists` are the U and V axes, and the W axes if there are any.
    pub fn add_grid(
        &mut self,
        reader: &Reader,
        name: &str,
        lists: &[Vec<GridAxis>],
        container: &Instance,
    ) -> Option<()> {
        let style = &Style::of(self.model, container.id);
        let parent = container.get("ObjectPlacement").reference().ok();
        let frame = if parent.is_some() { reader.world_placement(container) } else { reader.world_frame() }.ok()?;
        let inward = Some(frame.inverse()).filter(|inward| inward.is_finite())?;
        let mut add = |class: &str, given: &[(&str, String)]| self.add(class, given, container, style);
        let list = |items: Vec<String>| format!("({})", items.join(style.comma));
        let references = |ids: &[EntityRef]| list(ids.iter().map(|id| id.id.to_string()).collect());
        let (mut curves, mut given) = (Vec::new(), vec![("Name", strings::encode(name))]);
        for (attribute, axes) in ["UAxes", "VAxes", "WAxes"].into_iter().zip(lists) {
            let mut ids = Vec::new();
            for GridAxis { tag, ends } in axes {
                let mut point = |end: DVec2| {
                    let local = inward.transform_point3(end.extend(frame.translation.z));
                    add("IfcCartesianPoint", &[("Coordinates", list(vec![real(local.x), real(local.y)]))])
                };
                let points = [point(ends[0])?, point(ends[1])?];
                let curve = *curves.push_mut(add("IfcPolyline", &[("Points", references(&points))])?);
                let tag = tag.as_deref().map_or("$".into(), strings::encode);
                let axis = [("AxisTag", tag), ("AxisCurve", curve.id.to_string()), ("SameSense", ".T.".into())];
                ids.push(add("IfcGridAxis", &axis)?);
            }
            given.push((attribute, references(&ids)));
        }
        // Viewers draw the representation, and not the axes.
        if let Some(context) = model_context(reader) {
            let set = add("IfcGeometricCurveSet", &[("Elements", references(&curves))])?;
            let footprint = [
                ("ContextOfItems", context.id.to_string()),
                ("RepresentationIdentifier", "'FootPrint'".into()),
                ("RepresentationType", "'GeometricCurveSet'".into()),
                ("Items", references(&[set])),
            ];
            let footprint = add("IfcShapeRepresentation", &footprint)?;
            let shape = add("IfcProductDefinitionShape", &[("Representations", references(&[footprint]))])?;
            given.push(("Representation", shape.id.to_string()));
        }
        let origin = add("IfcCartesianPoint", &[("Coordinates", list(vec![real(0.0); 3]))])?;
        let axes = add("IfcAxis2Placement3D", &[("Location", origin.id.to_string())])?;
        let parent = parent.map_or("$".into(), |parent| parent.id.to_string());
        let placement = [("PlacementRelTo", parent), ("RelativePlacement", axes.id.to_string())];
        given.push(("ObjectPlacement", add("IfcLocalPlacement", &placement)?.id.to_string()));
        let grid = add("IfcGrid", &given)?;
        if container.is("IfcSpatialStructureElement") {
            let ends = [("RelatedElements", references(&[grid])), ("RelatingStructure", container.id.id.to_string())];
            add("IfcRelContainedInSpatialStructure", &ends)?;
        }
        Some(())
    }
}

fn model_context(reader: &Reader) -> Option<EntityRef> {
    let project = reader.get(*reader.model.projects().first()?)?;
    let contexts = reader.follow_all(project.get("RepresentationContexts")).ok()?;
    let is_spatial = |context: &&std::sync::Arc<Instance>| context.get("CoordinateSpaceDimension").number() == Ok(3.0);
    contexts.iter().find(is_spatial).map(|context| context.id)
}
