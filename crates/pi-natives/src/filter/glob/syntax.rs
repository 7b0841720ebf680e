//! From the text of a pattern to tokens, and from any text to a pattern.

use std::sync::Arc;

use super::braces::{self, Program};
use super::class::Class;
use super::fold::fold;
use super::invalid;
use crate::util::error::{Error, Result};

/// What `\` escapes. Before anything else it is a separator.
pub(super) const ESCAPABLE: [char; 7] = ['[', ']', '{', '}', '(', ')', '!'];
/// What is escaped by brackets around it instead. Such a group does not match its own text.
const BRACKETED: [char; 4] = ['*', '?', '\\', ','];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Char(char),
    Separator,
    Star,
    /// Written as `**`. Two stars that meet only by brace expansion do not cross segments.
    DoubleStar,
    AnyChar,
    Class(Arc<Class>),
}

/// A glob that matches `text` to the letter, also as a choice between braces.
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

/// Reads `text`. Errors show `pattern`, the caller's spelling of it.
pub(super) fn parse<'a>(text: &'a str, ignore_case: bool, pattern: &str) -> Result<Program<'a>> {
    let mut program = Program::new(text, ignore_case);
    // These keep a long run of unclosed groups from being searched once for each.
    let last_parenthesis = text.rfind(')').unwrap_or(0);
    let last_bracket = text.rfind(']').unwrap_or(0);
    let mut unclosed_until = 0;
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        if let Some(error) = text.get(at..=last_parenthesis).and_then(|rest| extglob(rest, pattern)) {
            return Err(error);
        }
        let mut length = c.len_utf8();
        match (escape(rest), c) {
            (Some((escaped, escape_length)), _) => {
                program.push(Token::Char(escaped));
                length = escape_length;
            }
            (_, '/' | '\\') => program.push(Token::Separator),
            (_, '*') if rest.starts_with("**") => {
                program.push(Token::DoubleStar);
                length = rest.len() - rest.trim_start_matches('*').len();
            }
            (_, '*') => program.push(Token::Star),
            (_, '(') => {
                alternation(rest, pattern).map_or(Ok(()), Err)?;
                program.push(Token::Char(c));
            }
            (_, '?') => program.push(Token::AnyChar),
            (_, '[') if at >= last_bracket => {
                return Err(invalid(pattern, r"a `[` is not closed. Add a `]`, or write `\[` for a name".to_owned()));
            }
            (_, '[') if at >= unclosed_until => match Class::parse(rest, ignore_case) {
                (Some(class), class_length) => {
                    program.push(Token::Class(Arc::new(class)));
                    length = class_length;
                }
                (None, searched) => {
                    program.push(Token::Char('['));
                    unclosed_until = at + searched;
                }
            },
            (_, '{') => match braces::range(rest).map_err(|problem| invalid(pattern, problem))? {
                Some(range) => {
                    program.push_range(&range)?;
                    length = range.length;
                }
                None => program.open(at),
            },
            (_, ',') if program.is_open() => {
                program.next_choice();
                // People write `{ts, tsx}`, so a space here is optional.
                if rest.starts_with(", ") {
                    length += 1;
                    program.open(at + 1);
                    program.push(Token::Char(' '));
                    program.next_choice();
                    program.close(at + length);
                }
            }
            (_, '}') if program.is_open() => program.close(at + 1),
            _ => program.push(Token::Char(fold(c, ignore_case))),
        }
        at += length;
    }
    while program.is_open() {
        program.close(text.len());
    }
    Ok(program)
}

/// The character that an escape at the start of `text` stands for, and the length of the escape.
fn escape(text: &str) -> Option<(char, usize)> {
    match *text.as_bytes() {
        [b'\\', c, ..] if ESCAPABLE.contains(&char::from(c)) => Some((char::from(c), 2)),
        // A group that holds an escaped `]`.
        [b'[', b'\\', b']', b']', ..] => None,
        [b'[', c, b']', ..] if BRACKETED.contains(&char::from(c)) => Some((char::from(c), 3)),
        _ => None,
    }
}

/// `!(a)` must not pass for the negation of `(a)`.
pub(super) fn refuse_leading_extglob(pattern: &str) -> Result<()> {
    Some(pattern).filter(|text| text.starts_with('!')).and_then(|text| extglob(text, pattern)).map_or(Ok(()), Err)
}

/// The error for an extglob at the start of `text`, if there is one.
fn extglob(text: &str, pattern: &str) -> Option<Error> {
    let (inside, _) = text.strip_prefix(['?', '*', '+', '@', '!'])?.strip_prefix('(')?.split_once(')')?;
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
    Some(invalid(pattern, problem))
}

/// The error for a regex's `(a|b)` at the start of `text`. As a name, it would match nothing in silence.
fn alternation(text: &str, pattern: &str) -> Option<Error> {
    let (inside, rest) = text[1..].split_at(text[1..].find(['(', ')'])?);
    (rest.starts_with(')') && inside.contains('|')).then(|| {
        let choices = inside.replace('|', ",");
        invalid(pattern, format!("`({inside})` is no glob. Write `{{{choices}}}`, or `\\({inside}\\)` for a name"))
    })
}
