//! What only Linux offers: change events, placing threads, and cheaper lookups. `fallback` has the same items.

mod cores;
mod events;
mod lookup;

use rustix::thread::{SecureComputingMode, secure_computing_mode};

pub(crate) use self::cores::{Cores, ThreadId};
pub(crate) use self::events::Events;
pub(crate) use self::lookup::{LocalFile, LocalMount, is_canonical};

/// A seccomp filter may answer an unusual call by killing the process, as systemd's do. So calls that only save time
/// are not made under one.
fn has_seccomp_filter() -> bool {
    !matches!(secure_computing_mode(), Ok(SecureComputingMode::Disabled))
}
