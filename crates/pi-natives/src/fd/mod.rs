//! `fuzzyFind`: the paths that best fit what a person typed.

mod align;
mod cost;
mod query;
mod rank;
mod scan;
mod score;
mod sieve;
mod slip;
#[cfg(test)]
mod tests;
mod text;
mod top;

use self::query::Query;
pub use self::rank::FuzzyMatch;
use crate::listing::{Dir, Entry, Found, Selection};
use crate::scope::{Answer, Needs, Reach, Scope};
use crate::{Cancel, Report, Result, ScanCache, ScopeOptions, resolve_search_path, skipped};

#[derive(Clone, Debug)]
pub struct FuzzyOptions {
    /// Words that must all match, in any order. Empty: the whole tree, shallowest first.
    pub query: String,
    pub max_results: usize,
    /// Report which characters matched.
    pub positions: bool,
}

pub struct FuzzyResult {
    pub matches: Vec<FuzzyMatch>,
    /// How many paths match, before `max_results`.
    pub total_matches: usize,
    pub report: Report,
}

pub fn fuzzy_find(
    cache: &ScanCache,
    scope: &ScopeOptions,
    options: &FuzzyOptions,
    cancel: &Cancel,
) -> Result<FuzzyResult> {
    let query = Query::new(&options.query)?;
    let needs = Needs { hidden: Some(false), follow_links: true, ..Needs::default() };
    let scope = Scope::new(cache, scope, resolve_search_path(&scope.path)?, &needs, cancel)?;
    let (mut result, age) = scope.search(Reach::Whole, |selection| find(selection, &query, options, cancel))?;
    result.report.cache_age = age;
    Ok(result)
}

fn find(
    mut selection: Selection,
    query: &Query,
    options: &FuzzyOptions,
    cancel: &Cancel,
) -> Result<Answer<FuzzyResult>> {
    let mut report = Report::default();
    // A directory's first span comes before all that is under it, and its cursor serves all of its entries.
    let mut spans = Vec::new();
    while let Some(found) = selection.next()? {
        match found {
            Found::Span(span) if span.entries.start == 0 => spans.push(span),
            Found::Span(_) => {}
            Found::Skipped(reason, path) => skipped::record(&mut report.skipped, reason, path.to_owned()),
        }
    }
    let dirs: Vec<&Dir> = spans.iter().map(|span| &**span.dir).collect();
    let admits = |dir: usize, entry: Entry| spans[dir].admits(entry, entry.file_type);
    let ranked = rank::rank(&dirs, &admits, query, options.max_results, options.positions, cancel)?;
    report.limit_reached = ranked.total > ranked.matches.len();
    Ok(Answer {
        is_empty: !query.is_empty() && !ranked.has_slip_free,
        value: FuzzyResult { matches: ranked.matches, total_matches: ranked.total, report },
    })
}
