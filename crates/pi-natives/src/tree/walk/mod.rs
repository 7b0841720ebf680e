//! The one walker. It scans a tree, walks only as far as a limited search needs, and repairs a listing.

mod check;
mod entries;
mod queue;
mod survey;
mod visit;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use self::queue::Queue;
use self::survey::Changes;
use self::visit::{Place, Visitor};
use crate::change::dependency::Dependencies;
use crate::change::watch::Watcher;
use crate::filter::glob::PathFilter;
use crate::filter::ignore::{GitEnv, Rules};
use crate::tree::listing::{Listing, Node, ScanKey, Surroundings};
use crate::util::counter::Counter;
use crate::util::error::{Error, Result};

/// How many directories a lazy walk lists at first. It doubles each time that more are needed.
const FIRST_STEP: usize = 4;

/// What to walk, and within which bounds.
#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub key: &'a ScanKey,
    pub env: &'a GitEnv,
    pub max_paths: usize,
    /// Once true it must stay true, since a step that is cut short leaves the error to the next check.
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    pub directories_listed: &'a Counter,
    /// Watches each directory before it is listed.
    pub watcher: Option<&'a Arc<Watcher>>,
}

impl Plan<'_> {
    fn check_cancelled(&self) -> Result<()> {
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

/// Lists a whole tree. With `previous`, lists only what has changed, and returns `previous` itself if nothing has.
pub(crate) fn scan(plan: Plan, previous: Option<&Arc<Listing>>) -> Result<Arc<Listing>> {
    plan.check_cancelled()?;
    let last_version = plan.watcher.map(|watcher| watcher.last_version());
    let previous = previous.filter(|previous| previous.surroundings.env == *plan.env);
    let changes = previous.map(|previous| survey::survey(plan, previous)).transpose()?.unwrap_or_default();
    let listing = match previous {
        Some(previous) if changes.is_empty() => Arc::clone(previous),
        _ => {
            let everything = PathFilter::everything()?;
            let visitor = Visitor { plan, filter: &everything, changes, is_kept: true, paths: AtomicUsize::new(0) };
            let (walk, dependencies) = Walk::start(visitor, previous.map(|previous| Arc::clone(&previous.root)))?;
            walk.finish()?;
            Arc::new(Listing::new(walk.root, Surroundings { env: plan.env.clone(), dependencies }))
        }
    };
    plan.check_paths(listing.path_count())?;
    listing.surveyed.set(last_version);
    Ok(listing)
}

/// A walk under way. Its tree grows from the first path on.
pub(crate) struct Walk<'a> {
    pub root: Arc<Node>,
    visitor: Visitor<'a>,
    queue: Queue,
    step: AtomicUsize,
}

impl<'a> Walk<'a> {
    /// Lists the root, and prepares to list only what `filter` can match. The tree serves one search alone.
    pub fn filtered(plan: Plan<'a>, filter: &'a PathFilter) -> Result<Self> {
        plan.check_cancelled()?;
        let visitor = Visitor { plan, filter, changes: Changes::default(), is_kept: false, paths: AtomicUsize::new(0) };
        Ok(Self::start(visitor, None)?.0)
    }

    fn start(visitor: Visitor<'a>, previous: Option<Arc<Node>>) -> Result<(Self, Dependencies)> {
        let Plan { key, env, .. } = visitor.plan;
        let mut dependencies = Dependencies::default();
        let rules = if key.gitignore { Rules::above(&key.root, env, &mut dependencies) } else { Rules::default() };
        dependencies.check()?;
        let place = Place::root(key.root.clone(), rules, visitor.filter.root(), previous);
        let mut jobs = Vec::new();
        let root = visitor.visit(&place, &mut entries::Scratch::default(), &mut jobs)?;
        Ok((Self { root, visitor, queue: Queue::new(jobs), step: AtomicUsize::new(FIRST_STEP) }, dependencies))
    }

    /// Lists some more directories, the first in path order.
    pub fn advance(&self) -> Result<()> {
        let step = self.step.load(Ordering::Relaxed);
        self.step.store(step.saturating_mul(2), Ordering::Relaxed);
        self.queue.work(&self.visitor, step)
    }

    pub fn finish(&self) -> Result<()> {
        self.queue.work(&self.visitor, usize::MAX)
    }
}
