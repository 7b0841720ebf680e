//! The caches of files.

mod memo;
mod read_text;
mod snapshot;
