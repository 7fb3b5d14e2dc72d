//! Turns the parser's failure into a message in the user's terms, with what to type instead.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::tokens::{TokenKind, tokens};
use super::{Rule, STATEMENT_WORDS};
use crate::base::{Diagnostic, Source, Span, nearest};

/// Where parsing stopped, with the words of its line on either side.
struct Stop<'a> {
    before: Vec<&'a str>,
    after: Vec<&'a str>,
    expected: &'a [Rule],
}

pub(super) fn explain(source: &Source, blanked: &str, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let line_start = blanked[..at].rfind('\n').map_or(0, |end| end + 1);
    let words =
        |text| tokens(text).take_while(|token| token.kind != TokenKind::LineBreak).map(move |token| &text[token.range]);
    let mut before: Vec<&str> = words(&blanked[line_start..at]).collect();
    // In a one-line block, the statement starts after the brace.
    while let (Some(&("for" | "if")), Some(brace)) = (before.first(), before.iter().position(|&word| word == "{")) {
        before.drain(..=brace);
    }
    let stop = Stop { before, after: words(&blanked[at..]).take(8).collect(), expected };

    if let Some((word, hint)) = stop.unknown_opening() {
        let start = word.as_ptr() as usize - blanked.as_ptr() as usize;
        return source
            .error(Span::new(start, start + word.len()), format!("no statement starts with `{word}`"))
            .hint(hint);
    }
    let found = stop.after.first();
    let start = found.map_or(blanked[..at].trim_end().len(), |word| word.as_ptr() as usize - blanked.as_ptr() as usize);
    let message = match (stop.wanted(), found) {
        (Some(wanted), Some(found)) => format!("expected {wanted}, but found `{found}`"),
        (Some(wanted), None) => format!("expected {wanted} before the end of the line"),
        (None, Some(found)) => format!("`{found}` does not belong here"),
        (None, None) => "this statement is not finished".to_owned(),
    };
    let hint =
        stop.sign_hint().map(str::to_owned).or_else(|| stop.word_hint()).unwrap_or_else(|| stop.form().to_owned());
    source.error(Span::new(start, start + found.map_or(0, |word| word.len())), message).hint(hint)
}

const SPELLINGS: [(Rule, &str); 28] = [
    (Rule::kw_needs, "needs"),
    (Rule::kw_excludes, "excludes"),
    (Rule::kw_of, "of"),
    (Rule::kw_from, "from"),
    (Rule::kw_in, "in"),
    (Rule::kw_to, "to"),
    (Rule::kw_most, "most"),
    (Rule::kw_least, "least"),
    (Rule::kw_then, "then"),
    (Rule::kw_else, "else"),
    (Rule::kw_maximize, "maximize"),
    (Rule::kw_minimize, "minimize"),
    (Rule::kw_header, "header"),
    (Rule::kw_blank, "blank"),
    (Rule::kw_decimal, "decimal"),
    (Rule::kw_sheet, "sheet"),
    (Rule::kw_as, "as"),
    (Rule::kw_where, "where"),
    (Rule::kw_within, "within"),
    (Rule::kw_per, "per"),
    (Rule::kw_and, "and"),
    (Rule::kw_or, "or"),
    (Rule::assign, "="),
    (Rule::colon, ":"),
    (Rule::open_brace, "{"),
    (Rule::close_round, ")"),
    (Rule::close_square, "]"),
    (Rule::dots, ".."),
];

impl<'a> Stop<'a> {
    fn expects(&self, rules: &[Rule]) -> bool {
        rules.iter().any(|rule| self.expected.contains(rule))
    }

