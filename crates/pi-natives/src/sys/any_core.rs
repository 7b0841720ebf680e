//! Systems on which the placing of threads is left to the scheduler.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadId;

impl ThreadId {
    pub fn current() -> Self {
        Self
    }
}

pub(crate) struct Cores;

impl Cores {
    pub fn steer_away(_: &[ThreadId]) -> Self {
        Self
    }

    #[expect(clippy::unused_self, reason = "it mirrors the Linux side")]
    pub fn adopt(&self) {}
}
