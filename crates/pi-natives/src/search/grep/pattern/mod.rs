//! Compiles the patterns of a grep. The dialect is Rust's regex syntax, plus look-around and back-references.
//!
//! A pattern is first rewritten as text (`mend`, `accents`), then checked and parsed (`checks`, `syntax`). Most calls
//! search so little text that compiling a regex would cost more than the search. So a line meets the cheapest test
//! first, and each later one is compiled only when a line reaches it:
//!
//! 1. The `prefilter` finds candidate lines. For a choice of plain words, it is the whole search.
//! 2. The `line_dfa`, which needs no Unicode tables, tells whether a candidate matches.
//! 3. The full `linear` engine decides what is left, and tells where in a line the matches are.
//! 4. The `backtracking` engine runs the patterns that have look-around or back-references.

mod accents;
mod backtracking;
mod budget;
mod cancellable;
mod checks;
mod line_dfa;
mod linear;
mod matches;
mod mend;
mod prefilter;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;

use regex_syntax::hir::Hir;

use self::backtracking::Backtracking;
pub(crate) use self::budget::{GaveUp, TimeBudget};
pub(crate) use self::line_dfa::DfaCache;
pub(crate) use self::linear::HUGE_TEXT_BYTES;
use self::linear::Linear;
use self::matches::Matches;
pub(crate) use self::prefilter::Candidate;
use self::prefilter::Prefilter;
use self::syntax::Flags;
use self::tokens::{Context, Token, tokenize};
use super::options::GrepOptions;
use crate::util::cancel::Cancel;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// All the patterns of one search, shared by its threads. They are matched against text whose line ends are LF.
pub(crate) struct Pattern {
    /// The union of the patterns that need no backtracking.
    linear: Linear,
    backtracking: Vec<Backtracking>,
    /// If some patterns need backtracking, a regex that does not, and that matches wherever any pattern matches.
    relaxed: Option<Linear>,
    prefilter: Option<Prefilter>,
    mended: Option<String>,
    wants_cr: bool,
}

impl Pattern {
    pub fn new(options: &GrepOptions) -> Result<Self> {
        let typed = options.patterns.join("|");
        limits::check_pattern(&typed)?;
        let to_regex = |pattern: &String| {
            if options.literal { regex_syntax::escape(pattern) } else { mend::mend(pattern, options.multiline) }
        };
        let sources: Vec<String> = options.patterns.iter().map(to_regex).collect();
        let tokens: Vec<Vec<Token>> = sources.iter().map(|source| tokenize(source)).collect();
        let all_tokens = || tokens.iter().flatten();
        let unusable = |problem| Error::InvalidRegex { pattern: typed.clone(), problem };
        checks::check_classes(all_tokens()).map_err(unusable)?;
        // Smart case needs a literal character to go by: `\p{Lu}` alone stays case-sensitive.
        let has_capital = || all_tokens().filter_map(Token::character).any(char::is_uppercase);
        let is_lower_case = || all_tokens().any(Token::is_literal) && !has_capital();
        let ignore_case = options.ignore_case || (options.smart_case && is_lower_case());
        let flags = Flags { ignore_case, word: options.word, multiline: options.multiline };

        let (mut linear, mut relaxed, mut backtracking) = (vec![], vec![], vec![]);
        for (pattern, tokens) in options.patterns.iter().zip(&tokens) {
            let invalid = |problem| Error::InvalidRegex { pattern: pattern.clone(), problem };
            checks::check_line_breaks(tokens, flags.multiline).map_err(invalid)?;
            let source = accents::expand(tokens);
            match syntax::parse(&source, flags) {
                Ok(parsed) => linear.push(parsed),
                Err(_) if tokens.iter().any(Token::needs_backtracking) => {
                    let engine = Backtracking::new(&source, flags).map_err(invalid)?;
                    relaxed.push(syntax::parse(&engine.relaxed, flags).map_err(invalid)?);
                    backtracking.push(engine);
                }
                Err(problem) => return Err(invalid(problem)),
            }
        }

        // A relaxed pattern may match more than the text of the real match, so it cannot be held to word edges.
        let relax = || Linear::new([relaxed, linear.clone()].concat(), Flags { word: false, ..flags });
        let relaxed = (!backtracking.is_empty()).then(relax).transpose().map_err(unusable)?;
        let linear = Linear::new(linear, flags).map_err(unusable)?;
        let is_cr = |token: &Token| token.character() == Some('\r') && token.context != Context::InNegatedClass;
        Ok(Self {
            prefilter: Prefilter::new(relaxed.as_ref().unwrap_or(&linear).hir(), flags.multiline),
            linear,
            backtracking,
            relaxed,
            mended: (!options.literal && sources != options.patterns).then(|| sources.join("|")),
            wants_cr: all_tokens().any(is_cr),
        })
    }

    /// Whether `pattern` is refused for its syntax, and so may be plain text that was sent without `literal`.
    pub fn is_malformed(pattern: &str, options: &GrepOptions) -> bool {
        let patterns = vec![pattern.to_owned()];
        let alone = GrepOptions { patterns, multiline: options.multiline, ..GrepOptions::default() };
        !options.literal && !syntax::is_well_formed(pattern) && Self::new(&alone).is_err()
    }

    /// The pattern as it is searched, if it had to be mended. Several are joined by `|`.
    pub fn mended(&self) -> Option<&str> {
        self.mended.as_deref()
    }

    /// A regex that matches in every text that the pattern matches in, or `None` if it can match the empty string.
    pub fn necessary(&self) -> Option<&Hir> {
        Some(self.candidates().hir()).filter(|hir| hir.properties().minimum_len() != Some(0))
    }

    /// Whether the pattern asks for a CR, so that the CRs of line ends must stay in the text.
    pub fn wants_cr(&self) -> bool {
        self.wants_cr
    }

    /// Finds the places where [`Pattern::candidates`] may match.
    pub fn prefilter(&self) -> Option<&Prefilter> {
        self.prefilter.as_ref()
    }

    /// A regex that runs in linear time, and matches in every text that the pattern matches in.
    pub fn candidates(&self) -> &Linear {
        self.relaxed.as_ref().unwrap_or(&self.linear)
    }

    /// Whether every match of [`Pattern::candidates`] is a match of the pattern.
    pub fn is_exact(&self) -> bool {
        self.relaxed.is_none()
    }

    pub fn matches<'a>(&'a self, text: &'a str, cancel: &'a Cancel) -> Matches<'a> {
        Matches::new(&self.linear, &self.backtracking, text, cancel)
    }
}
