//! Any edits to the example leave what a fresh load of the same text gives.
//!
//! The input is edits separated by the byte 0xFF. Each is two bytes of offset, one of length to remove, and new text.
#![no_main]

use ifc_plumb::harness::Session;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut session = Session::open(include_bytes!("../../examples/house.ifc")).expect("the example is read");
    let mut last = 0;
    for edit in bytes.split(|&byte| byte == 0xff).take(16) {
        let [high, low, removed, new @ ..] = edit else { continue };
        last = usize::from(u16::from_be_bytes([*high, *low])) % 36_000;
        session.type_ahead(last..last + usize::from(removed / 2), &String::from_utf8_lossy(new));
        if removed % 2 == 0 {
            session.settle();
        }
    }
    session.settle();
    session.report();
    session.ask_everything(last);
    assert_eq!(session.difference_from_fresh_load(), None);
});
