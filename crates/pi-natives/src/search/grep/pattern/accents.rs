//! Makes an accented letter in a pattern match both its composed form (`é`) and its decomposed one (`e`, U+0301).
//!
//! The pattern is expanded, and the text is searched as it is. So offsets and signatures need no mapping, and an
//! ASCII pattern costs nothing. A character that is written as an escape, such as `\x{e9}`, is not expanded.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, compose};

use super::tokens::{Context, Kind, Token};

/// No script puts more marks on one letter. The bound keeps the number and length of the forms small.
const MAX_MARKS: usize = 4;
/// A wider range in a class, such as all Hangul syllables, is not expanded. This one covers the Latin letters.
const MAX_RANGE: usize = 512;
/// The most letters that are looked at in all the classes of a pattern.
const MAX_CLASS_LETTERS: usize = 8 * MAX_RANGE;

/// The text of `tokens`, with each accented letter replaced by a choice of its forms.
pub(super) fn expand(mut tokens: &[Token]) -> String {
    if tokens.iter().all(|token| token.text.is_ascii()) {
        return join(tokens);
    }
    let (mut source, mut letters_left) = (String::new(), MAX_CLASS_LETTERS);
    while let Some(first) = tokens.first() {
        let (length, expanded) = if first.kind == Kind::Bracket {
            let length = 1 + tokens[1..].iter().take_while(|token| token.context != Context::Outside).count();
            (length, expand_class(&tokens[..length], &mut letters_left))
        } else {
            let length = letter_length(tokens);
            let forms = forms(&join(&tokens[..length]));
            (length, (forms.len() > 1).then(|| format!("(?:{})", forms.join("|"))))
        };
        source += &expanded.unwrap_or_else(|| join(&tokens[..length]));
        tokens = &tokens[length..];
    }
    source
}

/// A class matches one character, so it takes the composed forms, and the others become branches ahead of it.
/// A negated class only has its letters composed, and one with set operations stays as it is.
fn expand_class(class: &[Token], letters_left: &mut usize) -> Option<String> {
    let [open, members @ .., close] = class else { return None };
    let text = join(members);
    if close.text != "]" || ["&&", "--", "~~", "[^"].iter().any(|operator| text.contains(operator)) {
        return None;
    }
    let (mut rest, mut letters) = (members, Vec::<String>::new());
    while let Some(letter) = rest.split_off(..letter_length(rest)) {
        letters.push(if letter.len() > 1 { join(letter).nfc().collect() } else { join(letter) });
    }
    let composed = letters.concat();
    let range = |three: &[String]| Some(three[0].parse::<char>().ok()?..=three[2].parse().ok()?);
    let ranges = letters.windows(3).filter(|three| three[1] == "-").filter_map(range);
    let in_ranges = ranges.filter(|range| range.clone().count() <= MAX_RANGE).flatten().map(String::from);
    let members: Vec<String> = letters.iter().cloned().chain(in_ranges).take(*letters_left).collect();
    *letters_left -= members.len();
    let mut branches: Vec<String> = members.iter().flat_map(|letter| forms(letter)).collect();
    branches.retain(|form| open.text == "[" && form.chars().count() > 1);
    branches.push(format!("{}{composed}]", open.text));
    Some(if branches.len() > 1 { format!("(?:{})", branches.join("|")) } else { branches.concat() })
}

/// The number of tokens in the first letter: a base and its combining marks, or the jamo of a Hangul syllable.
/// It is 1 for a token that is not a letter.
fn letter_length(tokens: &[Token]) -> usize {
    let mut characters = tokens.iter().map_while(|token| if let Kind::Char(it) = token.kind { Some(it) } else { None });
    let Some(mut base) = characters.next().filter(|base| base.is_alphabetic()) else { return 1 };
    let joins = |next: &char| {
        let composed = compose(base, *next);
        base = composed.unwrap_or(base);
        composed.is_some() || canonical_combining_class(*next) != 0
    };
    1 + characters.take(MAX_MARKS).take_while(joins).count()
}

/// The canonically equivalent ways to write `letter`, or none if it has no accent. So `K` is not the Kelvin sign.
fn forms(letter: &str) -> Vec<String> {
    let parts: Vec<char> = letter.nfd().collect();
    if parts.len() < 2 || !letter.starts_with(char::is_alphabetic) || letter.is_ascii() {
        return Vec::new();
    }
    let mut forms = vec![letter.to_owned(), letter.nfc().collect(), String::from_iter(&parts)];
    // A form may compose only one of several marks, as Vietnamese keyboards do.
    for (index, mark) in parts.iter().enumerate().skip(1) {
        let others = parts[1..index].iter().chain(&parts[index + 1..]).copied();
        let partial = compose(parts[0], *mark).map(|base| std::iter::once(base).chain(others).collect::<String>());
        forms.extend(partial.filter(|form| form.nfd().eq(parts.iter().copied())));
    }
    forms.sort_unstable();
    forms.dedup();
    forms
}

fn join(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text).collect()
}
