//! Getting a listing: from memory, by repair, or by a walk.

use std::sync::Arc;
use std::time::Duration;

use super::slot::{Checked, Lead, Slot, Turn};
use super::{Freshness, Policy, ScanCache};
use crate::filter::ignore::GitEnv;
use crate::tree::listing::{Listing, ScanKey};
use crate::tree::walk::{self, Plan};
use crate::util::cancel::Cancel;
use crate::util::error::Result;

/// A listing, and how old it is.
#[derive(Clone)]
pub struct Scan {
    pub listing: Arc<Listing>,
    /// Zero if it was checked against the disk for this call, and above zero otherwise.
    pub age: Duration,
}

/// Whether [`ScanCache::force_rescan`] keeps what it finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rescan {
    /// Brings the cached listing up to date.
    Store,
    /// Walks afresh, and expires the cached listing.
    Discard,
}

impl ScanCache {
    /// The listing for `key`, as fresh as the policy demands.
    pub fn get_or_scan(&self, key: &ScanKey, env: &GitEnv, cancel: &Cancel) -> Result<Scan> {
        let policy = self.policy();
        if policy.ttl.is_zero() {
            return self.force_rescan(key, env, Rescan::Discard, cancel);
        }
        let max_age = (policy.freshness == Freshness::Ttl).then_some(policy.ttl);
        self.obtain(key, env, max_age, cancel)
    }

    /// The listing for `key`, as the disk has it now.
    pub fn force_rescan(&self, key: &ScanKey, env: &GitEnv, rescan: Rescan, cancel: &Cancel) -> Result<Scan> {
        if rescan == Rescan::Store {
            return self.obtain(key, env, None, cancel);
        }
        self.expire(key);
        let listing = walk::scan(self.plan(key, env, &|| cancel.is_cancelled()), None)?;
        Ok(Scan { listing, age: Duration::ZERO })
    }

    /// For a caller that walks by itself: a later hit must not be older than its answer.
    pub(crate) fn expire(&self, key: &ScanKey) {
        self.slots.get(key).inspect(|slot| slot.expire_if(self.ticket(), |_| true));
    }

    /// A walk without watches, under the policy in force.
    pub(crate) fn plan<'a>(
        &'a self,
        key: &'a ScanKey,
        env: &'a GitEnv,
        is_cancelled: &'a (dyn Fn() -> bool + Sync),
    ) -> Plan<'a> {
        let directories_listed = &self.counters.directories_listed;
        Plan { key, env, is_cancelled, directories_listed, max_paths: self.policy().max_paths, watcher: None }
    }

    /// Without `max_age`, only a check that begins after this call will do.
    fn obtain(&self, key: &ScanKey, env: &GitEnv, max_age: Option<Duration>, cancel: &Cancel) -> Result<Scan> {
        let (ticket, now) = (self.ticket(), (self.clock)());
        let is_usable = |checked: &Checked| {
            let young = |max_age| now.saturating_duration_since(checked.at) < max_age;
            checked.listing.surroundings.env == *env && max_age.map_or(checked.ticket > ticket, young)
        };
        let slot = self.slot(key);
        let outcome = match slot.take_turn(cancel, is_usable)? {
            Turn::Served(Checked { listing, at, .. }) => {
                self.counters.hits.add(1);
                self.tier().inspect(|tier| tier.save_listing(key, &listing));
                self.plan(key, env, &|| false).check_paths(listing.path_count())?;
                let age = (self.clock)().saturating_duration_since(at).max(Duration::from_micros(1));
                return Ok(Scan { listing, age: if max_age.is_some() { age } else { Duration::ZERO } });
            }
            Turn::Lead(lead) => self.check(key, env, lead, cancel),
        };
        self.slots.remove_if(key, |_, slot| slot.is_idle());
        self.fit();
        cancel.check()?;
        Ok(Scan { listing: outcome?.listing, age: Duration::ZERO })
    }

    fn slot(&self, key: &ScanKey) -> Arc<Slot> {
        let known = self.slots.get(key).map(|slot| Arc::clone(&slot));
        known.unwrap_or_else(|| Arc::clone(&self.slots.entry(key.clone()).or_default()))
    }

    fn check(&self, key: &ScanKey, env: &GitEnv, lead: Lead, cancel: &Cancel) -> Result<Checked> {
        let (ticket, at) = (self.ticket(), (self.clock)());
        let Policy { freshness, .. } = *self.policy();
        let previous = lead.previous.as_ref().map(|checked| Arc::clone(&checked.listing));
        if previous.is_some() { &self.counters.revalidations } else { &self.counters.misses }.add(1);

        // In either mode, since a walk that was under way when the mode changed may have left watches.
        self.watcher.catch_up();
        let tier = self.tier();
        let previous = previous.or_else(|| tier.as_ref()?.load_listing(key, env));
        let is_cancelled = || lead.is_given_up(cancel);
        let watcher = (freshness == Freshness::Live).then_some(&self.watcher);
        let listing = walk::scan(Plan { watcher, ..self.plan(key, env, &is_cancelled) }, previous.as_ref());
        if let (Some(tier), Ok(listing)) = (tier, &listing) {
            tier.save_listing(key, listing);
        }

        let outcome = listing.map(|listing| Checked { listing, ticket, at });
        lead.finish(&outcome);
        outcome
    }
}
