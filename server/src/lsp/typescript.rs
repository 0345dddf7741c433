//! Writes the TypeScript declarations of what the server sends to the extension and the view.

use super::commands::Traced;
use super::view::{Located, SceneAnswer};
use crate::base::generated::assert_is_current;
use crate::export::view::{Scene, Summary};
use std::collections::BTreeMap;
use ts_rs::{Config, TS, TypeVisitor};

const HEADER: &str = "\
// Generated from the server's types by `UPDATE_DOCS=1 cargo test --lib generated`. Lengths are in metres.

export type Range = { start: { line: number, character: number }, end: { line: number, character: number } };
";

/// Each type that it meets, and all that those use, by name.
struct Declarations(Config, BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if T::output_path().is_none() {
            return;
        }
        let declaration = format!("\n{}export {}\n", T::docs().unwrap_or_default(), T::decl(&self.0));
        match self.1.insert(T::ident(&self.0), declaration.clone()) {
            Some(known) => assert_eq!(known, declaration, "two types have one name"),
            None => T::visit_dependencies(self),
        }
    }
}

#[test]
fn the_generated_typescript_is_current() {
    let mut all = Declarations(Config::new().with_large_int("number"), BTreeMap::new());
    all.visit::<Scene>();
    all.visit::<SceneAnswer>();
    all.visit::<Summary>();
    all.visit::<Located>();
    all.visit::<Traced>();
    assert_is_current(
        "vscode-extension/viewer/generated.ts",
        &all.1.into_values().fold(HEADER.into(), |text: String, own| text + &own),
    );
}
