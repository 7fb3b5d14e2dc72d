//! Dates, times and durations as people and spreadsheets write them.

use time::{Date, Month};

const SECOND: i64 = 1_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// In milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Moment {
    /// Since the start of Julian day 0, which was a Monday.
    Date(i64),
    /// A time of day, or a duration.
    Time(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a text can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MomentReadings {
    One(Moment),
    /// By [`DateOrder`]. With points between the parts, the day is first unless something says otherwise.
    ByOrder {
        readings: [Option<Moment>; 2],
        has_points: bool,
    },
}

impl Moment {
    pub const PER_MINUTE: i64 = MINUTE;
    pub const PER_DAY: i64 = DAY;
}

pub(crate) fn read_moment(text: &str) -> Option<MomentReadings> {
    if text.len() > 60 || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let text = text.trim().to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
    if let Some(length) = clock(&text).or_else(|| with_units(&text)) {
        return Some(MomentReadings::One(Moment::Time(length)));
    }
    let Some(colon) = text.find(':') else { return date(&text, 0) };
    let (day, time) = text.split_at(text[..colon].rfind([' ', 't'])?);
    date(day, clock(time[1..].trim_end_matches('z')).filter(|time| (0..=DAY).contains(time))?)
}

fn digits(text: &str, most: usize) -> Option<i64> {
    (text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

/// `7:30`, `100:00:05.5`, `9 am`.
fn clock(text: &str) -> Option<i64> {
    if let Some(length) = text.strip_prefix('-').filter(|length| !length.starts_with('-')) {
        return clock(length).map(|length| -length);
    }
    let half = [("am", 0), ("pm", 12)].into_iter().find_map(|(mark, hours)| Some((text.strip_suffix(mark)?, hours)));
    let mut parts = half.map_or(text, |(time, _)| time.trim_end()).split(':');
    let (hours, minutes, seconds) = (digits(parts.next()?, 7)?, parts.next(), parts.next().unwrap_or("00"));
    let (seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    let sixtieths = |part: &str| digits(part, 2).filter(|&count| count < 60 && part.len() == 2);
    let (hours, minutes) = match half {
        Some((_, after)) => ((1..=12).contains(&hours).then_some(hours % 12 + after)?, minutes.unwrap_or("00")),
        None => (hours, minutes?),
    };
    let milliseconds =
        digits(fraction, 9).and(digits(&format!("{fraction:0<3.3}"), 3)).filter(|_| parts.next().is_none())?;
    Some(hours * HOUR + sixtieths(minutes)? * MINUTE + sixtieths(seconds)? * SECOND + milliseconds)
}

/// `1h 30min`, `7h30`, `45 min`, and ISO's `PT7H30M`.
fn with_units(text: &str) -> Option<i64> {
    let mut rest = text.strip_prefix("pt").unwrap_or(text);
    let (mut total, mut last) = (0, i64::MAX);
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        let after = after.trim_start();
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len()));
        // Alone, `5m` and `3s` are as likely to be metres and sizes.
        let is_clear = last != i64::MAX || text.starts_with("pt");
        let size = match unit {
            "h" | "hr" | "hrs" | "hour" | "hours" => HOUR,
            "min" | "mins" | "minute" | "minutes" => MINUTE,
            "m" if is_clear => MINUTE,
            "" if last == HOUR => MINUTE,
            "s" | "sec" if is_clear => SECOND,
            _ => return None,
        };
        (total, last, rest) = (total + digits(count, 7)? * size, (size < last).then_some(size)?, after.trim_start());
    }
    (last != i64::MAX).then_some(total)
}

fn date(text: &str, time: i64) -> Option<MomentReadings> {
    let place_in = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let mut words: Vec<&str> = text.split([' ', '/', '-', '.', ',']).filter(|word| !word.is_empty()).collect();
    if words.first().is_some_and(|first| place_in(&WEEKDAYS, first).is_some()) {
        words.remove(0);
    }
    let named = |word: &str| place_in(&MONTHS, word).map(|month| month as i64 + 1);
    let day =
        |word: &str| digits(["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word), 2);
    let year = |word: &str| match (digits(word, 4)?, word.len()) {
        (year, 4) => Some(year),
        (year, 2) => Some(year + if year < 70 { 2000 } else { 1900 }),
        _ => None,
    };
    let moment = |year: i64, month: i64, day: i64| {
        let date = Date::from_calendar_date(year as i32, Month::try_from(month as u8).ok()?, day as u8).ok()?;
        Some(Moment::Date(i64::from(date.to_julian_day()) * DAY + time))
    };
    let one = match words[..] {
        [month, last] if last.len() == 4 => moment(year(last)?, named(month)?, 1),
        [first, month, last]
            if first.len() == 4
                && let Some(year) = year(first) =>
        {
            moment(year, named(month).or(digits(month, 2))?, day(last)?)
        }
        [first, month, last] if let Some(month) = named(month) => moment(year(last)?, month, day(first)?),
        [month, second, last] if let Some(month) = named(month) => moment(year(last)?, month, day(second)?),
        [first, second, last] => {
            let has_points = text.contains('.');
            // `1.2.10` is a version, and `10-11-12` could start with any of its parts.
            let is_date =
                last.len() == 4 || text.contains('/') || (has_points && first.len() == 2 && second.len() == 2);
            let (first, second, year) = (digits(first, 2)?, digits(second, 2)?, year(last).filter(|_| is_date)?);
            let readings = [moment(year, second, first), moment(year, first, second)];
            return (readings != [None; 2]).then_some(MomentReadings::ByOrder { readings, has_points });
        }
        _ => None,
    };
    one.map(MomentReadings::One)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_moment_agree() {
        for spellings in [
            &["2027-03-04", "2027/3/4", "4 Mar 2027", "Thu, March 4th, 2027", "04-Mar-27", "2027-03-04T00:00:00Z"][..],
            &["2027-03-04 21:05", "4 March 2027 9:05 PM", "2027-03-04T21:05:00.000"],
            &["7:30", "07:30:00", "7:30 a.m.", "7h30", "7 h 30 min", "450 min", "PT7H30M"],
            &["0:00", "12 am"],
        ] {
            assert!(matches!(read_moment(spellings[0]), Some(MomentReadings::One(_))), "{}", spellings[0]);
            spellings.iter().for_each(|text| assert_eq!(read_moment(text), read_moment(spellings[0]), "{text}"));
        }
    }

    #[test]
    fn day_and_month_can_swap() {
        let [march, april] = ["2027-03-04", "2027-04-03"].map(|text| match read_moment(text) {
            Some(MomentReadings::One(moment)) => Some(moment),
            _ => None,
        });
        assert_eq!(
            read_moment("4/3/2027"),
            Some(MomentReadings::ByOrder { readings: [march, april], has_points: false })
        );
    }

    #[test]
    fn other_texts_are_no_moments() {
        for text in
            ["2027-02-30", "13/13/2027", "1.2.10", "7:75", "3:1", "13 pm", "5m", "Room 12", "1-2-3", "é:1", "May 5"]
        {
            assert_eq!(read_moment(text), None, "{text}");
        }
    }
}
