//! The elements of a parsed glob.

use std::sync::Arc;

use super::fold::{fold, upper};
use crate::filter::class::Class;

/// Characters are folded already.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    Char(char),
    Separator,
    Star,
    /// Written as `**`. Two stars that meet only by brace expansion do not cross segments.
    DoubleStar,
    AnyChar,
    Class(Arc<GlobClass>),
}

impl Token {
    /// How many characters it counts as, for the limits.
    pub fn size(&self) -> usize {
        if let Self::Class(class) = self { class.text.len() } else { 1 }
    }

    pub fn as_char(&self) -> Option<char> {
        if let Self::Char(c) = self { Some(*c) } else { None }
    }
}

/// A character class that also matches its own text, since `[locale]` is more often a folder than a set.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct GlobClass {
    pub class: Class,
    pub text: String,
    pub ignore_case: bool,
}

impl GlobClass {
    /// Whether the folded character `c` stands between the brackets, whether or not the class is negated.
    pub fn lists(&self, c: char) -> bool {
        let other_case = if self.ignore_case { upper(c) } else { c };
        self.class.ranges.iter().any(|&(first, last)| {
            [c, other_case].iter().any(|c| (first..=last).contains(c))
                || (first == last && fold(first, self.ignore_case) == c)
        })
    }
}
