//! Solves a large problem on a thread of its own, since one step of that can outlast a stop.
//!
//! When the budget is spent, the caller waits a moment and then answers with what it has heard. The thread ends at
//! its own next look at the budget.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::answer::{Answer, Found};
use super::{Budget, Problem, TooLarge};

/// With this many terms, presolving or setting up the relaxation takes about a tenth of a second.
pub(super) const LARGE: usize = 300_000;
const POLL: Duration = Duration::from_millis(10);
const GRACE: Duration = Duration::from_millis(80);

enum Message {
    Progress(Option<i128>, i128),
    Plan(Vec<i64>),
    End(Result<Answer, TooLarge>),
}

pub(super) fn solve(
    problem: &Problem,
    budget: Budget,
    solver: impl FnOnce(Budget) -> Result<Answer, TooLarge> + Send + 'static,
) -> Result<Answer, TooLarge> {
    let ((sender, messages), (heard, may_go_on)) = (mpsc::channel(), mpsc::channel());
    let (cancel, Budget { deadline, threads, most_nodes, .. }) = (Arc::new(AtomicBool::new(false)), budget);
    let own_cancel = cancel.clone();
    let thread = std::thread::spawn(move || {
        // It waits for the watcher, so that a stop at the gap comes at the same point on every run.
        let watcher = |best, bound| _ = sender.send(Message::Progress(best, bound)).map(|()| may_go_on.recv());
        let teller = |counts: &[i64]| _ = sender.send(Message::Plan(counts.to_vec()));
        let budget = Budget {
            most_nodes,
            watcher: Some(&watcher),
            teller: Some(&teller),
            ..Budget::new(deadline, &own_cancel, threads)
        };
        _ = sender.send(Message::End(solver(budget)));
    });
    let (mut best, mut bound, mut stopped) = (None, problem.loose_bound(), None);
    while stopped.is_none_or(|at: Instant| at.elapsed() < GRACE) {
        let message = messages.recv_timeout(POLL);
        let is_waiting = matches!(message, Ok(Message::Progress(..)));
        match message {
            Ok(Message::End(answer)) => return answer,
            Ok(Message::Progress(value, latest)) => {
                bound = bound.min(latest);
                budget.report(value, latest);
            }
            Ok(Message::Plan(counts)) => {
                budget.tell(&counts);
                let found = Found { value: problem.value(&counts), counts };
                best = best.into_iter().chain([found]).max_by_key(|found| found.value);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(thread.join().expect_err("it sent no answer"))
            }
        }
        if budget.is_spent() {
            cancel.store(true, Ordering::Relaxed);
            stopped.get_or_insert_with(Instant::now);
        }
        if is_waiting {
            _ = heard.send(());
        }
    }
    Ok(Answer::stopped(best, bound))
}
