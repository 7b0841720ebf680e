//! `glob`: the paths that match a pattern.

mod rows;

pub use self::rows::{GlobMatch, GlobMatches};
use crate::fs_cache::ScanCache;
use crate::search::scope::{Answer, Report, Scope, ScopeOptions, ScopeSpec, WalkMode};
use crate::sys::{self, Links};
use crate::tree::entries::FileType;
use crate::tree::listing::{Detail, Found, ScanDetail, Selection, Span};
use crate::util::cancel::Cancel;
use crate::util::error::Result;
use crate::util::paths::resolve_search_path;
use crate::util::skipped;

const ENTRIES_PER_CANCEL_CHECK: usize = 1024;

#[derive(Clone, Debug)]
pub struct GlobOptions {
    /// Their union. One with a leading `!` excludes.
    pub patterns: Vec<String>,
    /// A pattern without `/` matches at any depth.
    pub recursive: bool,
    /// With `File` or `Dir`, a link counts, and is reported, as its target.
    pub file_type: Option<FileType>,
    pub ignore_case: bool,
    /// Applied after sorting.
    pub max_results: Option<usize>,
    /// Newest first, ties by path.
    pub sort_by_mtime: bool,
}

impl GlobOptions {
    /// The defaults, for some patterns.
    pub fn new(patterns: Vec<String>) -> Self {
        Self { patterns, recursive: true, file_type: None, ignore_case: false, max_results: None, sort_by_mtime: false }
    }
}

pub struct GlobResult {
    pub matches: GlobMatches,
    pub report: Report,
}

pub fn glob(cache: &ScanCache, scope: &ScopeOptions, options: &GlobOptions, cancel: &Cancel) -> Result<GlobResult> {
    let spec = ScopeSpec {
        globs: Some(&options.patterns),
        recursive: options.recursive,
        ignore_case: options.ignore_case,
        detail: if options.sort_by_mtime { ScanDetail::Full } else { ScanDetail::Minimal },
        ..ScopeSpec::default()
    };
    let scope = Scope::new(cache, scope, resolve_search_path(&scope.path)?, &spec, cancel)?;
    let stops_early = options.max_results.is_some() && !options.sort_by_mtime;
    let walk_mode = if stops_early { WalkMode::Lazy } else { WalkMode::Eager };
    let (mut result, age) = scope.search(walk_mode, |selection| collect(selection, options, cancel))?;
    result.report.cache_age = age;
    Ok(result)
}

fn collect(mut selection: Selection, options: &GlobOptions, cancel: &Cancel) -> Result<Answer<GlobResult>> {
    let limit = options.max_results.unwrap_or(usize::MAX);
    // In path order, one row past the limit shows that there are more.
    let enough = if options.sort_by_mtime { usize::MAX } else { limit.saturating_add(1) };
    let mut matches = GlobMatches::default();
    // Each with the number of rows before it.
    let mut failures = Vec::new();
    while matches.len() < enough
        && let Some(found) = selection.next()?
    {
        match found {
            Found::Span(span) => span.split(ENTRIES_PER_CANCEL_CHECK).try_for_each(|part| {
                add_matches(&part, options.file_type, &mut matches);
                cancel.check()
            })?,
            Found::Skipped(reason, path) => failures.push((matches.len(), reason, path)),
        }
    }

    let is_empty = matches.is_empty();
    let mut report = Report { limit_reached: matches.len() > limit, ..Report::default() };
    for (rows_before, reason, path) in failures {
        if !report.limit_reached || options.sort_by_mtime || rows_before < limit {
            skipped::record(&mut report.skipped, reason, path.to_owned());
        }
    }
    if options.sort_by_mtime {
        matches.keep_newest(limit);
    }
    matches.finish(limit)?;
    Ok(Answer { value: GlobResult { matches, report }, is_empty })
}

fn add_matches(span: &Span, wanted: Option<FileType>, matches: &mut GlobMatches) {
    let dir = span.dir;
    let listed_detail = |index: usize| dir.details.get(index).copied().flatten();
    let Some(wanted) = wanted else {
        span.matches().for_each(|index| matches.push(dir, index, dir.entries[index].file_type, listed_detail(index)));
        return;
    };
    for index in span.entries.clone().filter(|&index| span.admits(dir.entries[index], wanted)) {
        let entry = dir.entries[index];
        if entry.file_type == wanted || (entry.is_link && wanted == FileType::Symlink) {
            matches.push(dir, index, wanted, listed_detail(index));
        } else if entry.is_link
            && let Ok(target) = sys::stat(&dir.location().join(dir.os_name(index)), Links::Follow)
            && FileType::of(target.kind) == Some(wanted)
        {
            matches.push(dir, index, wanted, listed_detail(index).map(|_| Detail::from(target)));
        }
    }
}
