//! A stable merge sort. The library's sort can neither fail nor bear a user's rule that is not a true order.

/// `is_ahead` says whether its first item must come before its second.
pub(super) fn sorted<T, E>(
    mut items: Vec<T>,
    is_ahead: &mut impl FnMut(&T, &T) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    if items.len() < 2 {
        return Ok(items);
    }
    let mut merged = Vec::with_capacity(items.len());
    let second = sorted(items.split_off(items.len() / 2), is_ahead)?;
    let mut first = sorted(items, is_ahead)?.into_iter().peekable();
    for item in second {
        while let Some(earlier) = first.peek()
            && !is_ahead(&item, earlier)?
        {
            merged.extend(first.next());
        }
        merged.push(item);
    }
    merged.extend(first);
    Ok(merged)
}
