//! The directory walker, and what it fills: the `store`, which has each directory once, and a `listing` for each key.

pub(crate) mod entries;
pub(crate) mod listing;
pub(crate) mod store;
pub(crate) mod walk;
