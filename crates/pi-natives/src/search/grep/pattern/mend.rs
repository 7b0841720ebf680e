//! Rewrites patterns that Rust's parser refuses, but whose meaning is plain: the escapes of PCRE, and pasted code
//! whose braces and parentheses cannot be regex syntax.

use std::borrow::Cow;

use super::syntax::is_well_formed;
use super::tokens::{Context, Kind, Token, tokenize};

/// `pattern` in Rust's syntax, as far as it can be mended. A valid pattern is returned as it is.
pub(super) fn mend<'a>(pattern: &'a str, multiline: bool) -> String {
    let tokens = tokenize(pattern);
    let mut is_text = vec![false; tokens.len()];
    mark_parentheses(&tokens, &mut is_text);
    mark_braces(&tokens, &mut is_text);
    for index in 1..tokens.len() {
        if is_text[index] && tokens[index].text.starts_with(['{', '(']) && tokens[index - 1].is_operator('$') {
            is_text[index - 1] = true;
        }
    }
    let rewrite = |(token, is_text): (&Token<'a>, bool)| {
        if is_text { regex_syntax::escape(token.text).into() } else { from_pcre(token, multiline) }
    };
    let mended: String = tokens.iter().zip(is_text).map(rewrite).collect();
    // `${1}` parses, as a repeated line end, but nobody means that.
    let has_variable = tokens.windows(2).any(|pair| pair[0].is_operator('$') && pair[1].kind == Kind::Count);
    if mended == pattern || has_variable || !is_well_formed(pattern) { mended } else { pattern.to_owned() }
}

/// What `token` means in PCRE, in Rust's syntax. Tokens that Rust knows keep Rust's meaning.
fn from_pcre<'a>(token: &Token<'a>, multiline: bool) -> Cow<'a, str> {
    let (text, is_outside) = (token.text, token.context == Context::Outside);
    let hex = |code: Option<u32>| code.map_or(text.into(), |code| format!(r"\x{{{code:X}}}").into());
    let octal = || u32::from_str_radix(text[2..].trim_matches(['{', '}']), 8).ok();
    match text.as_bytes() {
        [b'\\', b'Q', ..] => regex_syntax::escape(text[2..].strip_suffix(r"\E").unwrap_or(&text[2..])).into(),
        br"\h" => r"[\t\p{Zs}]".into(),
        br"\H" => r"[^\t\p{Zs}]".into(),
        br"\V" => r"[^\n-\r\x85\u2028\u2029]".into(),
        br"\R" if is_outside => r"(?:\n|[\v\f\x85\u2028\u2029])".into(),
        br"\N" if is_outside => r"[^\n]".into(),
        br"\X" if is_outside => r"(?:\P{M}\p{M}*)".into(),
        br"\Z" if is_outside => if multiline { r"(?=\n?\z)" } else { "$" }.into(),
        br"\e" => hex(Some(0x1b)),
        br"\0" => hex(Some(0)),
        [b'\\', b'0' | b'o', _, ..] => hex(octal()),
        [b'\\', b'c', letter] => hex(Some(u32::from(letter % 32))),
        [b'(', b'?', b'#', ..] => "".into(),
        [b'{', b',', ..] => format!("{{0{}", &text[1..]).into(),
        _ => text.into(),
    }
}

fn mark_parentheses(tokens: &[Token], is_text: &mut [bool]) {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open if !token.text.starts_with("(?#") => {
                open.push(index);
                // No group starts with a repetition: this is `(*pointer)` or `(++count)`.
                let signs = tokens[index + 1..].iter().take_while(|it| it.is_operator('*') || it.is_operator('+'));
                if let (signs @ 1.., "(") = (signs.count(), token.text) {
                    is_text[index..=index + signs].fill(true);
                }
            }
            Kind::Close => is_text[index] = open.pop().is_none_or(|start| is_text[start]),
            _ => {}
        }
    }
    // `(?` is meant as a group, so an unclosed one stays an error.
    for index in open {
        is_text[index] = tokens[index].text == "(";
    }
}

fn mark_braces(tokens: &[Token], is_text: &mut [bool]) {
    let mut open = 0;
    for (index, token) in tokens.iter().enumerate() {
        if token.kind == Kind::Count {
            is_text[index] = index.checked_sub(1).is_none_or(|before| {
                let before = &tokens[before];
                before.kind == Kind::Open || ['|', '$', '{'].into_iter().any(|it| before.is_operator(it))
            });
        } else if token.is_operator('{') {
            open += 1;
            is_text[index] = true;
        } else if token.is_operator('}') && open > 0 {
            open -= 1;
            is_text[index] = true;
        }
    }
}
