//! The caches of files.

mod encoding;
mod memo;
mod read_text;
mod snapshot;
