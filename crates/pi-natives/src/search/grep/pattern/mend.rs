//! Code pasted as a pattern: braces and parentheses that cannot be syntax are taken as text.

use super::tokens::{Kind, Token, tokenize};

/// `pattern` with the missing backslashes, if any are missing.
pub(super) fn mend(pattern: &str) -> Option<String> {
    if !pattern.contains(['{', '(', ')']) {
        return None;
    }
    let tokens = tokenize(pattern);
    // `${1}` parses, as a repeated line end, but nobody means that.
    let has_variable = tokens.windows(2).any(|pair| pair[0].is_operator('$') && pair[1].kind == Kind::Count);
    if !has_variable && regex_syntax::ast::parse::Parser::new().parse(pattern).is_ok() {
        return None;
    }

    let mut is_text = vec![false; tokens.len()];
    mark_parentheses(&tokens, &mut is_text);
    mark_braces(&tokens, &mut is_text);
    for index in 1..tokens.len() {
        if is_text[index] && tokens[index].text.starts_with(['{', '(']) && tokens[index - 1].is_operator('$') {
            is_text[index - 1] = true;
        }
    }
    let spell = |(token, is_text): (&Token, &bool)| {
        if *is_text { regex_syntax::escape(token.text) } else { token.text.to_owned() }
    };
    is_text.contains(&true).then(|| tokens.iter().zip(&is_text).map(spell).collect())
}

fn mark_parentheses(tokens: &[Token], is_text: &mut [bool]) {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open => {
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
    // Whoever wrote `(?` meant a group, and should hear that it is unclosed.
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
