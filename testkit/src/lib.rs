//! Model generators and a language client for the tests, the example and the benchmark.
//! None of it shares code with the product, so it can judge the product.

pub mod cafe;
pub mod client;
pub mod frame;
pub mod house;
pub mod plumbing;
pub mod rooms;
pub mod services;
pub mod strip;
pub mod tile;
pub mod tower;
mod writer;

pub use glam::DVec3;
use plumbing::{Schema, Unit};

/// Every generated file of examples/, by its path there.
pub fn examples() -> Vec<(String, String)> {
    let own = [
        ("house.ifc", house::house(Schema::Ifc4, Unit::Metre)),
        ("frame.ifc", frame::frame(Schema::Ifc4, Unit::Metre)),
    ];
    let alone = own.into_iter().chain(services::examples()).map(|(name, text)| (name.to_string(), text));
    alone.chain(cafe::cafe().map(|(name, text)| (format!("cafe/{name}"), text))).collect()
}
