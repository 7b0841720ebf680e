//! The limits that more than one search has. Each keeps a call from exhausting the host's memory.

use crate::util::error::{Error, Result};

const MAX_PATTERN_BYTES: usize = 64 << 10;
const MAX_RESULT_ROWS: usize = 5_000_000;
const MAX_RESULT_BYTES: usize = 512 << 20;

pub(crate) fn check_pattern(pattern: &str) -> Result<()> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err(Error::LimitExceeded(format!("A pattern has {} bytes; the limit is 64 KiB", pattern.len())));
    }
    Ok(())
}

/// Call this while a result grows, not after.
pub(crate) fn check_result(rows: usize, bytes: usize) -> Result<()> {
    let limit = if rows > MAX_RESULT_ROWS {
        "5,000,000 rows"
    } else if bytes > MAX_RESULT_BYTES {
        "512 MiB"
    } else {
        return Ok(());
    };
    Err(Error::LimitExceeded(format!(
        "The result is over the limit of {limit}. Narrow the search, or set maxResults or maxCount"
    )))
}
