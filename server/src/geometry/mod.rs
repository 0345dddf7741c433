//! The shapes of products, and where they are.

pub use crate::model::body::bounds;
pub use crate::model::{
    Block, Body, CentreLine, Extent, FURTHEST, Footprint, Frame, GridAxis, Mouth, ONE_SITE, Siting, Space, Volume,
    common_frames, span,
};
