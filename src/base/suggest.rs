//! Finding the name that a user probably meant.

use super::Diagnostic;

const LONGEST_NAME: usize = 200;
const MOST_CANDIDATES: usize = 200_000;

/// The candidate closest to `wanted`, if it is close enough to be a slip. Case and spaces count for nothing.
pub(crate) fn nearest<S: AsRef<str>>(wanted: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    let plain = |name: &str| -> String {
        name.chars().filter(|c| !c.is_whitespace()).take(LONGEST_NAME).flat_map(char::to_lowercase).collect()
    };
    let target = plain(wanted);
    let allowed = (target.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| candidate.as_ref() != wanted)
        .filter_map(|candidate| {
            let other = plain(candidate.as_ref());
            let distance = (other.len().abs_diff(target.len()) <= 2 * allowed)
                .then(|| strsim::osa_distance(&target, &other))
                .filter(|&distance| distance <= allowed && distance < target.chars().count())?;
            Some((distance, candidate))
        })
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate.as_ref().to_owned())
}

/// A hint that names the nearest candidate.
pub(crate) fn did_you_mean<S: AsRef<str>>(wanted: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    nearest(wanted, candidates).map(|name| format!("did you mean `{name}`?"))
}

/// The error for an option's name, typed outside a scenario, that matches none of these.
pub(crate) fn unknown_option(typed: &str, options: impl Iterator<Item = String> + Clone) -> Diagnostic {
    let bare = |name: &str| name.replace('"', "");
    let by_spelling = nearest(&bare(typed), options.clone().map(|name| bare(&name)));
    let by_key = || options.clone().find(|name| bare(name).ends_with(&format!("[{}]", bare(typed))));
    let hint = match by_spelling.or_else(by_key) {
        Some(name) => Some(format!("did you mean `{name}`?")),
        None => options.clone().next().map(|example| format!("options are written like `{example}`")),
    };
    Diagnostic::error(format!("there is no option `{typed}`")).maybe_hint(hint)
}
