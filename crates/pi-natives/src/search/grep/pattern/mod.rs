//! The regex dialect: Rust's syntax, mended where code was pasted, with a fallback engine for what that lacks.

mod backtracking;
mod checks;
mod matches;
mod mend;
mod necessary;
mod pace;
mod plain;
mod sieve;
mod stepped;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;

use regex_syntax::hir::Hir;

use self::backtracking::Backtracking;
pub(crate) use self::matches::{GaveUp, Matches};
pub(crate) use self::pace::Pace;
pub(crate) use self::plain::HUGE_TEXT_BYTES;
use self::plain::Plain;
pub(crate) use self::sieve::Sieve;
use self::tokens::{Place, Token, tokenize};
use super::options::GrepOptions;
use crate::util::cancel::Cancel;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// The most that a compiled pattern may take.
const MAX_PROGRAM_BYTES: usize = 32 << 20;
/// The most that one thread's lazily built automaton may take.
const MAX_CACHE_BYTES: usize = 16 << 20;

/// All the patterns of one search, compiled. They are matched against text whose line ends are LF.
pub(crate) struct Pattern {
    plain: Plain,
    backtracking: Vec<Backtracking>,
    /// With `backtracking`: matches wherever any pattern might.
    relaxed: Option<Plain>,
    sieve: Option<Sieve>,
    necessary: Hir,
    mended: Option<String>,
    wants_cr: bool,
}

impl Pattern {
    pub fn new(options: &GrepOptions) -> Result<Self> {
        let typed = options.patterns.join("|");
        limits::check_pattern(&typed)?;
        let spell = |pattern: &String| {
            if options.literal { regex_syntax::escape(pattern) } else { mend::mend(pattern).unwrap_or(pattern.clone()) }
        };
        let sources: Vec<String> = options.patterns.iter().map(spell).collect();
        let tokens: Vec<Vec<Token>> = sources.iter().map(|source| tokenize(source)).collect();
        let all_tokens = || tokens.iter().flatten();
        let unusable = |problem| Error::InvalidPattern { pattern: typed.clone(), problem };
        checks::check_classes(all_tokens()).map_err(unusable)?;
        // A pattern that spells no character, such as `\p{Lu}`, shows no wish to ignore case.
        let has_capital = || all_tokens().filter_map(Token::character).any(char::is_uppercase);
        let is_lower_case = || all_tokens().any(Token::is_text) && !has_capital();
        let ignore_case = options.ignore_case || (options.smart_case && is_lower_case());

        let (mut plain, mut relaxed, mut backtracking) = (vec![], vec![], vec![]);
        for ((pattern, source), tokens) in options.patterns.iter().zip(&sources).zip(&tokens) {
            let invalid = |problem| Error::InvalidPattern { pattern: pattern.clone(), problem };
            checks::check_tokens(tokens, options.multiline).map_err(invalid)?;
            match syntax::parse(source, ignore_case) {
                Ok(parsed) => plain.push(parsed),
                Err(_) if tokens.iter().any(Token::needs_backtracking) => {
                    let engine = Backtracking::new(source, ignore_case, options.word).map_err(invalid)?;
                    relaxed.push(syntax::parse(&engine.relaxed, ignore_case).map_err(invalid)?);
                    backtracking.push(engine);
                }
                Err(problem) => return Err(invalid(problem)),
            }
        }

        let compile = |patterns, word| Plain::new(patterns, ignore_case, word, options.multiline).map_err(unusable);
        let relaxed = if relaxed.is_empty() { None } else { Some(compile([relaxed, plain.clone()].concat(), false)?) };
        let plain = compile(plain, options.word)?;
        let hir = relaxed.as_ref().unwrap_or(&plain).hir();
        Ok(Self {
            sieve: if options.multiline { None } else { Sieve::new(hir) },
            necessary: necessary::loosen(hir, options.multiline),
            plain,
            backtracking,
            relaxed,
            mended: (!options.literal && sources != options.patterns).then(|| sources.join("|")),
            wants_cr: all_tokens().any(|token| token.character() == Some('\r') && token.place != Place::InNegatedClass),
        })
    }

    /// The pattern as it is searched, if it had to be mended. Several are joined by `|`.
    pub fn mended(&self) -> Option<&str> {
        self.mended.as_deref()
    }

    /// Matches somewhere in the decoded text of every file that the pattern matches in, whatever its line ends.
    /// It has no assertions and no groups, and case is already folded into its classes.
    pub fn necessary(&self) -> Option<&Hir> {
        (self.necessary.properties().minimum_len() != Some(0)).then_some(&self.necessary)
    }

    /// Whether the pattern asks for a CR, so that those of line ends must stay in the text.
    pub fn wants_cr(&self) -> bool {
        self.wants_cr
    }

    pub fn sieve(&self) -> Option<&Sieve> {
        self.sieve.as_ref()
    }

    /// Finds every text that may match.
    pub fn candidates(&self) -> &Plain {
        self.relaxed.as_ref().unwrap_or(&self.plain)
    }

    /// Whether all that `candidates` finds does match.
    pub fn is_exact(&self) -> bool {
        self.relaxed.is_none()
    }

    pub fn matches<'a>(&'a self, text: &'a str, cancel: &'a Cancel) -> Matches<'a> {
        Matches::new(self, text, cancel)
    }
}
