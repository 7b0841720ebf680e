//! The second reading of a pattern that is not a valid regex, such as `arr[0` or `*ptr`: as plain text.

use super::options::{GrepMode, GrepOptions};
use super::pattern::Pattern;
use super::tally::GrepResult;
use crate::util::error::{Error, Result};

/// Runs `search`. If it refuses the syntax of some patterns, and the very text of each occurs in the searched files,
/// they are searched as text. Otherwise the error stands: an empty result would hide a mistake in a regex.
pub(super) fn search_or_retry(
    options: &GrepOptions,
    search: impl Fn(&GrepOptions) -> Result<GrepResult>,
) -> Result<GrepResult> {
    let error = match search(options) {
        Err(error @ Error::InvalidRegex { .. }) => error,
        outcome => return outcome,
    };
    let occurs = |text: &String| {
        let (patterns, mode) = (vec![text.clone()], GrepMode::FilesWithMatches);
        let probe = GrepOptions { patterns, literal: true, mode, offset: 0, max_count: Some(1), ..options.clone() };
        match search(&probe) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            outcome => Ok(outcome.is_ok_and(|result| !result.files.is_empty())),
        }
    };
    let mut escaped = options.clone();
    for pattern in escaped.patterns.iter_mut().filter(|pattern| Pattern::is_malformed(pattern, options)) {
        if !occurs(pattern)? {
            return Err(error);
        }
        *pattern = regex_syntax::escape(pattern);
    }
    if escaped.patterns == options.patterns {
        return Err(error);
    }
    let mut result = search(&escaped)?;
    result.pattern_used.get_or_insert_with(|| escaped.patterns.join("|"));
    Ok(result)
}
