//! One key's listing. Making it is single-flight: concurrent callers share one walk.
//!
//! Calls, walks and invalidations each draw a ticket from one counter, which puts them in order. A walk is good enough
//! for a call only if it began after the last invalidation that the call can know of.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::tree::listing::{Listing, ListingKey};
use crate::util::cancel::Cancel;
use crate::util::error::{Error, Result};
use crate::util::paths;

/// How often a waiting caller looks whether it was cancelled.
const CANCEL_POLL: Duration = Duration::from_millis(10);

pub(super) type Ticket = u64;

/// A listing, and when the check that produced it began.
#[derive(Clone)]
pub(super) struct Checked {
    pub listing: Arc<Listing>,
    pub ticket: Ticket,
    pub at: Instant,
}

#[derive(Default)]
struct State {
    checked: Option<Checked>,
    expired: Ticket,
    walking: bool,
}

pub(super) struct Slot {
    pub key: ListingKey,
    project: OnceLock<PathBuf>,
    state: Mutex<State>,
    walk_ended: Condvar,
    waiting: AtomicUsize,
}

pub(super) enum Turn<'a> {
    Served(Checked),
    /// The caller must check the listing, for itself and for all who come to wait.
    Leader(Leader<'a>),
}

impl Slot {
    pub fn new(key: ListingKey) -> Self {
        let (project, state, walk_ended, waiting) = Default::default();
        Self { key, project, state, walk_ended, waiting }
    }

    /// The top of the repository that holds the root, or else the root.
    pub fn project(&self) -> &Path {
        self.project.get_or_init(|| paths::repository_top(&self.key.root).unwrap_or(&self.key.root).to_owned())
    }

    /// The latest listing, whether or not it has expired.
    pub fn listing(&self) -> Option<Arc<Listing>> {
        self.state.lock().checked.as_ref().map(|checked| Arc::clone(&checked.listing))
    }

    /// The ticket and the bytes of the listing, if there is one.
    pub fn weight(&self) -> Option<(Ticket, usize)> {
        self.state.lock().checked.as_ref().map(|checked| (checked.ticket, checked.listing.bytes()))
    }

    pub fn is_idle(&self) -> bool {
        let state = self.state.lock();
        state.checked.is_none() && !state.walking
    }

    /// Expires the listing if `concerned` says so. A walk under way cannot tell yet, so it always counts.
    pub fn expire_if(&self, ticket: Ticket, concerned: impl Fn(&Listing) -> bool) {
        let mut state = self.state.lock();
        if state.walking || state.checked.as_ref().is_some_and(|checked| concerned(&checked.listing)) {
            state.expired = state.expired.max(ticket);
        }
    }

    /// Waits for a listing that is not expired and that `usable` accepts, or for the turn to make one.
    pub fn take_turn(&self, cancel: &Cancel, usable: impl Fn(&Checked) -> bool) -> Result<Turn<'_>> {
        let mut state = self.state.lock();
        // Read once: later invalidations are not this call's concern, and could keep it waiting for ever.
        let expired = state.expired;
        loop {
            if let Some(checked) = state.checked.as_ref().filter(|checked| checked.ticket > expired && usable(checked))
            {
                return Ok(Turn::Served(checked.clone()));
            }
            cancel.check()?;
            if !state.walking {
                state.walking = true;
                return Ok(Turn::Leader(Leader {
                    previous: state.checked.clone(),
                    slot: self,
                    given_up: false.into(),
                }));
            }
            self.wait(&mut state, cancel);
        }
    }

    fn wait(&self, state: &mut MutexGuard<State>, cancel: &Cancel) {
        self.waiting.fetch_add(1, Ordering::Relaxed);
        while self.walk_ended.wait_for(state, CANCEL_POLL).timed_out() && state.walking && !cancel.is_cancelled() {}
        self.waiting.fetch_sub(1, Ordering::Relaxed);
    }
}

/// The right to walk. However it ends, a panic included, the next caller gets its turn.
pub(super) struct Leader<'a> {
    slot: &'a Slot,
    pub previous: Option<Checked>,
    given_up: AtomicBool,
}

impl Leader<'_> {
    /// Whether the leader was cancelled while nobody waited. That is final: a caller who comes later would get a walk
    /// that has already left things out.
    pub fn is_given_up(&self, cancel: &Cancel) -> bool {
        if cancel.is_cancelled() && self.slot.waiting.load(Ordering::Relaxed) == 0 {
            self.given_up.store(true, Ordering::Relaxed);
        }
        self.given_up.load(Ordering::Relaxed)
    }

    pub fn finish(self, outcome: &Result<Checked>) {
        if !matches!(outcome, Err(Error::Cancelled)) {
            self.slot.state.lock().checked = outcome.as_ref().ok().cloned();
        }
    }
}

impl Drop for Leader<'_> {
    fn drop(&mut self) {
        self.slot.state.lock().walking = false;
        self.slot.walk_ended.notify_all();
    }
}
