//! Matching one name against one segment of a pattern.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::class::Class;
use super::extensions::Extensions;
use super::syntax::Token;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Part {
    Text(String),
    Star,
    AnyChar,
    Class(Arc<Class>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Segment(Box<[Part]>);

impl Segment {
    /// A run of stars counts as one.
    pub fn new(tokens: &[Token]) -> Self {
        let mut parts = Vec::new();
        for token in tokens {
            match (token, parts.last_mut()) {
                (Token::Char(c), Some(Part::Text(text))) => text.push(*c),
                (Token::Char(c), _) => parts.push(Part::Text(c.to_string())),
                (Token::Star | Token::DoubleStar, Some(Part::Star)) | (Token::Separator, _) => {}
                (Token::Star | Token::DoubleStar, _) => parts.push(Part::Star),
                (Token::AnyChar, _) => parts.push(Part::AnyChar),
                (Token::Class(class), _) => parts.push(Part::Class(Arc::clone(class))),
            }
        }
        Self(parts.into())
    }

    pub fn is_star(&self) -> bool {
        matches!(*self.0, [Part::Star])
    }

    pub fn starts_with_dot(&self) -> bool {
        matches!(&*self.0, [Part::Text(text), ..] if text.starts_with('.'))
    }

    /// The one name that matches, if there are no wildcards.
    pub fn literal(&self) -> Option<&str> {
        if let [Part::Text(text)] = &*self.0 { Some(text) } else { None }
    }

    /// The runs of text that every match holds.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|part| if let Part::Text(text) = part { Some(text.as_str()) } else { None })
    }

    /// The extensions that a match can have.
    pub fn extensions(&self) -> Extensions {
        match &*self.0 {
            [Part::Text(name)] => Extensions::of(name),
            [.., Part::Text(end)] if end.contains('.') => Extensions::of(end),
            _ => Extensions::ANY,
        }
    }

    /// The ASCII characters that can be the last of a match, and the one before it: a bit for each, and never none.
    pub fn endings(&self) -> [u128; 2] {
        let bit = |byte: &u8| 1 << (byte & 127);
        let last = |part: Option<&Part>| match part {
            Some(Part::Text(text)) => text.as_bytes().last().map_or(u128::MAX, bit),
            Some(Part::Class(class)) => class.ascii | bit(&b']'),
            _ => u128::MAX,
        };
        let before_last = match &*self.0 {
            [.., Part::Text(text)] if text.len() > 1 => bit(&text.as_bytes()[text.len() - 2]),
            [before @ .., Part::Class(class)] => {
                last(before.last()) | bit(&class.text.as_bytes()[class.text.len() - 2])
            }
            [before @ .., Part::Text(_) | Part::AnyChar] => last(before.last()),
            _ => u128::MAX,
        };
        [last(self.0.last()), before_last]
    }

    #[inline]
    pub fn matches(&self, name: &str) -> bool {
        match &*self.0 {
            [Part::Text(text)] => name.len() == text.len() && same(name.as_bytes(), text),
            [Part::Star, Part::Text(text)] => {
                name.len().checked_sub(text.len()).is_some_and(|start| same(&name.as_bytes()[start..], text))
            }
            [Part::Text(text), Part::Star] => name.len() >= text.len() && same(name.as_bytes(), text),
            [Part::Star, Part::Text(text), Part::Star] => {
                name.as_bytes().windows(text.len()).any(|window| same(window, text))
            }
            parts => matches_from_both_ends(parts, name),
        }
    }
}

/// Names are short and mostly differ at once, so this beats a call to `memcmp`.
#[inline]
fn same(bytes: &[u8], text: &str) -> bool {
    bytes.iter().zip(text.as_bytes()).all(|(a, b)| a == b)
}

/// Takes off the parts at either end that can match in only one way, which usually leaves a lone star.
fn matches_from_both_ends(mut parts: &[Part], mut name: &str) -> bool {
    while let [before @ .., last] = parts {
        let rest = match last {
            Part::Star => break,
            Part::Class(class) if name.ends_with(']') && name.ends_with(&*class.text) => break,
            Part::Class(class) => name.strip_suffix(|c| class.contains(c)),
            Part::AnyChar => name.strip_suffix(|_| true),
            Part::Text(text) => name.strip_suffix(text.as_str()),
        };
        let Some(rest) = rest else { return false };
        (parts, name) = (before, rest);
    }
    while let [first, after @ ..] = parts {
        if *first == Part::Star || first.strip_own_text(name).is_some() {
            break;
        }
        let Some(rest) = first.strip(name) else { return false };
        (parts, name) = (after, rest);
    }
    match parts {
        [Part::Star] => true,
        [Part::Star, middle @ .., Part::Star] if !name.contains('[') => holds_in_order(middle, name),
        _ => matches_every_way(parts, name),
    }
}

/// Where no group can match its own text, each run of parts between stars has one length, so its first place is best.
fn holds_in_order(parts: &[Part], name: &str) -> bool {
    let rest = parts.split(|part| matches!(part, Part::Star)).try_fold(name, |name, run| {
        (0..name.len()).find_map(|start| run.iter().try_fold(name.get(start..)?, |rest, part| part.strip(rest)))
    });
    rest.is_some()
}

/// Follows all the ways to match at once, so the time is at most the product of the two lengths.
fn matches_every_way(parts: &[Part], name: &str) -> bool {
    // The offsets in `name` that the parts so far can end at, in order.
    let mut ends: SmallVec<[usize; 32]> = smallvec![0];
    for part in parts {
        let Some(&first) = ends.first() else { return false };
        if *part == Part::Star {
            ends = (first..=name.len()).filter(|&end| name.is_char_boundary(end)).collect();
        } else {
            let rests = ends.iter().flat_map(|&end| [part.strip(&name[end..]), part.strip_own_text(&name[end..])]);
            ends = rests.flatten().map(|rest| name.len() - rest.len()).collect();
            ends.sort_unstable();
            ends.dedup();
        }
    }
    ends.last() == Some(&name.len())
}

impl Part {
    /// What is left of `name` after this part, which is not a star.
    fn strip<'a>(&self, name: &'a str) -> Option<&'a str> {
        match self {
            Self::Text(text) => name.get(text.len()..).filter(|_| same(name.as_bytes(), text)),
            Self::Class(class) => name.strip_prefix(|c| class.contains(c)),
            Self::AnyChar | Self::Star => name.strip_prefix(|_| true),
        }
    }

    fn strip_own_text<'a>(&self, name: &'a str) -> Option<&'a str> {
        match self {
            Self::Class(class) if name.starts_with('[') => name.strip_prefix(&*class.text),
            _ => None,
        }
    }
}
