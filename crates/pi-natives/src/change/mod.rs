//! The ways to tell that a file or directory has changed, without reading it.

pub(crate) mod dependency;
pub(crate) mod file_state;
pub(crate) mod stamp;
pub(crate) mod watch;
