//! What a rule's findings do to the network, which decides what is read first.

/// The worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Impact {
    /// The text cannot be read as it stands, so all else may be wrong.
    Unreadable,
    /// With the wrong length unit, every other finding on the services may be wrong too. It ranks as `Unreadable`.
    WrongUnit,
    /// Nothing flows past it.
    Break,
    /// A terminal gets too little, or a pipe does not work.
    Failure,
    /// The ports or their links are wrong, which may be a break.
    Connection,
    /// It keeps a result from being calculated.
    Calculation,
    /// It is not said what an element is, or which system it is in.
    Identity,
    /// It does nothing to the network.
    None,
}
