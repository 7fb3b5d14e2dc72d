mod conflict;
pub(crate) use conflict::conflict;
