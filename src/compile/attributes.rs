//! Attributes, the resources and queues that limit them, and their totals over the plan.

use super::Compiler;
use super::evaluate::Context;
use super::value::Value;
use crate::base::{Diagnostic, Place, Result, Span, nearest};
use crate::model::{Atom, ENDLESS, Holding, Job, Linear, MAX_MAGNITUDE, Number};
use crate::syntax::Reference;

pub(super) struct AttributeNote {
    /// Where it first appears.
    span: Span,
    resource: Option<Span>,
    is_totalled: bool,
    pub is_used: bool,
}

impl<'a> Compiler<'a> {
    /// The attribute with this folded name and these keys, which is added if it is new.
    pub(super) fn attribute(&mut self, tuple: &[Atom], spelling: Atom, span: Span) -> u32 {
        let (attribute, is_new) = self.model.attributes.0.insert(tuple);
        if is_new {
            self.keyed_attributes.extend((tuple.len() > 1).then_some(tuple[0]));
            self.model.attribute_spellings.push(spelling);
            self.attribute_notes.push(AttributeNote { span, resource: None, is_totalled: false, is_used: false });
        }
        attribute
    }

    pub(super) fn declare_attribute(&mut self, reference: &'a Reference) -> Result<u32> {
        self.declare_attribute_in(reference, Context::Data)
    }

    pub(super) fn declare_attribute_in(&mut self, reference: &'a Reference, context: Context) -> Result<u32> {
        let atoms = self.atoms[reference.name.word];
        self.with_tuple(reference, context, |compiler, tuple| {
            tuple[0] = atoms.folded;
            Ok(compiler.attribute(tuple, atoms.name, reference.span))
        })
    }

    pub(super) fn declare_resource(&mut self, name: &'a Reference, is_queue: bool) -> Result<()> {
        let attribute = self.declare_attribute(name)?;
        if let Some(first) = self.attribute_notes[attribute as usize].resource.replace(name.span) {
            let error = self.error(name.span, format!("`{}` is declared twice", self.model.attribute_name(attribute)));
            return Err(self
                .loop_row_place()
                .into_iter()
                .fold(error.at(self.source.place(first).labelled("first declared here")), Diagnostic::at)
                .hint("declare it once; `in LOW..HIGH` gives two limits, and `require` adds more"));
        }
        self.model.queues.attributes.extend(is_queue.then_some(attribute));
        self.store(10, name.span)
    }

    pub(super) fn repeated_attribute(&self, attribute: u32, span: Span) -> Diagnostic {
        self.error(span, format!("`{}` is given twice here", self.model.attribute_name(attribute)))
            .hint("keep one of them, or add the two amounts")
    }

    pub(super) fn is_whole_resource(&self, attribute: u32) -> bool {
        self.attribute_notes[attribute as usize].resource.is_some()
    }

    pub(super) fn attribute_place(&self, attribute: u32) -> Place {
        self.source.place(self.attribute_notes[attribute as usize].span)
    }

    pub(super) fn attribute_value(&self, option: u32, attribute: u32) -> Option<Value> {
        self.model.values.position(option, attribute).map(|position| self.value_at(position))
    }

    fn value_at(&self, position: usize) -> Value {
        let atom = self.model.values.atoms()[position];
        let origin = || self.text_origins.binary_search_by_key(&(position as u32), |&(position, _)| position).ok();
        Value::Atom(atom, if atom.is_number() { None } else { origin().map(|found| self.text_origins[found].1) })
    }

    pub(super) fn has_queues(&self) -> bool {
        !self.model.queues.attributes.is_empty()
    }

    pub(super) fn mark_totalled(&mut self, attribute: u32, spelling: Atom) {
        self.attribute_notes[attribute as usize].is_used = true;
        if !std::mem::replace(&mut self.attribute_notes[attribute as usize].is_totalled, true) {
            self.model.attribute_spellings[attribute as usize] = spelling;
            self.model.totalled.push(attribute);
        }
    }

    fn holdings_of(&self, attribute: u32) -> &[Holding] {
        if (attribute as usize) < self.holdings.len() { &self.holdings[attribute as usize] } else { &[] }
    }

