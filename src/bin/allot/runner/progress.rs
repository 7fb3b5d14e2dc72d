//! A live line on the terminal, for work that takes over a second.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const QUIET_TIME: Duration = Duration::from_secs(1);

/// Runs `work`, which may set the line's message. Off a terminal there is no line.
pub(super) fn with_line<T>(work: impl FnOnce(Option<&ProgressBar>) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work(None);
    }
    let style = ProgressStyle::with_template("{prefix} {wide_msg}").expect("the template is valid");
    let (line, started) = (ProgressBar::hidden().with_style(style), Instant::now());
    let (working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let line = &line;
        scope.spawn(move || {
            let mut wait = QUIET_TIME;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                if wait == QUIET_TIME {
                    line.set_draw_target(ProgressDrawTarget::stderr());
                }
                line.set_prefix(format!("Solving, {:.1} s (Ctrl-C stops)", started.elapsed().as_secs_f64()));
                wait = Duration::from_millis(100);
            }
            line.finish_and_clear();
        });
        let result = work(Some(line));
        drop(working);
        result
    })
}
