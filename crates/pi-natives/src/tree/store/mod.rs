//! The directory store: each directory as the file system has it, kept once for every root and set of flags.

mod raw_dir;
mod shared;
mod state;

pub(crate) use self::raw_dir::RawDir;
pub(crate) use self::shared::{Backing, DirStore};
pub(crate) use self::state::{DirState, Identity, Probe};