    /// The options that have the attribute, each with the position of its value.
    pub(super) fn holders_of(&self, attribute: u32) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
        self.holdings_of(attribute).iter().flat_map(|&holding| self.model.values.holders(holding))
    }

    pub(super) fn holder_count(&self, attribute: u32) -> usize {
        self.holdings_of(attribute).iter().map(|&holding| self.model.values.holders(holding).len()).sum()
    }

    /// Calls `visit` with each holder of an attribute, and its amount.
    fn each_amount(
        &self,
        mut holders: impl Iterator<Item = (u32, u32)>,
        span: Span,
        mut visit: impl FnMut(u32, Number) -> Option<()>,
    ) -> Result<()> {
        holders.try_for_each(|(option, position)| {
            let amount = match self.model.values.atoms()[position as usize].as_small() {
                Some(small) => small.into(),
                None => self.amount_at(option, position, span)?,
            };
            visit(option, amount).ok_or_else(|| self.too_large(span))
        })
    }

    fn amount_at(&self, option: u32, position: u32, span: Span) -> Result<Number> {
        let value = self.value_at(position as usize);
        self.as_number(&value, span).map_err(|error| match value {
            Value::Atom(_, None) => error.at(self.declaration_place(option).labelled("it comes from this option")),
            _ => error,
        })
    }

    pub(super) fn total(&mut self, attribute: u32, reference: &Reference) -> Result<Linear> {
        self.mark_totalled(attribute, self.atoms[reference.name.word].name);
        self.amounts(attribute, reference.span)
    }

    pub(super) fn amounts(&mut self, attribute: u32, span: Span) -> Result<Linear> {
        let (members, values) = (self.group_members(span)?, &self.model.values);
        let count = members.as_ref().map_or_else(|| self.holder_count(attribute), Vec::len);
        let mut total =
            Linear { options: Vec::with_capacity(count), coefficients: Vec::with_capacity(count), ..Linear::default() };
        let is_small = |(_, position): (u32, u32)| values.atoms()[position as usize].as_small().is_some();
        let is_plain = members.is_none() && !self.model.has_steps() && self.holders_of(attribute).all(is_small);
        let add = |option, amount| total.add_term(option, self.model.per_step(option, amount)?);
        let holding = |option: u32| Some((option, values.position(option, attribute)? as u32));
        match members {
            Some(members) => self.each_amount(members.into_iter().filter_map(holding), span, add)?,
            None if is_plain => self.holders_of(attribute).for_each(|(option, position)| {
                if let Some(amount) = values.atoms()[position as usize].as_small().filter(|&amount| amount != 0) {
                    total.options.push(option);
                    total.coefficients.push(amount.into());
                }
            }),
            None => self.each_amount(self.holders_of(attribute), span, add)?,
        }
        self.spend(count, span)?;
        self.add_misses(&mut total, attribute, span).map(|()| total)
    }

    /// Indexes the attributes and lays out the queues, now that all options are known.
    pub(super) fn finish_declarations(&mut self) -> Result<()> {
        self.holdings = self.model.values.holdings(self.model.attributes.len());

        let queues = self.model.queues.attributes.clone();
        let span_of =
            |compiler: &Self, queue: u32| compiler.attribute_notes[queue as usize].resource.unwrap_or_default();
        let mut common = Linear::default();
        for &queue in &queues {
            self.each_amount(self.holders_of(queue), span_of(self, queue), |_, duration| {
                common
                    .share_denominator(duration.denominator())
                    .filter(|_| common.denominator < MAX_MAGNITUDE)
                    .map(drop)
            })?;
        }
        self.model.queues.ticks_per_unit = common.denominator;
        let mut is_queued = vec![false; if queues.is_empty() { 0 } else { self.model.option_count() }];
        for &queue in &queues {
            let mut jobs = Vec::new();
            self.each_amount(self.holders_of(queue), span_of(self, queue), |option, duration| {
                jobs.push(Job { option, ticks: duration.times(Number::whole(common.denominator)?)?.numerator() });
                Some(())
            })?;
            for job in &jobs {
                self.check_job(job, std::mem::replace(&mut is_queued[job.option as usize], true))?;
            }
            jobs.sort_by_key(|job| job.ticks);
            self.model.queues.longest_finish =
                self.longest_finish(&jobs).ok_or_else(|| self.too_large(span_of(self, queue)))?;
            self.model.queues.jobs.push(jobs);
        }
        Ok(())
    }

    fn check_job(&self, job: &Job, is_queued_already: bool) -> Result<()> {
        let (problem, hint) = match (job.ticks < 0, is_queued_already) {
            (true, _) => ("has a negative duration", "give it a duration of 0 or more"),
            (_, true) => ("uses two queues", "declare one option for each queue, and `choose one` of them"),
            _ if self.model.step(job.option) != Number::ONE
                || self.model.most_taken[job.option as usize] == ENDLESS =>
            {
                ("is in a queue, which serves a known number of whole turns", "give it `up to N`, and no `step`")
            }
            _ => return Ok(()),
        };
        let message = format!("`{}` {problem}", self.model.option_name(job.option));
        Err(Diagnostic::error(message).at(self.declaration_place(job.option)).hint(hint))
    }

    /// The running bound on the sum of finishing times, with one more queue counted in.
    fn longest_finish(&self, jobs: &[Job]) -> Option<i128> {
        let most = |job: &Job| i128::from(self.model.most_taken[job.option as usize]);
        let load = jobs.iter().try_fold(0_i128, |load, job| load.checked_add(job.ticks.checked_mul(most(job))?))?;
        let sum = load.checked_mul(jobs.iter().map(most).sum())?.checked_add(self.model.queues.longest_finish)?;
        (sum < MAX_MAGNITUDE).then_some(sum)
    }

    /// Warns of attributes that look like slips for a resource, and of resources that nothing uses.
    pub(super) fn warn_of_stray_attributes(&mut self) {
        const MOST_COMPARED: usize = 200;
        let mut resources: Vec<u32> = self.model.resources.iter().map(|resource| resource.attribute).collect();
        resources.dedup();
        resources.truncate(MOST_COMPARED);
        let is_stray = |&attribute: &u32| {
            !self.attribute_notes[attribute as usize].is_used && !self.holdings_of(attribute).is_empty()
        };
        let strays: Vec<u32> = self.model.attributes.ids().filter(is_stray).take(MOST_COMPARED).collect();
        let mut explained = Vec::new();
        for stray in strays {
            let (model, name) = (&self.model, self.model.attribute_name(stray));
            let is_keyed = !model.attributes.keys(stray).is_empty();
            let sibling = || {
                resources
                    .iter()
                    .find(|&&other| is_keyed && model.attributes.head(other) == model.attributes.head(stray))
            };
            let near = nearest(&name, resources.iter().map(|&resource| model.attribute_name(resource)));
            // Two columns may well have similar names, but not one in place of the other.
            let holder = self.holders_of(stray).next().map_or(0, |(option, _)| option);
            let lacked = model
                .totalled
                .iter()
                .take(MOST_COMPARED)
                .filter(|&&other| !is_keyed && model.value(holder, other).is_none());
            let near = near.or_else(|| nearest(&name, lacked.map(|&other| model.attribute_name(other))));
            let Some(resource) = near.or_else(|| sibling().map(|&other| model.attribute_name(other))) else { continue };
            let warning =
                Diagnostic::warning(format!("nothing uses the attribute `{name}`")).at(self.attribute_place(stray));
            self.warn(|_| Some(warning.hint(format!("did you mean `{resource}`?"))));
            explained.push(resource);
        }
        for resource in resources {
            let name = self.model.attribute_name(resource);
            let is_unused = self.holdings_of(resource).is_empty()
                && !self.is_added_by_misses(resource)
                && self.model.attributes.keys(resource).is_empty();
            if is_unused && !explained.contains(&name) && !self.inputs.is_draft {
                let note = &self.attribute_notes[resource as usize];
                let span = note.resource.unwrap_or(note.span);
                let warning =
                    Diagnostic::warning(format!("no option has the attribute `{name}`, so its total is always 0"));
                self.warn(|compiler| {
                    Some(
                        warning
                            .at(compiler.source.place(span))
                            .hint("name the resource after a column or an attribute"),
                    )
                });
            }
        }
    }
}
