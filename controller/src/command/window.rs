//! Part of a long list.

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Window {
    /// Leave out the first N
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    skip: usize,
    /// Show at most N
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

impl Window {
    pub(super) fn of<'a, T>(&self, all: &'a [T]) -> &'a [T] {
        let rest = all.get(self.skip..).unwrap_or_default();
        &rest[..self.limit.map_or(rest.len(), |limit| limit.min(rest.len()))]
    }

    pub(super) fn or_limit(self, usual: usize) -> Window {
        Window { limit: self.limit.or(Some(usual)), ..self }
    }

    /// A last line, if some are left out.
    pub(super) fn note<T>(&self, all: &[T]) -> String {
        let shown = self.of(all).len();
        if shown == all.len() { String::new() } else { format!("\n{shown} of {} shown", all.len()) }
    }
}
