//! Reading with a record of what was seen, so that a later call can tell whether a conclusion still holds.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::change::stamp::{FileTime, Stamp};
use crate::sys::{self, Kind, Links};
use crate::util::error::{Error, Result};

/// A rule can take sixteen times the memory of its line.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Observed {
    /// Only what kind of thing is there mattered. `None`: nothing.
    Kind(Option<Kind>),
    /// The content mattered. `None`: the stamp was too young to prove anything.
    Content(Option<Stamp>),
}

#[derive(Clone, Debug)]
pub(crate) struct Dependency {
    pub path: PathBuf,
    pub links: Links,
    pub seen: Observed,
    /// The file has no other name, so a watch on its directory sees every change to it.
    pub lone: bool,
}

impl Dependency {
    /// Whether a watch on `dir` sees every change to it.
    pub fn is_seen_from(&self, dir: &Path) -> bool {
        self.lone && self.path.parent().is_some_and(|parent| parent.as_os_str() == dir)
    }

    pub fn holds(&self) -> bool {
        match self.seen {
            Observed::Kind(kind) => sys::stat(&self.path, self.links).ok().map(|meta| meta.kind) == kind,
            Observed::Content(stamp) => stamp.is_some_and(|stamp| stamp.confirm(&self.path, self.links).is_some()),
        }
    }
}

/// The files that a conclusion rests on, absent ones too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dependencies {
    pub all: Vec<Dependency>,
    /// Why the conclusion is unsound.
    fault: Option<Box<Error>>,
}

impl From<Vec<Dependency>> for Dependencies {
    fn from(all: Vec<Dependency>) -> Self {
        Self { all, fault: None }
    }
}

impl Dependencies {
    /// What is at `path`, through links.
    pub fn kind(&mut self, path: &Path) -> Option<Kind> {
        let kind = sys::stat(path, Links::Follow).ok().map(|meta| meta.kind);
        self.all.push(Dependency {
            path: path.to_owned(),
            links: Links::Follow,
            seen: Observed::Kind(kind),
            lone: false,
        });
        kind
    }

    /// The content of the regular file at `path`, if there is one and it can be read.
    pub fn read(&mut self, path: &Path, links: Links) -> Option<Vec<u8>> {
        let meta = sys::stat(path, links).ok();
        let (seen, content) = match meta {
            Some(meta) if meta.kind == Kind::File => {
                let read = read_file(path).unwrap_or_else(|fault| {
                    self.fault.get_or_insert(Box::new(fault));
                    None
                });
                let (content, stamp) = read.unzip();
                (Observed::Content(stamp.flatten()), content)
            }
            other => (Observed::Kind(other.map(|meta| meta.kind)), None),
        };
        let lone = links == Links::Keep && meta.is_some_and(|meta| meta.is_single_link_file());
        self.all.push(Dependency { path: path.to_owned(), links, seen, lone });
        content
    }

    /// Fails if a file that git would read could not be read, since its rules would be missed in silence.
    pub fn check(&self) -> Result<()> {
        self.fault.as_deref().cloned().map_or(Ok(()), Err)
    }

    pub fn hold(&self) -> bool {
        self.all.iter().all(Dependency::holds)
    }
}

/// The content, with its stamp if that is settled. `None` for a file that is gone or forbidden,
/// which git passes over too.
fn read_file(path: &Path) -> Result<Option<(Vec<u8>, Option<Stamp>)>> {
    let now = FileTime::now();
    let (file, meta) = match sys::open_file(path, Links::Follow) {
        Err(error) if sys::is_no_file(&error) || error.kind() == ErrorKind::PermissionDenied => return Ok(None),
        opened => opened.map_err(|error| Error::io(path, &error))?,
    };
    if meta.stamp.size > MAX_FILE_BYTES {
        return Err(Error::LimitExceeded(format!(
            "{} is over the limit of 16 MiB for ignore rules. Shorten it, or set `gitignore: false`",
            path.display()
        )));
    }
    let stamp = meta.stamp.settled_for_reading(&file, now);
    let mut content = Vec::with_capacity(meta.stamp.size as usize + 1);
    file.take(MAX_FILE_BYTES).read_to_end(&mut content).map_err(|error| Error::io(path, &error))?;
    Ok(Some((content, stamp)))
}
