//! Reads files and records what was seen, so that a later call can tell whether a result is still valid.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::change::stamp::{FileTime, Stamp};
use crate::sys::{self, Kind, Links, Meta};
use crate::util::error::{Error, Result};

/// A rule can take sixteen times the memory of its line.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Observed {
    /// Only what kind of thing is there mattered. `None`: nothing.
    Kind(Option<Kind>),
    /// The content mattered. `None`: the stamp was not settled.
    Content(Option<Stamp>),
}

/// A path that a result was computed from.
#[derive(Clone, Debug)]
pub(crate) struct Dependency {
    pub path: PathBuf,
    pub links: Links,
    pub seen: Observed,
    /// It is a regular file with no other hard link, so a watch on its directory sees every change to it.
    pub has_one_link: bool,
    /// The hash of the content, if this process read it.
    pub content_hash: Option<u64>,
}

impl Dependency {
    /// Whether a watch on `dir` sees every change to it.
    pub fn is_watched_by(&self, dir: &Path) -> bool {
        self.has_one_link && self.is_in(dir)
    }

    /// Whether the path is outside `dir`, or may be a link that leads out of it.
    pub fn may_lead_out_of(&self, dir: &Path) -> bool {
        self.links == Links::Follow || !self.is_in(dir)
    }

    fn is_in(&self, dir: &Path) -> bool {
        self.path.parent().is_some_and(|parent| parent.as_os_str() == dir)
    }

    /// As [`Self::holds`], for a file whose stamp may have missed a change.
    pub fn has_same_content(&self) -> bool {
        let is_same = |hash| read_file(&self.path).is_ok_and(|read| read.is_some_and(|(it, _)| xxh3_64(&it) == hash));
        self.holds() && self.content_hash.is_none_or(is_same)
    }

    /// Whether the path is as it was seen.
    pub fn holds(&self) -> bool {
        match self.seen {
            Observed::Kind(kind) => sys::stat(&self.path, self.links).ok().map(|meta| meta.kind) == kind,
            Observed::Content(stamp) => stamp.is_some_and(|stamp| stamp.confirm(&self.path, self.links).is_some()),
        }
    }
}

/// The paths that a result was computed from, absent ones too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dependencies {
    pub all: Vec<Dependency>,
    /// Why one of them could not be read.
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
        self.kind_with(path, Links::Follow)
    }

    pub fn kind_with(&mut self, path: &Path, links: Links) -> Option<Kind> {
        let kind = sys::stat(path, links).ok().map(|meta| meta.kind);
        let seen = Observed::Kind(kind);
        self.all.push(Dependency { path: path.to_owned(), links, seen, has_one_link: false, content_hash: None });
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
        let content_hash = content.as_deref().map(xxh3_64);
        let has_one_link = links == Links::NoFollow && meta.is_some_and(|meta| meta.is_single_link_file());
        self.all.push(Dependency { path: path.to_owned(), links, seen, has_one_link, content_hash });
        content
    }

    /// Records a file that the caller has read by itself, through links. `None`: its stamp was not settled.
    pub fn add_file(&mut self, path: &Path, stamp: Option<Stamp>) {
        let (path, seen) = (path.to_owned(), Observed::Content(stamp));
        self.all.push(Dependency { path, links: Links::Follow, seen, has_one_link: false, content_hash: None });
    }

    /// Fails if a file that git would read could not be read, since its rules would be missed in silence.
    pub fn check(&self) -> Result<()> {
        self.fault.as_deref().cloned().map_or(Ok(()), Err)
    }

    pub fn hold(&self) -> bool {
        self.all.iter().all(Dependency::holds)
    }
}

/// A file's content, with its stamp if that is settled.
pub(crate) type Stamped = (Vec<u8>, Option<Stamp>);

/// `None` for a file that is gone or forbidden, which git passes over too.
fn read_file(path: &Path) -> Result<Option<Stamped>> {
    let now = FileTime::now();
    let opened = match sys::open_file(path, Links::Follow) {
        Err(error) if sys::is_no_file(&error) || error.kind() == ErrorKind::PermissionDenied => return Ok(None),
        opened => opened,
    };
    match opened.and_then(|opened| read_stamped(opened, now, MAX_FILE_BYTES)) {
        Err(error) if error.kind() == ErrorKind::FileTooLarge => Err(Error::LimitExceeded(format!(
            "{} is over the limit of 16 MiB for ignore rules. Shorten it, or set `gitignore: false`",
            path.display()
        ))),
        read => read.map(Some).map_err(|error| Error::io(path, &error)),
    }
}

/// The content of a file that was opened after `now`.
pub(crate) fn read_stamped((file, meta): (File, Meta), now: FileTime, max_bytes: u64) -> io::Result<Stamped> {
    if meta.stamp.size > max_bytes {
        return Err(ErrorKind::FileTooLarge.into());
    }
    let (stamp, mut content) = (meta.stamp.settled_for_reading(&file, now), Vec::new());
    content.try_reserve_exact(meta.stamp.size as usize + 1)?;
    file.take(max_bytes).read_to_end(&mut content)?;
    Ok((content, stamp))
}
