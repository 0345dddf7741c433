//! Why an IDS file is refused.

use super::pattern::PatternError;
use crate::base::words;

pub struct Invalid {
    /// A byte of the text.
    pub offset: usize,
    pub problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error("a DOCTYPE is not read, since it could load other files; delete it")]
    DocType,
    #[error("elements nest more than {0} deep")]
    TooDeep(usize),
    #[error("the file ends inside an element")]
    Truncated,
    #[error("this is not well-formed XML: {0}")]
    Malformed(Box<dyn std::error::Error>),
    #[error("this is not an IDS file, whose root is <ids xmlns=\"{0}\">")]
    WrongRoot(&'static str),
    #[error("IDS 1.0 has no {kind} `{}` in <{parent}>{advice}", words::excerpt(.name, 40))]
    UnknownName { kind: &'static str, name: String, parent: String, advice: String },
    #[error("<{0}> must be in the namespace {1}")]
    WrongNamespace(String, &'static str),
    #[error("<{parent}> holds text, where it needs {children}")]
    Text { parent: String, children: String },
    #[error("<{parent}> has a second <{child}>")]
    RepeatedChild { parent: String, child: &'static str },
    #[error("<{parent}> has no <{child}>")]
    MissingChild { parent: String, child: &'static str },
    #[error("<{parent}> has no attribute `{name}`")]
    MissingAttribute { parent: String, name: &'static str },
    #[error("the {name} of <{parent}> must be {choices}")]
    UnknownChoice { parent: String, name: &'static str, choices: String },
    #[error("ifcVersion may list only IFC2X3, IFC4 and IFC4X3_ADD2")]
    UnknownVersion,
    #[error("{0} must be a whole number")]
    Occurrences(&'static str),
    #[error("maxOccurs=\"0\" needs minOccurs=\"0\"")]
    RequiredAndProhibited,
    #[error("a dataType is the name of an IFC type in upper case, such as IFCLABEL")]
    DataType,
    #[error("<{0}> needs one <simpleValue> or one <xs:restriction>")]
    NoSingleConstraint(String),
    #[error("the {name} `{}` is not {expected}", words::excerpt(.value, 60))]
    Restriction { name: String, value: String, expected: Expected },
}

/// What the value of a restriction should have been.
#[derive(Debug, thiserror::Error)]
pub enum Expected {
    #[error("a whole number")]
    WholeNumber,
    #[error("a number")]
    Number,
    #[error("valid: {0}")]
    Pattern(PatternError),
}

impl Problem {
    pub fn at(self, offset: usize) -> Invalid {
        Invalid { offset, problem: self }
    }
}
