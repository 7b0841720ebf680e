//! The syntax of globs: parsing one into the tokens of its expansions, and escaping text.

use std::sync::Arc;

use super::braces::{self, Budget, Expander};
use super::fold::fold;
use super::token::{GlobClass, Token};
use crate::filter::class::Class;
use crate::util::error::{Error, Result};

/// The characters that `\` escapes. Before anything else it is a separator.
pub(super) const ESCAPABLE: [char; 7] = ['[', ']', '{', '}', '(', ')', '!'];
/// The characters that are escaped by brackets instead. Such a class does not match its own text.
const BRACKETED: [char; 4] = ['*', '?', '\\', ','];

/// A glob that matches `text` literally, also as a choice between braces.
pub fn escape_glob(text: &str) -> String {
    let mut glob = String::with_capacity(text.len());
    for c in text.chars() {
        if ESCAPABLE.contains(&c) {
            glob.extend(['\\', c]);
        } else if BRACKETED.contains(&c) {
            glob.extend(['[', c, ']']);
        } else {
            glob.push(c);
        }
    }
    glob
}

/// The brace expansions of `text`. Errors show `pattern`, the caller's spelling of it.
pub(super) fn parse(text: &str, ignore_case: bool, pattern: &str, budget: &mut Budget) -> Result<Vec<Vec<Token>>> {
    let token = |c| if c == '/' { Token::Separator } else { Token::Char(fold(c, ignore_case)) };
    let literal = |text: &str| text.chars().map(token).collect();
    let mut expander = Expander::new(budget);
    // These keep a long run of unclosed groups from being searched once for each.
    let last_parenthesis = text.rfind(')').unwrap_or(0);
    let last_bracket = text.rfind(']').unwrap_or(0);
    let mut no_class_before = 0;
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        text.get(at..=last_parenthesis).map_or(Ok(()), |rest| refuse_extglob(rest, pattern))?;
        let mut length = c.len_utf8();
        match (escape(rest), c) {
            (Some((escaped, escape_length)), _) => {
                expander.push(&Token::Char(escaped))?;
                length = escape_length;
            }
            (_, '\\') => expander.push(&Token::Separator)?,
            (_, '*') => {
                length = rest.len() - rest.trim_start_matches('*').len();
                expander.push(if length > 1 { &Token::DoubleStar } else { &Token::Star })?;
            }
            (_, '?') => expander.push(&Token::AnyChar)?,
            (_, '(') => {
                refuse_alternation(rest, pattern)?;
                expander.push(&token(c))?;
            }
            (_, '[') if at >= last_bracket => {
                return Err(invalid(pattern, r"a `[` is not closed. Add a `]`, or write `\[` for a name".to_owned()));
            }
            (_, '[') if at >= no_class_before => {
                // A class ends with its segment, but `[^/]` is a habit from regexes that means what it says.
                let end = rest.find('/').filter(|_| !rest[1..].starts_with(['!', '^'])).unwrap_or(rest.len());
                if let Some((class, class_length)) = Class::parse(&rest[..end]) {
                    length = class_length;
                    let text = rest[..length].chars().map(|c| fold(c, ignore_case)).collect();
                    expander.push(&Token::Class(Arc::new(GlobClass { class, text, ignore_case })))?;
                } else {
                    no_class_before = at + end;
                    expander.push(&token(c))?;
                }
            }
            (_, '{') => match braces::range(rest).map_err(|problem| invalid(pattern, problem))? {
                Some((items, range_length)) => {
                    expander.push_any_of(items.iter().map(|item| literal(item)).collect())?;
                    length = range_length;
                }
                None => expander.open(at)?,
            },
            (_, ',') if expander.is_open() => {
                expander.next_choice()?;
                // People write `{ts, tsx}`, so a space here is optional.
                if rest.starts_with(", ") {
                    expander.push_any_of(vec![literal(" "), Vec::new()])?;
                    length += 1;
                }
            }
            (_, '}') if expander.is_open() => expander.close(|start| literal(&text[start..=at]))?,
            _ => expander.push(&token(c))?,
        }
        at += length;
    }
    while expander.is_open() {
        expander.close(|start| literal(&text[start..]))?;
    }
    Ok(expander.finish())
}

pub(super) fn invalid(pattern: &str, problem: String) -> Error {
    Error::InvalidPattern { pattern: pattern.to_owned(), problem }
}

/// The character that an escape at the start of `text` stands for, and the length of the escape.
fn escape(text: &str) -> Option<(char, usize)> {
    match *text.as_bytes() {
        [b'\\', c, ..] if ESCAPABLE.contains(&char::from(c)) => Some((char::from(c), 2)),
        // A class that holds an escaped `]`.
        [b'[', b'\\', b']', b']', ..] => None,
        [b'[', c, b']', ..] if BRACKETED.contains(&char::from(c)) => Some((char::from(c), 3)),
        _ => None,
    }
}

/// Fails if `text` starts with an extglob.
pub(super) fn refuse_extglob(text: &str, pattern: &str) -> Result<()> {
    let group = text.strip_prefix(['?', '*', '+', '@', '!']).and_then(|rest| rest.strip_prefix('('));
    let Some((inside, _)) = group.and_then(|group| group.split_once(')')) else { return Ok(()) };
    let operator = &text[..1];
    let choices = inside.replace('|', ",");
    let advice = match operator {
        "!" => {
            let unwanted = pattern.replacen(&format!("!({inside})"), &format!("{{{choices}}}"), 1);
            format!("Write `*` in its place and put `{unwanted}` in `exclude`")
        }
        "@" => format!("Write `{{{choices}}}`"),
        "?" => format!("Write `{{,{choices}}}`"),
        _ => format!("Write `{{{choices}}}` for one of them, or `*` for any text"),
    };
    let problem = format!(
        "the extglob `{operator}({inside})` is not supported. {advice}. \
         For parentheses in a name, write `{operator}\\({inside}\\)`"
    );
    Err(invalid(pattern, problem))
}

/// Fails if `text` starts with a regex's `(a|b)`. Taken as a name, that would silently match nothing.
fn refuse_alternation(text: &str, pattern: &str) -> Result<()> {
    let (inside, rest) = text[1..].split_at(text[1..].find(['(', ')']).unwrap_or(0));
    if !(rest.starts_with(')') && inside.contains('|')) {
        return Ok(());
    }
    let choices = inside.replace('|', ",");
    Err(invalid(pattern, format!("`({inside})` is no glob. Write `{{{choices}}}`, or `\\({inside}\\)` for a name")))
}
