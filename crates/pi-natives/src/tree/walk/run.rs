//! Starting a walk, and running it to its end or in steps.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::plan::Plan;
use super::position::Position;
use super::queue::Queue;
use super::related::Related;
use super::revalidate::Changes;
use super::visit::Visitor;
use crate::change::dependency::Dependencies;
use crate::filter::glob::PathFilter;
use crate::filter::ignore::Rules;
use crate::tree::entries::{EntriesBuilder, Kinds};
use crate::tree::listing::{Inherited, Listing, Node};
use crate::tree::store::Probe;
use crate::util::error::Result;

/// How many directories a lazy walk lists at first. It doubles each time that more are needed.
const FIRST_STEP: usize = 4;

/// The listings from which a scan takes over all that is still right. They were made with the plan's git variables.
pub(crate) enum Start {
    /// An earlier listing of the same key. The scan returns this very one if nothing has changed.
    Previous(Arc<Listing>),
    /// A listing that differs only in whether it wants these kinds of entry.
    OtherFlags(Arc<Listing>, Kinds),
    /// Any number of listings that differ only in `paths`.
    Related(Vec<Related>),
}

/// Lists a whole tree.
pub(crate) fn scan(plan: Plan, start: &Start) -> Result<Arc<Listing>> {
    plan.check_cancelled()?;
    let last_version = plan.watcher.map(|watcher| watcher.last_version());
    let probe = Probe::new(&plan.key.root, plan.watcher);
    let (changes, previous) = match start {
        Start::Previous(listing) => (Changes::in_listing(plan, &probe, listing)?, Some(listing)),
        Start::OtherFlags(listing, kinds) => (Changes::for_other_flags(plan, &probe, listing, *kinds)?, Some(listing)),
        Start::Related(related) => (Changes::in_related(plan, &probe, related)?, None),
    };
    let listing = match previous {
        Some(previous) if changes.is_empty() => Arc::clone(previous),
        _ => {
            let visitor = Visitor::new(plan, probe, None, changes);
            let (walk, dependencies) = Walk::start(visitor, previous.map(|previous| Arc::clone(&previous.root)))?;
            walk.finish()?;
            Arc::new(Listing::new(walk.root, Inherited { env: plan.env.clone(), dependencies }))
        }
    };
    plan.check_paths(listing.path_count())?;
    listing.verified.set(last_version);
    Ok(listing)
}

/// A walk under way. Its tree grows in path order.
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
        let filter = (!filter.is_everything()).then_some(filter);
        let visitor = Visitor::new(plan, Probe::new(&plan.key.root, None), filter, Changes::default());
        Ok(Self::start(visitor, None)?.0)
    }

    fn start(visitor: Visitor<'a>, previous: Option<Arc<Node>>) -> Result<(Self, Dependencies)> {
        let (key, sources) = (visitor.plan.key, visitor.plan.ignore_sources());
        let mut dependencies = Dependencies::default();
        let rules = if key.gitignore { Rules::above(&key.root, sources, &mut dependencies) } else { Rules::default() };
        dependencies.check()?;
        let position = Position::root(key, rules, visitor.filter.map(PathFilter::root), previous);
        let mut jobs = Vec::new();
        let root = visitor.visit(&position, &mut EntriesBuilder::default(), &mut jobs)?;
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
