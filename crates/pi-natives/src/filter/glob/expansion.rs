//! One brace expansion of a glob, normalised to segments under the root.

use std::path::{Path, is_separator};

use unicode_normalization::UnicodeNormalization;

use super::fold::Folded;
use super::syntax::{ESCAPABLE, escape_glob};
use super::token::Token;

pub(super) struct Expansion {
    /// Never empty, and none is empty, `.` or `..`.
    pub segments: Vec<Vec<Token>>,
    pub anchored: bool,
    pub folders_only: bool,
}

impl Expansion {
    pub fn everything() -> Self {
        Self { segments: vec![vec![Token::Star]], anchored: false, folders_only: false }
    }

    /// `None` for an empty choice, which names nothing. The error says how the glob leaves the root.
    pub fn new(tokens: &[Token], roots: &[&Path], ignore_case: bool) -> Result<Option<Self>, String> {
        if tokens.is_empty() {
            return Ok(None);
        }
        let written: Vec<_> = tokens.split(|token| *token == Token::Separator).collect();
        let mut segments: Vec<&[Token]> = Vec::new();
        for &segment in &written {
            if is_text(segment, "..") {
                if segments.pop().and_then(literal).is_none() {
                    return Err("its `..` may leave the search root. Set `path` to a folder that holds it all".into());
                }
            } else if !segment.is_empty() && !is_text(segment, ".") {
                segments.push(segment);
            }
        }
        let absolute = written[0].is_empty() || (cfg!(windows) && written.len() > 1 && is_drive(written[0]));
        if absolute {
            let depth = roots.iter().find_map(|root| root_depth(&segments, root, ignore_case));
            segments.drain(..depth.ok_or(OUTSIDE)?);
        }
        if segments.is_empty() {
            return Ok(Some(Self::everything()));
        }
        Ok(Some(Self {
            segments: segments.into_iter().map(<[Token]>::to_vec).collect(),
            anchored: absolute || written[1..].iter().any(|segment| !segment.is_empty()),
            folders_only: written
                .last()
                .is_some_and(|last| last.is_empty() || is_text(last, ".") || is_text(last, "..")),
        }))
    }

    /// Turns `a/` into `a/**`.
    pub fn include_contents(&mut self) {
        if self.folders_only {
            self.segments.push(vec![Token::DoubleStar]);
            self.folders_only = false;
        }
    }

    pub fn has_hidden_segment(&self) -> bool {
        self.segments.iter().any(|segment| segment[0] == Token::Char('.'))
    }

    pub fn mentions(&self, ascii: &str) -> bool {
        self.segments.iter().any(|segment| segment.windows(ascii.len()).any(|window| is_text(window, ascii)))
    }
}

const OUTSIDE: &str = "it is an absolute path outside the search root. \
    Write it relative to the root, without the leading `/`, or set `path` to a folder that holds it";

/// Escapes a root that `pattern` starts with literally, since its names may look like glob syntax.
pub(super) fn escape_root(pattern: &str, roots: &[&Path]) -> String {
    let escape = |root: &&Path| {
        let root: String = root.to_string_lossy().replace(is_separator, "/").trim_end_matches('/').nfc().collect();
        let (start, rest) = pattern.split_at_checked(root.len())?;
        let ends_here = rest.is_empty() || rest.starts_with('/') || is_backslash_separator(rest);
        (ends_here && start.replace(is_separator, "/") == root).then(|| escape_glob(&root) + rest)
    };
    roots.iter().filter(|root| root.is_absolute()).find_map(escape).unwrap_or_else(|| pattern.to_owned())
}

fn is_backslash_separator(text: &str) -> bool {
    text.strip_prefix('\\').is_some_and(|rest| !rest.starts_with(ESCAPABLE))
}

/// How many of `segments` name `root`, if they start with it.
fn root_depth(segments: &[&[Token]], root: &Path, ignore_case: bool) -> Option<usize> {
    let ignore_case = ignore_case || cfg!(windows);
    let root = root.is_absolute().then(|| root.to_string_lossy())?;
    let mut names = Vec::new();
    for name in root.split(is_separator) {
        match name {
            "" | "." => {}
            ".." => names.truncate(names.len().saturating_sub(1)),
            _ => names.push(name),
        }
    }
    let same = |(segment, name): (&&[Token], &&str)| {
        literal(segment)
            .is_some_and(|text| Folded::default().of(&text, ignore_case) == Folded::default().of(name, ignore_case))
    };
    segments.get(..names.len())?.iter().zip(&names).all(same).then_some(names.len())
}

fn literal(segment: &[Token]) -> Option<String> {
    segment.iter().map(Token::as_char).collect()
}

fn is_text(segment: &[Token], ascii: &str) -> bool {
    segment.len() == ascii.len() && segment.iter().zip(ascii.chars()).all(|(token, c)| *token == Token::Char(c))
}

fn is_drive(segment: &[Token]) -> bool {
    matches!(segment, [Token::Char(letter), Token::Char(':')] if letter.is_ascii_alphabetic())
}
