//! What only Linux offers: change events, placing threads, and cheaper lookups. `fallback` has the same items.

mod cores;
mod events;
mod lookup;
mod mounts;
mod seccomp;

pub(crate) use self::cores::{Cores, ThreadId};
pub(crate) use self::events::Events;
pub(crate) use self::lookup::{LocalFile, LocalMount, has_no_links};
