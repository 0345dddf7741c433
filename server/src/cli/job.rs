//! One building to work on: a model, or the files of a federation.

use super::Failure;
use crate::model::{FileId, FileName, FileTable};
use crate::step::input::Input;
use crate::step::limits;
use crate::workspace::{Document, Settings, Use, federation};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Job {
    /// By rank.
    pub members: Vec<Member>,
    pub settings: Arc<Settings>,
}

#[derive(Clone)]
pub struct Member {
    pub path: PathBuf,
    /// The arguments name it, and not only the settings.
    pub is_asked: bool,
}

impl Job {
    /// The files that the settings list with a model, or else the model alone.
    pub fn around(path: PathBuf, settings: Arc<Settings>) -> Job {
        let listed = settings.federation.rank_of(&path).map_or(&[][..], |_| &settings.federation.files);
        let here = federation::real_path(Path::new("."));
        let member = |path: &PathBuf| Member { path: path.strip_prefix(&here).unwrap_or(path).into(), is_asked: false };
        let mut job = Job { members: listed.iter().map(member).collect(), settings };
        job.ask_for(path);
        job
    }

    /// Adds a file, unless it is a member already.
    pub fn ask_for(&mut self, path: PathBuf) {
        let rank = self.rank_of(&path);
        let member = Member { path, is_asked: true };
        match rank {
            Some(rank) => self.members[rank] = member,
            None => self.members.push(member),
        }
    }

    pub fn rank_of(&self, path: &Path) -> Option<usize> {
        let real = federation::real_path(path);
        self.members.iter().position(|member| federation::real_path(&member.path) == real)
    }

    /// The rank and the path of each file that the arguments name.
    pub fn asked(&self) -> impl Iterator<Item = (usize, &Path)> {
        let members = self.members.iter().enumerate();
        members.filter(|(_, member)| member.is_asked).map(|(rank, member)| (rank, member.path.as_path()))
    }

    /// The model's path, or `tank.ifc + rooms.ifc`.
    pub fn name(&self) -> String {
        match &self.members[..] {
            [only] => only.path.to_string_lossy().into(),
            _ => self.labels().join(" + "),
        }
    }

    pub fn open(&self) -> Result<Document, Failure> {
        let code_page = self.settings.encoding;
        let read = |path: &Path| {
            if is_stdin(path) {
                Input::from_stream(std::io::stdin(), code_page)
            } else {
                Input::from_file_in(path, code_page)
            }
        };
        Ok(self.check(self.read_each(|member| read(&member.path))?))
    }

    /// A failure names its file, unless the job's name does.
    pub fn read_each<T: Send, E: std::fmt::Display>(
        &self,
        read: impl Fn(&Member) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, Failure> {
        if self.members.len() > limits::FEDERATED_FILES {
            return Err(federation::too_many().into());
        }
        let results = self.members.par_iter().map(|member| {
            read(member).map_err(|error| match self.members.len() {
                1 => error.into(),
                _ => Failure::in_file(&member.path, error),
            })
        });
        results.collect::<Vec<_>>().into_iter().collect()
    }

    /// `inputs` are the members' texts.
    pub fn check(&self, inputs: Vec<Input>) -> Document {
        let name = |(member, label): (&Member, String)| FileName { path: member.path.to_string_lossy().into(), label };
        let names = self.members.iter().zip(self.labels()).filter(|_| self.members.len() > 1).map(name);
        let mut document = Document::of_files(FileTable::new(names), inputs, self.settings.clone(), Use::Once);
        document.refresh(&|| false);
        document
    }

    pub fn first_asked(&self) -> FileId {
        self.asked().next().map_or(FileId::FIRST, |(rank, _)| FileId::new(rank))
    }

    /// What `work` makes of each file that was asked for, given its path.
    pub fn each_file<T>(&self, mut work: impl FnMut(&str, FileId) -> T) -> Vec<T> {
        self.asked().map(|(rank, path)| work(&path.to_string_lossy(), FileId::new(rank))).collect()
    }

    /// The same building, with another file in place of the one that was asked for.
    pub fn beside(&self, path: &Path) -> Job {
        let mut job = self.clone();
        for member in job.members.iter_mut().filter(|member| member.is_asked) {
            member.path = path.into();
        }
        job
    }

    fn labels(&self) -> Vec<String> {
        federation::labels(&self.members.iter().map(|member| member.path.clone()).collect::<Vec<_>>())
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
