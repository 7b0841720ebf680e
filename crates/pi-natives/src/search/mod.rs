//! The three searches. None imports another; `scope` is what they share.

pub(crate) mod fd;
pub(crate) mod glob;
pub(crate) mod grep;
mod named_paths;
pub(crate) mod scope;
