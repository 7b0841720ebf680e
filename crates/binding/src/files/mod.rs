//! The caches of files.

mod read_text;