    fn opening(&self) -> &'a str {
        self.before.iter().chain(&self.after).next().unwrap_or(&"")
    }

    fn unknown_opening(&self) -> Option<(&'a str, String)> {
        let word = *self.before.first()?;
        let rule_word =
            |next: &&str| nearest(next, ["needs", "excludes"]).is_some() || ["requires", "["].contains(next);
        if self.before.len() > 1 || STATEMENT_WORDS.contains(&word) || self.after.first().is_some_and(rule_word) {
            return None;
        }
        let is_data = matches!(self.after.first(), Some(&("," | ";")));
        let hint = match (word.to_lowercase().as_str(), self.after.first()) {
            _ if is_data => "if this is a data file, name it in a scenario: `options item from \"items.csv\"`".into(),
            (_, Some(&"=")) => format!("a constant is written `let {word} = …`"),
            (_, Some(&("<" | ">" | "≤" | "≥"))) => {
                format!("a limit is written `resource {word} <= …` or `require {word} <= …`")
            }
            ("max" | "objective" | "goal" | "solve", _) => "write `maximize …` or `minimize …`".into(),
            ("min", _) => "write `minimize …`".into(),
            ("var" | "const" | "set" | "param", _) => "a constant is written `let NAME = VALUE`".into(),
            ("constraint" | "subject" | "limit", _) => "a rule is written `require cost <= 100`".into(),
            ("pick" | "select", _) => "write `choose one of NAME`".into(),
            ("and" | "or" | "where" | "per", _) => format!("to go on from the line above, move `{word}` to its end"),
            _ => match nearest(word, STATEMENT_WORDS) {
                Some(keyword) => format!("did you mean `{keyword}`?"),
                None => self.form().into(),
            },
        };
        Some((word, hint))
    }

    /// What could have stood here, if that is short to say.
    fn wanted(&self) -> Option<String> {
        use Rule::*;
        if self.expects(&[EOI, end, kw_let, plus]) && !self.expects(&[number, signed]) {
            return None;
        }
        let kinds: [(&[Rule], &str); 7] = [
            (&[how_many, kw_exactly], "`one`, `exactly`, `at most` or `at least`"),
            (&[choice, disjunction, conjunction, negation, range, sum, product, signed, number, any_key], "a value"),
            (&[source], "a file name in quotes, or a table"),
            (&[reading], "a clause such as `header`, `range`, `sheet`, `blank` or `columns as`"),
            (&[either, both, selection, quantified], "an option"),
            (&[name, reference, column, binder, attribute, grouper, new_option], "a name"),
            (&[text], "a text in quotes"),
        ];
        if let Some((_, kind)) = kinds.iter().find(|(rules, _)| self.expects(rules)) {
            return Some((*kind).to_owned());
        }
        let words =
            SPELLINGS.iter().filter(|(rule, _)| self.expected.contains(rule)).map(|(_, word)| format!("`{word}`"));
        Some(words.collect::<Vec<_>>().join(" or ")).filter(|words| !words.is_empty())
    }

    fn sign_hint(&self) -> Option<&'static str> {
        let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        let previous = self.before.last().copied().unwrap_or("");
        let earlier = self.before.iter().rev().nth(1).copied().unwrap_or("");
        const THOUSANDS: &str =
            "write numbers without commas or spaces: `1200` or `1_200`; the decimal mark is a point: `12.5`";
        Some(match self.after[..] {
            [",", ..] if self.before.windows(2).any(|pair| pair == ["if", "("]) => "write `if CONDITION then A else B`",
            [",", digits, ..] if is_number(previous) && is_number(digits) => THOUSANDS,
            [digits, ..] if is_number(digits) && (is_number(previous) || previous == "," && is_number(earlier)) => {
                THOUSANDS
            }
            ["“" | "”" | "„" | "‘" | "’" | "'" | "«", ..] => {
                "put texts in straight double quotes: `\"like this\"`"
            }
            ["$" | "€" | "£" | "¥", ..] => "leave the currency sign out: `1_200`",
            ["=", "<", ..] => "write `<=`",
            ["=", ">", ..] if self.expects(&[Rule::kw_needs]) => "write `a needs b`",
            ["=", ">", ..] => "write `>=`",
            ["=", ..] if self.expects(&[Rule::colon]) => "an attribute is written with a colon: `cost: 100`",
            ["=", ..] if self.opening() == "resource" => "write `<=` for an upper limit, or `==` for an exact total",
            ["=", ..] if self.expects(&[Rule::comparator]) => "compare with `==`",
            ["=", ..] if self.opening() == "options" => "write `from` in place of `=`",
            [":", ..] if self.expects(&[Rule::close_square]) => {
                "keys are named only in `option`; here write `work[\"Ann\", *]`, or `work where nurse == \"Ann\"`"
            }
            ["<", ">", ..] => "write `!=`",
            [";", ..] => "leave the `;` out: a statement ends with its line",
            ["&", ..] => "write `and`",
            ["|", ..] => "write `or`",
            ["!", ..] => "write `not`",
            ["%", ..] => "write `a mod b` for a remainder, or `rate / 100` for a percentage",
            ["–" | "—", ..] => "write a plain minus sign: `-`",
            ["*", ..] if previous == "*" => "a power is written `a ^ 2`",
            ["/", "/" | "*", ..] => "start a comment with `#`",
            ["/", ..] if previous == "/" => "start a comment with `#`",
            ["+" | "-" | "*" | "/", ..] if self.before.is_empty() => {
                "to go on from the line above, move the sign to its end"
            }
            [":", ..] if matches!(self.opening(), "for" | "if") => "put the statements in braces: `{ … }`",
            [".", "csv" | "xlsx" | "rhai", ..] => "put the file's name in quotes: `\"items.csv\"`",
            [digits, ..] if is_number(digits) && previous == "choose" => {
                "say `exactly`, `at most` or `at least` before the number"
            }
            [digits, ..] if is_number(digits) && previous == "resource" => {
                "a name that starts with a digit is written with `_` before it: `_2027`"
            }
            [digits, ..] if is_number(digits) && digits.ends_with(char::is_alphabetic) && digits.contains('_') => {
                "a name that starts with a digit is written with `_` before it: `_2027_cost`"
            }
            [digits, ..] if is_number(digits) && digits.ends_with(char::is_alphabetic) => {
                "write the number in full (`50_000`), and `*` to multiply (`2 * cost`)"
            }
            _ => return None,
        })
    }

    fn word_hint(&self) -> Option<String> {
        let found = *self.after.first().filter(|word| word.starts_with(char::is_alphabetic))?;
        let keywords = SPELLINGS.iter().filter(|(rule, _)| self.expected.contains(rule)).map(|&(_, word)| word);
        let intended = match found {
            "requires" if self.expects(&[Rule::kw_needs]) => Some("needs".to_owned()),
            "from" | "in" if self.expects(&[Rule::kw_of]) => Some("of".to_owned()),
            "if" if self.expects(&[Rule::kw_where]) => Some("where".to_owned()),
            _ => nearest(found, keywords.filter(|word| word.len() > 2 || word.eq_ignore_ascii_case(found))),
        };
        if let Some(keyword) = intended {
            return Some(format!("did you mean `{keyword}`?"));
        }
        if self.before.last() == Some(&"not") && self.before.contains(&"needs") {
            return Some(format!("for options that never go together, write `… excludes {found}`"));
        }
        if found == "per" && matches!(self.opening(), "maximize" | "minimize" | "maximise" | "minimise" | "then") {
            return Some("`per` gives a list: put it in `sum(…)`, `min(…)`, `max(…)` or `leximin(…)`".into());
        }
        if matches!(found, "per" | "else") && self.before.contains(&"as") {
            return Some("the order is `per …`, then `else { … }`, then `as …`".into());
        }
        if found == "per" && self.before.iter().any(|word| matches!(*word, "needs" | "excludes")) {
            return Some("repeat this rule with `for NAME in LIST { … }`".into());
        }
        if found == "per" && self.expects(&[Rule::close_round]) {
            return Some("put `per` after the amount: `sum(cost of NAME) per ATTRIBUTE`".into());
        }
        if found == "where" && self.opening() == "require" {
            return Some("to rule many options out, write `require not NAME where …`".into());
        }
        if found == "from" && self.opening() == "option" {
            return Some("write `options`, with an s, to make one option for each row".into());
        }
        let previous = self.before.last().filter(|word| word.starts_with(char::is_alphabetic))?;
        if self.expects(&[Rule::close_square]) {
            return Some(format!("put a key with spaces in quotes: `\"{previous} {found}\"`"));
        }
        let ends_name = self.before.len() > 1 && self.expects(&[Rule::end, Rule::colon, Rule::assign]);
        ends_name.then(|| format!("a name has no spaces: write `{previous}_{found}`, or put a sign between the two"))
    }

    fn form(&self) -> &'static str {
        match self.opening() {
            "let" => "the form is `let NAME = VALUE`",
            "table" => "the form is `table NAME = \"file.csv\"`, or `table NAME { … }` around a header and rows",
            "resource" => "the form is `resource NAME <= LIMIT`, with `>=`, `==` or `in LOW..HIGH` as other limits",
            "queue" => "the form is `queue NAME`, optionally with `<= LIMIT`",
            "option" => "the form is `option NAME { cost: 10, value: 20 }`, optionally with `up to N`",
            "options" => "the form is `options NAME[COLUMN] from \"file.csv\"`, optionally with `where CONDITION`",
            "choose" => "the form is `choose one of NAME` or `choose at most 2 of NAME per ATTRIBUTE`",
            "require" => "the form is `require cost <= 100`, `require OPTION` or `require not OPTION`",
            "maximize" | "minimize" | "then" => {
                "the form is `maximize VALUE`, and `then minimize VALUE` for the next objective"
            }
            "tiebreak" => "the form is `tiebreak \"file.rhai\"`, `tiebreak by weight { RHAI }` or `tiebreak { RHAI }`",
            "show" => "the form is `show NAME by ATTRIBUTE, ATTRIBUTE`, `show AMOUNT` or `show AMOUNT per ATTRIBUTE`",
            "for" => "the form is `for NAME in LIST { … }`, with the `{` on the same line",
            "if" => "the form is `if CONDITION { … } else { … }`",
            _ if self.before.contains(&"needs") => "the form is `a needs b`, with `and`, `or`, `all of` or `any of`",
            _ if self.before.contains(&"excludes") => "the form is `a excludes b, c`",
            _ => {
                "start with `resource`, `option`, `options`, `choose`, `require`, `maximize`, `minimize`, `let` or `table`, or write `a needs b`"
            }
        }
    }
}
