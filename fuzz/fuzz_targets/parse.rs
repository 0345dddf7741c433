//! Any bytes can be read, checked, printed and hovered over without a panic.
#![no_main]

use ifc_plumb::harness::Session;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(session) = Session::open(bytes) {
        session.report();
        (1..=8).for_each(|eighth| session.ask_everything(bytes.len() * eighth / 8));
    }
});
