//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use allot::Cancel;

use super::output::Exit;

#[derive(Clone, Default)]
pub(crate) struct Interrupt {
    pub cancel: Cancel,
    is_solving: Arc<AtomicBool>,
}

impl Interrupt {
    /// Ctrl-C stops a solve. At other times it ends the program, unless there is work to keep.
    pub fn install(keeps_running: bool) -> Interrupt {
        let interrupt = Interrupt::default();
        let shared = interrupt.clone();
        // Without a handler, Ctrl-C still ends the program.
        let _ = ctrlc::set_handler(move || {
            if !keeps_running && !shared.is_solving.load(Ordering::Relaxed) && !shared.cancel.is_cancelled() {
                std::process::exit(Exit::Stopped as i32);
            }
            shared.cancel.cancel();
        });
        interrupt
    }

    pub(super) fn while_solving<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_solving.store(true, Ordering::Relaxed);
        let result = work();
        self.is_solving.store(false, Ordering::Relaxed);
        result
    }
}
