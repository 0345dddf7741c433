//! Adds spaces to a generated model in metres.

use crate::writer::{real, triple};
use glam::DVec3;
use std::fmt::Write;

/// Far above the ids of any generated model.
const FIRST_ID: usize = 100_000_000;

/// A room of this `size` at each of the `corners`: an L, with a shaft in it.
pub fn with_rooms(model: &str, corners: impl Iterator<Item = DVec3>, size: DVec3) -> String {
    let outline = |points: &[(f64, f64)]| {
        let point = |(x, y): &(f64, f64)| format!("({},{})", real(x * size.x), real(y * size.y));
        points.iter().chain(points.first()).map(point).collect::<Vec<_>>().join(",")
    };
    let walls = outline(&[(0.0, 0.0), (1.0, 0.0), (1.0, 0.6), (0.5, 0.6), (0.5, 1.0), (0.0, 1.0)]);
    let shaft = outline(&[(0.2, 0.4), (0.25, 0.4), (0.25, 0.55), (0.2, 0.55)]);
    let context =
        model.lines().find(|line| line.contains("REPRESENTATIONCONTEXT(")).and_then(|it| it.split('=').next());
    let (context, mut rooms) = (context.expect("a generated model has a context"), String::new());
    for (number, corner) in corners.enumerate() {
        let [space, placement, axes, point, shape, body, solid, up, profile, outer, list, inner, inner_list] =
            std::array::from_fn(|place| FIRST_ID + 20 * number + place);
        _ = write!(
            rooms,
            "#{space}=IFCSPACE('{space:022}',$,'{number}',$,$,#{placement},#{shape},'Room',.ELEMENT.,.SPACE.,$);
#{placement}=IFCLOCALPLACEMENT($,#{axes});
#{axes}=IFCAXIS2PLACEMENT3D(#{point},$,$);
#{point}=IFCCARTESIANPOINT({});
#{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}));
#{body}=IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',(#{solid}));
#{solid}=IFCEXTRUDEDAREASOLID(#{profile},$,#{up},{});
#{up}=IFCDIRECTION((0.,0.,1.));
#{profile}=IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,#{outer},(#{inner}));
#{outer}=IFCINDEXEDPOLYCURVE(#{list},$,$);
#{list}=IFCCARTESIANPOINTLIST2D(({walls}));
#{inner}=IFCINDEXEDPOLYCURVE(#{inner_list},$,$);
#{inner_list}=IFCCARTESIANPOINTLIST2D(({shaft}));
",
            triple(corner),
            real(size.z)
        );
    }
    let (data, end) = model.split_at(model.rfind("ENDSEC;").expect("a generated model is whole"));
    [data, &rooms, end].concat()
}
