//! Model generators and a language client for the tests, the example and the benchmark.
//! None of it shares code with the product, so it can judge the product.

pub mod cafe;
pub mod client;
pub mod house;
pub mod plumbing;
pub mod rooms;
pub mod services;
pub mod strip;
pub mod tile;
pub mod tower;
mod writer;

pub use glam::DVec3;
