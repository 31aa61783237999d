//! The text of a RON file, without its comments.

/// The forms of a coefficient that are told apart by their name alone.
const NAMED_FORMS: [&str; 2] = ["Each", "Diagonal"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Comment,
    Quoted,
    /// One character that is in neither.
    Other(char),
}

/// The length of the string that `text` starts with, quotes included.
fn quoted_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return at + 1,
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    text.len()
}

/// The length of the block comment that `text` starts with. Such comments nest.
fn block_comment_length(text: &str) -> usize {
    let mut open = 0;
    let mut at = 0;
    while at < text.len() && (at == 0 || open > 0) {
        let change = match text.as_bytes()[at..] {
            [b'/', b'*', ..] => 1,
            [b'*', b'/', ..] => -1,
            _ => 0,
        };
        open += change;
        at += if change == 0 { 1 } else { 2 };
    }
    at
}

fn pieces(mut rest: &str) -> impl Iterator<Item = (Kind, &str)> {
    std::iter::from_fn(move || {
        let (kind, length) = match rest.chars().next()? {
            '"' => (Kind::Quoted, quoted_length(rest)),
            _ if rest.starts_with("//") => (Kind::Comment, rest.find('\n').unwrap_or(rest.len())),
            _ if rest.starts_with("/*") => (Kind::Comment, block_comment_length(rest)),
            other => (Kind::Other(other), other.len_utf8()),
        };
        let (piece, later) = rest.split_at(length);
        rest = later;
        Some((kind, piece))
    })
}

/// Its lines are those of the file.
pub struct Code(pub String);

impl Code {
    /// Outside strings, the minus signs and spaces of a word processor become plain.
    pub fn new(text: &str) -> Self {
        let mut code = String::with_capacity(text.len());
        for (kind, piece) in pieces(text) {
            match kind {
                Kind::Comment => {
                    code.extend(piece.chars().map(|c| if c == '\n' { c } else { ' ' }))
                }
                Kind::Other('−' | '–') => code.push('-'),
                Kind::Other('\u{a0}' | '\u{202f}' | '\u{200b}') => code.push(' '),
                _ => code.push_str(piece),
            }
        }
        Self(code)
    }

    /// How deeply its brackets nest.
    pub fn nesting(&self) -> usize {
        let depths = pieces(&self.0).scan(0usize, |depth, (kind, _)| {
            match kind {
                Kind::Other('(' | '[' | '{') => *depth += 1,
                Kind::Other(')' | ']' | '}') => *depth = depth.saturating_sub(1),
                _ => {}
            }
            Some(*depth)
        });
        depths.max().unwrap_or(0)
    }

    /// Where `name:` first stands.
    pub fn field_offset(&self, name: &str) -> Option<usize> {
        let starts_word =
            |at: usize| !self.0[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let mut offsets = self.0.match_indices(name).map(|(at, _)| at);
        offsets
            .find(|at| starts_word(*at) && self.0[at + name.len()..].trim_start().starts_with(':'))
    }

    /// The whole number in the field `name`.
    pub fn whole_number(&self, name: &str) -> Option<u64> {
        let (_, value) = self.0[self.field_offset(name)?..].split_once(':')?;
        value.trim_start().split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }

    pub fn line_at(&self, offset: usize) -> usize {
        1 + self.0[..offset].matches('\n').count()
    }

    /// A value that may take several forms is handed over by RON without its name. So `Each(…)` is
    /// rewritten as `(Each:…)`, which keeps the name, and the lines.
    pub fn with_names_as_fields(&self) -> String {
        let mut rewritten = String::with_capacity(self.0.len());
        for (kind, piece) in pieces(&self.0) {
            let before = if kind == Kind::Other('(') { rewritten.trim_end() } else { "" };
            let word_start = before.trim_end_matches(char::is_alphanumeric).len();
            if NAMED_FORMS.contains(&&before[word_start..]) {
                rewritten.insert(word_start, '(');
                rewritten.push(':');
            } else {
                rewritten.push_str(piece);
            }
        }
        rewritten
    }
}
