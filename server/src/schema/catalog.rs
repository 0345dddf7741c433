//! The releases of IFC that are built in, and which of them a FILE_SCHEMA name means.

use super::{Schema, deprecated, express, table};
use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Release {
    Ifc2x3,
    Ifc4,
    Ifc4x1,
    Ifc4x2,
    Ifc4x3,
}

/// How well a name in FILE_SCHEMA matches a release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Exact,
    /// A draft, an older edition or an unknown release.
    Nearest,
}

impl Release {
    /// `None` if the name is not that of an IFC schema.
    pub fn named(name: &str) -> Option<(Release, Fit)> {
        let name = name.trim().to_ascii_uppercase();
        let version = name.strip_prefix("IFC")?;
        let release = match version.as_bytes() {
            [b'2', b'X', b'4', ..] => Release::Ifc4,
            [b'1' | b'2', ..] => Release::Ifc2x3,
            [b'4', b'X' | b'.' | b'_', b'1', ..] => Release::Ifc4x1,
            [b'4', b'X' | b'.' | b'_', b'2', ..] => Release::Ifc4x2,
            [b'4', b'X' | b'.' | b'_', b'3'..=b'9', ..] | [b'5'..=b'9', ..] => Release::Ifc4x3,
            _ => Release::Ifc4,
        };
        let exact = ["2X3", "2X3_TC1", "4", "4_ADD2", "4_ADD2_TC1", "4X1", "4X2", "4X3", "4X3_ADD2"].contains(&version);
        Some((release, if exact { Fit::Exact } else { Fit::Nearest }))
    }

    pub fn schema(self) -> &'static Schema {
        static LOADED: [OnceLock<Schema>; 5] = [const { OnceLock::new() }; 5];
        LOADED[self as usize].get_or_init(|| {
            let (table, deprecations) = match self {
                Release::Ifc2x3 => (include_str!("../../../tables/schemas/ifc2x3.txt"), "IFC2X3"),
                Release::Ifc4 => (include_str!("../../../tables/schemas/ifc4.txt"), "IFC4"),
                Release::Ifc4x1 => (include_str!("../../../tables/schemas/ifc4x1.txt"), "IFC4"),
                Release::Ifc4x2 => (include_str!("../../../tables/schemas/ifc4x2.txt"), "IFC4"),
                Release::Ifc4x3 => (include_str!("../../../tables/schemas/ifc4x3_add2.txt"), "IFC4X3"),
            };
            let mut schema = table::load(table).expect("the built-in table is valid");
            deprecated::mark(&mut schema, deprecations);
            schema
        })
    }

    /// buildingSMART's page for a class of this release.
    pub fn page(self, class: &str) -> Option<String> {
        self.schema().class_named(class)?;
        let lower = class.to_ascii_lowercase();
        let path = match self {
            Release::Ifc2x3 => {
                let mut chapters = include_str!("../../../tables/schemas/ifc2x3-chapters.txt")
                    .lines()
                    .filter_map(|line| line.split_once(' '));
                let (chapter, _) = chapters.find(|(_, classes)| classes.split(' ').any(|listed| listed == class))?;
                format!("RELEASE/IFC2x3/TC1/HTML/{chapter}/lexical/{lower}.htm")
            }
            Release::Ifc4 => format!("RELEASE/IFC4/ADD2_TC1/HTML/link/{lower}.htm"),
            Release::Ifc4x1 => format!("RELEASE/IFC4_1/FINAL/HTML/link/{lower}.htm"),
            Release::Ifc4x2 => format!("DEV/IFC4_2/FINAL/HTML/link/{lower}.htm"),
            Release::Ifc4x3 => format!("RELEASE/IFC4_3/HTML/lexical/{class}.htm"),
        };
        Some(format!("https://standards.buildingsmart.org/IFC/{path}"))
    }
}

/// The entries of the HEADER section.
pub fn header_schema() -> &'static Schema {
    static LOADED: OnceLock<Schema> = OnceLock::new();
    LOADED.get_or_init(|| {
        table::load(include_str!("../../../tables/schemas/header.txt")).expect("the built-in table is valid")
    })
}

#[derive(Debug, thiserror::Error)]
pub enum SchemaError {
    #[error(transparent)]
    Express(#[from] express::ExpressError),
    #[error(transparent)]
    Table(#[from] table::TableError),
}

impl Schema {
    /// A user's own schema. Equal texts share one schema, since schemas are never freed.
    pub fn from_express(express: &str) -> Result<&'static Schema, SchemaError> {
        static LOADED: Mutex<BTreeMap<&str, Result<&Schema, table::TableError>>> = Mutex::new(BTreeMap::new());
        let table = express::table(express)?;
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = loaded.get(table.as_str()) {
            return Ok(known.clone()?);
        }
        let table = &*table.leak();
        Ok(loaded.entry(table).or_insert(table::load(table).map(|schema| &*Box::leak(Box::new(schema)))).clone()?)
    }
}

#[cfg(test)]
mod tests {
    use super::Fit::*;
    use super::Release::*;
    use super::*;

    #[test]
    fn a_draft_name_means_the_nearest_release() {
        let expected = [
            ("ifc4", Ifc4, Exact),
            ("IFC4X3_RC3", Ifc4x3, Nearest),
            ("IFC4X4_75858e21", Ifc4x3, Nearest),
            ("IFC2X2_FINAL", Ifc2x3, Nearest),
            ("IFC2X4_RC2", Ifc4, Nearest),
        ];
        for (name, release, fit) in expected {
            assert_eq!(Release::named(name), Some((release, fit)), "{name}");
        }
        assert_eq!(Release::named("AUTOMOTIVE_DESIGN"), None);
    }

    #[test]
    fn attributes_are_inherited_and_differ_between_releases() {
        let ninth =
            |release: Release| release.schema().class_named("IFCBUILDINGELEMENTPROXY").unwrap().attributes[8].name;
        assert_eq!(
            [Ifc2x3, Ifc4, Ifc4x1, Ifc4x2, Ifc4x3].map(ninth),
            ["CompositionType", "PredefinedType", "PredefinedType", "PredefinedType", "PredefinedType"]
        );
        let valve = Ifc4.schema().class_named("IfcValve").unwrap();
        assert!(valve.is("IfcDistributionElement") && Ifc4.schema().family("IfcFlowController").contains(valve.id));
        assert!(!Ifc4.schema().family("IfcFlowTerminal").contains(valve.id));
    }

    #[test]
    fn an_ifc2x3_page_is_in_its_chapter() {
        assert!(
            Ifc2x3
                .page("IfcFlowSegment")
                .unwrap()
                .ends_with("/ifcsharedbldgserviceelements/lexical/ifcflowsegment.htm")
        );
    }
}
