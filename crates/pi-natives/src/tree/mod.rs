//! The directory walker, and the listings that it fills.

pub(crate) mod listing;
pub(crate) mod walk;
