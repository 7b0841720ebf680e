//! The glob dialect of `pattern`, `exclude` and grep's `glob`.
//!
//! Paths are matched one name at a time, so the same filter prunes a walk and runs over a cached listing.
//! A pattern goes through `syntax` (text to tokens), `braces` (one token list for each expansion) and `route`
//! (segments under the root), and joins the others in an `automaton`.

mod automaton;
mod braces;
mod class;
mod edges;
mod extensions;
mod fold;
mod outlook;
mod route;
mod segment;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::automaton::{Automaton, Builder, States};
use self::braces::Budget;
pub(crate) use self::extensions::Extensions;
use self::fold::Folded;
use self::route::Route;
pub use self::syntax::escape_glob;
use crate::util::error::{Error, Result};
use crate::util::limits;

pub(crate) struct FilterSpec<'a> {
    /// `None`: everything. A leading `!` excludes, and a list of only such patterns means everything else.
    pub include: Option<&'a [String]>,
    pub exclude: &'a [String],
    /// The spellings of the root by which an absolute pattern may start.
    pub roots: &'a [&'a Path],
    /// Whether an include pattern without `/` matches at any depth. An exclusion always does.
    pub recursive: bool,
    pub ignore_case: bool,
    /// Unless this is `Some(true)`, only a segment that starts with a literal dot includes a name that does.
    pub hidden: Option<bool>,
    /// An include pattern with a trailing `/` takes what is under the folder, instead of the folder.
    pub folders_include_contents: bool,
}

pub(crate) struct PathFilter {
    include: Automaton,
    exclude: Automaton,
    ignore_case: bool,
    is_everything: bool,
    wants_hidden: bool,
    mentions_node_modules: bool,
}

/// How far the patterns have come in one folder.
#[derive(Clone, Debug)]
pub(crate) struct Cursor {
    include: States,
    exclude: States,
}

impl PathFilter {
    pub fn new(spec: &FilterSpec) -> Result<Self> {
        let mut budget = Budget::default();
        let (mut include, mut exclude) = (Builder::new(), Builder::new());
        let (mut names_a_dot, mut mentions_node_modules) = (false, false);

        let patterns = spec.include.unwrap_or_default();
        let (negative, positive): (Vec<_>, Vec<_>) = patterns.iter().partition(|pattern| pattern.starts_with('!'));
        for pattern in &positive {
            for mut route in routes(pattern, pattern, spec, &mut budget)? {
                names_a_dot |= route.names_a_dot();
                mentions_node_modules |= route.mentions("node_modules");
                if spec.folders_include_contents {
                    route.take_contents();
                }
                include.add(&route, spec.recursive, &mut budget)?;
            }
        }
        if spec.include.is_none() || (positive.is_empty() && !negative.is_empty()) {
            include.add(&Route::everything(), spec.recursive || spec.include.is_none(), &mut budget)?;
        }

        if let Some(pattern) = spec.exclude.iter().find(|pattern| pattern.starts_with('!')) {
            syntax::refuse_leading_extglob(pattern)?;
            let rest = &pattern[1..];
            let problem =
                format!("`exclude` takes no `!`. Write `{rest}` to leave that out, or `\\{pattern}` for a name");
            return Err(invalid(pattern, problem));
        }
        let negative = negative.into_iter().map(|pattern| (pattern, &pattern[1..]));
        for (pattern, body) in negative.chain(spec.exclude.iter().map(|pattern| (pattern, pattern.as_str()))) {
            if !body.is_empty() {
                for route in routes(pattern, body, spec, &mut budget)? {
                    exclude.add(&route, true, &mut budget)?;
                }
            }
        }

        Ok(Self {
            include: include.finish(spec.hidden == Some(true), spec.ignore_case),
            exclude: exclude.finish(true, spec.ignore_case),
            ignore_case: spec.ignore_case,
            is_everything: spec.include.is_none() && spec.exclude.is_empty() && spec.hidden == Some(true),
            wants_hidden: spec.hidden.is_none() && names_a_dot,
            mentions_node_modules,
        })
    }

    pub fn root(&self) -> Cursor {
        Cursor { include: self.include.start(), exclude: self.exclude.start() }
    }

    /// The cursor inside the folder `name`. `None`: nothing under it can match.
    pub fn enter(&self, at: &Cursor, name: &str) -> Option<Cursor> {
        let mut folded = Folded::default();
        let name = folded.of(name, self.ignore_case);
        let include = self.include.step(&at.include, name);
        if include.is_empty() || self.exclude.accepts(&at.exclude, name, true) {
            return None;
        }
        let exclude = self.exclude.step(&at.exclude, name);
        (!exclude.outlook.all).then_some(Cursor { include, exclude })
    }

    #[inline]
    pub fn matches(&self, at: &Cursor, name: &str, is_dir: bool) -> bool {
        // Most names are settled before any work on their spelling.
        if at.include.outlook.all && !at.exclude.outlook.admits(name) && self.include.wildcards_see(name) {
            return true;
        }
        at.include.outlook.admits(name) && self.matches_in_full(at, name, is_dir)
    }

    /// Whether every path matches, so that one cursor serves all folders.
    pub fn is_everything(&self) -> bool {
        self.is_everything
    }

    /// Whether every name in the folder matches.
    #[inline]
    pub fn matches_all(&self, at: &Cursor) -> bool {
        at.include.outlook.all && at.exclude.is_empty() && self.include.wildcards_see(".")
    }

    fn matches_in_full(&self, at: &Cursor, name: &str, is_dir: bool) -> bool {
        let mut folded = Folded::default();
        let name = folded.of(name, self.ignore_case);
        self.include.accepts(&at.include, name, is_dir) && !self.exclude.accepts(&at.exclude, name, is_dir)
    }

    /// False if no name with one of these extensions can match.
    #[inline]
    pub fn may_match(&self, extensions: Extensions) -> bool {
        self.include.extensions.meets(extensions)
    }

    /// Whether `hidden` is unset and some include segment starts with a literal dot.
    pub fn wants_hidden(&self) -> bool {
        self.wants_hidden
    }

    /// Whether a positive include pattern names `node_modules`.
    pub fn mentions_node_modules(&self) -> bool {
        self.mentions_node_modules
    }
}

/// What `body` stands for. It is `pattern`, which errors show, without any leading `!`.
fn routes(pattern: &str, body: &str, spec: &FilterSpec, budget: &mut Budget) -> Result<Vec<Route>> {
    limits::check_pattern(pattern)?;
    syntax::refuse_leading_extglob(pattern)?;
    let body = route::escape_root(Folded::default().of(body, false), spec.roots);
    if body.is_empty() {
        return Ok(vec![Route::everything()]);
    }
    let program = syntax::parse(&body, spec.ignore_case, pattern)?;
    let mut routes = Vec::new();
    program.expand(budget, |tokens| {
        routes.extend(Route::new(tokens, spec).map_err(|problem| invalid(pattern, problem))?);
        Ok(())
    })?;
    // A `/` in any choice anchors the whole pattern.
    if routes.iter().any(|route| route.anchored) {
        for route in &mut routes {
            route.anchored = true;
        }
    }
    Ok(routes)
}

fn invalid(pattern: &str, problem: String) -> Error {
    Error::InvalidPattern { pattern: pattern.to_owned(), problem }
}
