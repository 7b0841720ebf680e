//! Systems on which the placing of threads is left to the scheduler.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadId;

impl ThreadId {
    pub fn current() -> Self {
        Self
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Cores {}

impl Cores {
    pub fn steer_away(_: &[ThreadId]) -> Option<Self> {
        None
    }

    pub fn adopt(self) {
        match self {}
    }
}
