//! Which names the last few events in a directory were about. The other files in it need no new look at the disk.

use std::collections::VecDeque;
use std::ffi::OsStr;

use super::version::Version;

/// Saving a file through a temporary one raises about six events.
const MAX_EVENTS: usize = 32;

/// An unbroken run of a watch's latest events, the oldest first.
#[derive(Default)]
pub(super) struct History(VecDeque<Step>);

struct Step {
    /// The version that the event ended.
    from: Version,
    name: NameHash,
}

/// Names that may be one file have the same hash. A collision costs only a `stat`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct NameHash(u64);

impl NameHash {
    /// In a directory that ignores case, an event may spell a name otherwise than the listing does. Beyond ASCII, each
    /// file system has its own rules for that, so such a name has no hash.
    fn of(name: &OsStr) -> Option<Self> {
        let mix = |hash: u64, byte: &u8| hash.wrapping_mul(131).wrapping_add(byte.to_ascii_lowercase().into());
        name.is_ascii().then(|| Self(name.as_encoded_bytes().iter().fold(0, mix)))
    }
}

impl History {
    /// Adds the event that ended the version `from`. Without a `name`, it may have been about any file.
    pub fn push(&mut self, from: Option<Version>, name: Option<&OsStr>) {
        let Some((from, name)) = from.zip(name.and_then(NameHash::of)) else { return *self = Self::default() };
        if self.0.len() == MAX_EVENTS {
            self.0.pop_front();
        }
        self.0.push_back(Step { from, name });
    }

    /// Whether the watch once had `version`, and all events since then were about other files than `name`.
    pub fn spares(&self, name: &OsStr, version: Version) -> bool {
        let Some(name) = NameHash::of(name) else { return false };
        self.0.iter().rev().take_while(|step| step.name != name).any(|step| step.from == version)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The events end the versions 1, 2, and so on.
    fn spares(events: &[Option<&str>], name: &str, version: u64) -> bool {
        let mut history = History::default();
        for (from, name) in (1..).zip(events) {
            history.push(Some(Version(from)), name.map(OsStr::new));
        }
        history.spares(OsStr::new(name), Version(version))
    }

    #[test]
    fn a_file_is_spared_by_events_about_others() {
        let events = [Some("a"), Some("b"), Some("c")];
        assert!(spares(&events, "d", 1) && spares(&events, "a", 2));
        assert!(!spares(&events, "a", 1) && !spares(&events, "c", 1));
    }

    #[test]
    fn names_that_a_file_system_may_take_for_one_are_not_told_apart() {
        assert!(!spares(&[Some("README")], "readme", 1));
        assert!(!spares(&[Some("\u{212a}")], "k", 1) && !spares(&[Some("k")], "\u{212a}", 1));
    }

    #[test]
    fn nothing_is_spared_across_a_gap() {
        assert!(!spares(&[Some("a"), None, Some("a")], "b", 1), "an event without a name");
        assert!(!spares(&[Some("a"); MAX_EVENTS + 1], "b", 1), "a forgotten event");
        assert!(!spares(&[Some("a")], "b", 7), "the version of another watch");
    }
}
