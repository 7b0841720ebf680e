//! One segment of a glob: its translation for `globset`, and a matcher for what `globset` cannot decide.

use std::sync::Arc;

use globset::{Glob, GlobBuilder};

use super::extensions::Extensions;
use super::token::Token;
use crate::filter::class::write_literal;

/// The tokens between two separators. Each run of stars is one `Token::Star`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Segment(pub Arc<[Token]>);

impl Segment {
    pub fn new(tokens: &[Token]) -> Self {
        let is_star = |token: &Token| matches!(token, Token::Star | Token::DoubleStar);
        let runs = tokens.chunk_by(|a, b| is_star(a) && is_star(b));
        Self(runs.map(|run| if is_star(&run[0]) { Token::Star } else { run[0].clone() }).collect())
    }

    pub fn is_star(&self) -> bool {
        *self.0 == [Token::Star]
    }

    /// What follows a leading star, if that is all literal text.
    pub fn suffix(&self) -> Option<Box<str>> {
        self.0.strip_prefix(&[Token::Star])?.iter().map(Token::as_char).collect()
    }

    /// The runs of literal text between the wildcards, empty ones too. One run alone means that there is no wildcard.
    pub fn literals(&self) -> impl DoubleEndedIterator<Item = String> {
        self.0.split(|token| token.as_char().is_none()).map(|run| run.iter().filter_map(Token::as_char).collect())
    }

    /// The extensions that a matching name can have.
    pub fn extensions(&self) -> Extensions {
        let mut literals = self.literals();
        let end = literals.next_back().filter(|end| end.contains('.') || literals.next().is_none());
        end.map_or(Extensions::ANY, |end| Extensions::of(&end))
    }

    /// Whether it has a `?` or a class. In `globset` these match one byte, and in our dialect one character.
    pub fn counts_chars(&self) -> bool {
        self.0.iter().any(|token| matches!(token, Token::AnyChar | Token::Class(_)))
    }

    /// False for a name or a suffix, which `globset` looks up in a table.
    pub fn needs_regex(&self) -> bool {
        self.0.iter().skip(1).any(|token| token.as_char().is_none()) || self.counts_chars()
    }

    pub fn to_glob(&self) -> Result<Glob, globset::Error> {
        let mut glob = String::new();
        for token in &*self.0 {
            match token {
                Token::Char(c) => write_literal(&mut glob, *c),
                Token::AnyChar => glob.push('?'),
                Token::Class(class) => {
                    glob.push('{');
                    class.class.write(&mut glob, |c| class.lists(c));
                    glob.push(',');
                    class.text.chars().for_each(|c| write_literal(&mut glob, c));
                    glob.push('}');
                }
                _ => glob.push('*'),
            }
        }
        if self.needs_regex() {
            // `globset` compiles a regex for each glob that ends in an extension, and one for all the others together.
            glob.push_str("{}");
        }
        GlobBuilder::new(&glob).backslash_escape(true).build()
    }

    /// Matches by characters. It follows all ways at once, so it takes at most the product of the two lengths.
    pub fn matches(&self, name: &str) -> bool {
        // What can be left of the name after the tokens so far, longest first.
        let mut rests = vec![name];
        for token in &*self.0 {
            let Some(&longest) = rests.first() else { return false };
            rests = match token {
                Token::Char(c) => rests.iter().filter_map(|rest| rest.strip_prefix(*c)).collect(),
                Token::AnyChar => rests.iter().filter_map(|rest| rest.strip_prefix(|_| true)).collect(),
                Token::Class(class) => {
                    let is_member = |c| class.lists(c) != class.class.negated;
                    let both =
                        rests.iter().flat_map(|rest| [rest.strip_prefix(is_member), rest.strip_prefix(&class.text)]);
                    both.flatten().collect()
                }
                _ => (0..=longest.len()).filter_map(|start| longest.get(start..)).collect(),
            };
            rests.sort_unstable_by_key(|rest| name.len() - rest.len());
            rests.dedup_by_key(|rest| rest.len());
        }
        rests.contains(&"")
    }
}
