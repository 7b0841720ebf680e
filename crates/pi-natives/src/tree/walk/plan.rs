use std::sync::Arc;

use crate::change::watch::Watcher;
use crate::filter::ignore::{GitEnv, Sources};
use crate::tree::listing::ListingKey;
use crate::tree::store::{Backing, DirStore};
use crate::util::counter::Counter;
use crate::util::error::{Error, Result};

/// What to walk, and within which bounds.
#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub key: &'a ListingKey,
    pub env: &'a GitEnv,
    pub max_paths: usize,
    /// Once true it must stay true, since a step that is cut short leaves the error to the next check.
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    pub directories_listed: &'a Counter,
    /// `None` for a walk that is not cached: it lists every directory itself, and records nothing about it.
    pub store: Option<&'a DirStore>,
    pub backing: Option<&'a dyn Backing>,
    /// Watches each directory before it is listed.
    pub watcher: Option<&'a Arc<Watcher>>,
}

impl Plan<'_> {
    pub(super) fn ignore_sources(&self) -> Sources<'_> {
        Sources { env: self.env, options: &self.key.ignore }
    }

    pub(super) fn check_cancelled(&self) -> Result<()> {
        if (self.is_cancelled)() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn check_paths(&self, count: usize) -> Result<()> {
        if count <= self.max_paths {
            return Ok(());
        }
        Err(Error::LimitExceeded(format!(
            "{} holds more paths than maxPaths ({}). Search a smaller folder, or raise the limit",
            self.key.root.display(),
            self.max_paths
        )))
    }
}
