//! Messages for names that mean nothing, with the likeliest fix.

use super::Compiler;
use super::evaluate::{Context, not_data};
use crate::base::{Diagnostic, Result, did_you_mean, nearest, plural};
use crate::model::{Atom, Names, spell_reference};
use crate::syntax::{ExprKind, Name, Reference, StatementKind};

impl Compiler<'_> {
    fn family_names(&self) -> impl Iterator<Item = String> + '_ {
        self.model.families.iter().map(|&family| self.model.pool.plain(family))
    }

    pub(super) fn attribute_names(&self) -> impl Iterator<Item = String> + '_ {
        let typable =
            |name: String| if name.starts_with(|c: char| c.is_ascii_digit()) { format!("_{name}") } else { name };
        self.model.attribute_spellings.iter().map(move |&name| typable(self.model.pool.plain(name)))
    }

    #[cold]
    pub(super) fn unknown_reference(&self, reference: &Reference, context: Context) -> Diagnostic {
        if self.is_trying_data {
            return not_data();
        }
        let name = reference.name;
        let word = self.word(name.word);
        let is_keyed_attribute =
            || self.model.attributes.ids().any(|id| self.model.attributes.head(id) == self.atoms[name.word].folded);
        if matches!(context, Context::Plan | Context::Option(_)) && is_keyed_attribute() {
            let written = self.source.slice(reference.span);
            let known = || self.model.attributes.ids().map(|id| self.model.attribute_name(id));
            let example = || known().find(|known| known.starts_with(word)).map(|known| format!("there is `{known}`"));
            let error = self.error(reference.span, format!("no option or resource has `{written}`"));
            return error.maybe_hint(did_you_mean(written, known()).or_else(example)).undeclared();
        }
        self.unknown_name(name, context)
    }

    pub(super) fn unknown_group(&self, reference: &Reference) -> Diagnostic {
        let written = self.source.slice(reference.span);
        let hint = did_you_mean(written, self.attribute_names()).unwrap_or_else(|| {
            format!("`per` goes by a column, an attribute, or a named key: `option NAME[{written}: …]`")
        });
        self.error(reference.span, format!("no option has the attribute `{written}`")).hint(hint).undeclared()
    }

    pub(super) fn unknown_name(&self, name: Name, context: Context) -> Diagnostic {
        let word = self.word(name.word);
        if word == "finish" && self.has_queues() && self.attribute_called(name.word).is_none() {
            return self.misused_finish_times(name.span);
        }
        let mut definition = None;
        self.ast.statements.iter().for_each(|top| {
            top.walk(&mut |statement| match statement.kind {
                StatementKind::Let { name: defined, .. } | StatementKind::Table { name: defined, .. }
                    if defined.word == name.word =>
                {
                    definition.get_or_insert(defined.span);
                }
                _ => {}
            });
        });
        if let Some(span) = definition {
            let hint = if span.start > name.span.start {
                "move the definition above its first use"
            } else {
                "a constant is known from the statement after it to the end of its block"
            };
            let error = self.error(name.span, format!("`{word}` is not defined at this point"));
            return error.at(self.source.place(span).labelled("defined here")).hint(hint);
        }
        let is_decision =
            self.attribute_called(name.word).is_some() || self.families.contains_key(&self.atoms[name.word].name);
        if is_decision && !matches!(context, Context::Row { .. }) {
            let hint = match context {
                Context::Option(_) => {
                    "only attributes and constants can stand here; tie options together with `needs`".into()
                }
                _ if self.source.text[name.span.end as usize..].starts_with('.') => {
                    format!("for the columns of `{word}`, also name its file as a table: `table rows = \"….csv\"`")
                }
                _ if self.source.text[..name.span.start as usize].trim_end().ends_with("if") => {
                    "for \"if this option, then that one\", write `a needs b`, or `require not a or COMPARISON`".into()
                }
                _ => format!("use it in `require`, `maximize` or `minimize`; if the text is meant, write `\"{word}\"`"),
            };
            return self
                .error(name.span, format!("`{word}` depends on the plan, but only data can stand here"))
                .hint(hint);
        }
        let mut known: Vec<String> = self.scope.words().map(|word| self.word(word).to_owned()).collect();
        if matches!(context, Context::Plan | Context::Option(_)) {
            known.extend(self.attribute_names().chain(self.family_names()));
        }
        let as_text = self
            .model
            .tables
            .iter()
            .flat_map(|table| &table.columns)
            .any(|column| column.cells.contains(&self.atoms[name.word].name));
        let hint = match (did_you_mean(word, &known), context) {
            _ if word == "finish" => "`finish` needs a queue: declare one with `queue NAME`".into(),
            _ if as_text => format!("a text goes in quotes: `\"{word}\"`"),
            (Some(hint), _) => hint,
            (None, Context::Row { table, .. }) => self.column_hint(table, word),
            (None, Context::Data) => format!("define it with `let {word} = …`, or write `\"{word}\"` for a text"),
            (None, _) => {
                let mut names: Vec<String> = self.attribute_names().take(200).collect();
                names.dedup();
                match names.len() {
                    0 => format!("give an option this attribute: `option a {{ {word}: 1 }}`"),
                    count => format!("the attributes are {}; a text goes in quotes", names[..count.min(20)].join(", ")),
                }
            }
        };
        self.error(name.span, format!("unknown name `{word}`")).hint(hint).undeclared()
    }

    #[cold]
    pub(super) fn unknown_option(&self, reference: &Reference, tuple: &[Atom]) -> Diagnostic {
        let (word, pool) = (self.word(reference.name.word), &self.model.pool);
        let Some(members) = self.families.get(&tuple[0]) else {
            let owner = self.model.options.ids().find(|&option| self.model.options.keys(option) == [tuple[0]]);
            let hint = match owner {
                _ if self.scope.get(reference.name.word).is_some() => {
                    format!("`{word}` is data; `options NAME from TABLE` makes options")
                }
                Some(option) => format!("did you mean `{}`?", self.model.option_name(option)),
                None => {
                    did_you_mean(word, self.family_names()).unwrap_or_else(|| format!("declare it: `option {word}`"))
                }
            };
            return self
                .error(reference.name.span, format!("there is no option called `{word}`"))
                .hint(hint)
                .undeclared();
        };
        let wanted = spell_reference(word, &tuple[1..], pool);
        let example =
            members.first().map(|&option| (self.model.options.keys(option).len(), self.model.option_name(option)));
        let hint = match example {
            Some((_, example)) if tuple.len() == 1 => {
                let message = format!("`{word}` is a whole family, but one option is needed here");
                return self.error(reference.span, message).hint(format!(
                    "name one, such as `{example}`, or write `count({word})`, `any of {word}` or `all of {word}`"
                ));
            }
            Some((keys, example)) if keys != tuple.len() - 1 => {
                format!("`{word}` takes {}, as in `{example}`", plural(keys, "key"))
            }
            Some((_, example)) => {
                match nearest(&wanted, members.iter().map(|&option| self.model.option_name(option))) {
                    Some(near) if differs_only_in_form(&near, &wanted) => {
                        format!("there is `{near}`, which differs only in case or spaces")
                    }
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("`{word}` has {}, such as `{example}`", plural(members.len(), "option")),
                }
            }
            None => format!("`{word}` has no options at all; check its data and its `where`"),
        };
        let error = self.error(reference.span, format!("there is no option `{wanted}`"));
        self.loop_row_place().into_iter().fold(error, Diagnostic::at).hint(hint).undeclared()
    }

    /// Whether `hours[p.name]` is one of a known set of attributes that no option happens to have, and so is 0.
    /// Keys written out, or a near miss, are taken for a mistake.
    pub(super) fn is_vacant(&mut self, reference: &Reference, tuple: &[Atom]) -> Result<bool> {
        let is_computed = reference.keys.iter().any(|key| !matches!(key.kind, ExprKind::Text(_) | ExprKind::Number(_)));
        if !is_computed {
            return Ok(false);
        }
        self.spend(self.model.attributes.len(), reference.span)?;
        let (head, attributes) = (self.atoms[reference.name.word].folded, &self.model.attributes);
        let siblings = || {
            attributes.ids().filter(|&id| attributes.head(id) == head && attributes.keys(id).len() == tuple.len() - 1)
        };
        Ok(siblings().next().is_some()
            && !siblings().any(|id| self.is_near_miss(attributes, id, tuple[1..].iter().copied().map(Some))))
    }

    /// Whether a name's keys match these but for case and spaces. `None` matches anything.
    pub(super) fn is_near_miss(&self, names: &Names, id: u32, keys: impl Iterator<Item = Option<Atom>>) -> bool {
        keys.zip(names.keys(id)).all(|(wanted, &key)| wanted.is_none_or(|wanted| self.are_alike(wanted, key)))
    }

    pub(super) fn are_alike(&self, first: Atom, second: Atom) -> bool {
        let pool = &self.model.pool;
        first == second
            || (!first.is_number()
                && !second.is_number()
                && differs_only_in_form(&pool.plain(first), &pool.plain(second)))
    }
}

/// A text without its case and its spaces.
pub(super) fn letters(text: &str) -> String {
    text.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect()
}

fn differs_only_in_form(first: &str, second: &str) -> bool {
    letters(first) == letters(second)
}
