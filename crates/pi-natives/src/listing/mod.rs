//! What a walk found: immutable, sorted, and shared by every call that uses it.

mod dir;

pub use dir::FileType;
pub(crate) use dir::{Dir, Entry};
