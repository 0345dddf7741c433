//! The shapes of products, and where they are.
//!
//! `solid.rs` alone knows the classes that a body is made of. Whatever is measured or drawn reads its [`Solid`].

mod body;
mod centre_line;
mod curve;
mod enclosure;
mod extent;
mod footprint;
mod georeference;
mod grid;
mod mesh;
mod mouth;
mod placement;
mod points;
mod profile;
mod section;
mod solid;
mod space;
mod volume;

pub use body::{Block, Body};
pub use centre_line::CentreLine;
pub use extent::Extent;
pub use footprint::Footprint;
pub use georeference::{Frame, ONE_SITE, Siting, common_frames};
pub use grid::GridAxis;
pub use mouth::Mouth;
pub use points::{FURTHEST, bounds, span};
pub use solid::{PlacedSolid, Solid};
pub use space::Space;
pub use volume::Volume;
