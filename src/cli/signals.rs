//! Ctrl-C, SIGTERM and hangups.

use super::Exit;
use crate::run::TIME_TO_STOP;
use std::io::Write;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// When the first signal came.
static FIRST: OnceLock<Instant> = OnceLock::new();
/// Signals this close are one request. GNU `timeout` signals a process and then its group, and a sweep passes on a
/// Ctrl-C that its workers have had already.
const SAME_REQUEST: Duration = Duration::from_secs(2);

/// How long a command may take to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    /// It may be deep in a computation that never looks up, and loses no more than that if it is cut short.
    Limited,
    /// It only waits for other processes, and must see to them first.
    Unlimited,
}

fn end_now(reason: &str) -> ! {
    writeln!(std::io::stderr(), "{reason}. --resume goes on from the last checkpoint, if any").ok();
    std::process::exit(Exit::Interrupted as i32)
}

fn on_signal(patience: Patience) {
    let is_first = FIRST.set(Instant::now()).is_ok();
    if is_first && patience == Patience::Limited {
        std::thread::spawn(|| {
            std::thread::sleep(TIME_TO_STOP);
            end_now("ended without waiting for the work in hand")
        });
    } else if FIRST.get().is_some_and(|first| first.elapsed() > SAME_REQUEST) {
        end_now("ended at the second request")
    }
}

/// The first signal asks the command to save its work and stop, and a later one ends the process.
pub fn catch(patience: Patience) -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(move || on_signal(patience))?;
    #[cfg(unix)]
    catch_termination();
    Ok(())
}

/// Treats SIGTERM and SIGHUP as Ctrl-C, unless the process was started with them ignored, as by `nohup`.
/// ctrlc's own `termination` feature would override that.
#[cfg(unix)]
fn catch_termination() {
    // SAFETY: zeros are a valid `sigaction`, and a null pointer only leaves the action as it is.
    let action_on = |signal| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action
    };
    let on_ctrl_c = action_on(libc::SIGINT);
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        if action_on(signal).sa_sigaction != libc::SIG_IGN {
            // SAFETY: the action is one that is installed already.
            unsafe { libc::sigaction(signal, &on_ctrl_c, std::ptr::null_mut()) };
        }
    }
}

pub fn interrupted() -> bool {
    FIRST.get().is_some()
}
