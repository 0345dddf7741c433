//! A subcommand for each discipline of the registry.

use crate::analysis::Discipline;
use crate::analysis::disciplines::DISCIPLINES;
use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, Error, FromArgMatches, Subcommand};

pub struct ForDiscipline<A>(pub &'static dyn Discipline, pub A);

/// The flags of such a subcommand.
pub trait PerDiscipline: Args {
    /// Its line in the help. `None` if the discipline does not have it.
    fn summary(discipline: &dyn Discipline) -> Option<&'static str>;
}

impl<A: PerDiscipline> Subcommand for ForDiscipline<A> {
    fn augment_subcommands(command: Command) -> Command {
        let own = |&discipline: &&'static dyn Discipline| {
            Some(A::augment_args(Command::new(discipline.name())).about(A::summary(discipline)?))
        };
        command.subcommands(DISCIPLINES.iter().filter_map(own))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        DISCIPLINES.iter().any(|&discipline| discipline.name() == name && A::summary(discipline).is_some())
    }
}

impl<A: PerDiscipline> FromArgMatches for ForDiscipline<A> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let given = |&discipline: &&'static dyn Discipline| {
            matches.subcommand().filter(|(name, _)| *name == discipline.name()).map(|(_, flags)| (discipline, flags))
        };
        let (discipline, flags) = DISCIPLINES.iter().find_map(given).ok_or(Error::new(ErrorKind::MissingSubcommand))?;
        Ok(ForDiscipline(discipline, A::from_arg_matches(flags)?))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
