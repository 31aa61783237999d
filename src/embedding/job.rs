//! A run or a scan on a thread of its own, so that its caller can show progress and hear Ctrl-C.

use super::order::Order;
use super::solved::{Display, Solved};
use crate::campaign::scan;
use crate::expression::until_a_call_fails;
use crate::report;
use crate::run::{self, Audience, on_threads};
use crate::solver::Progress;
use crate::store::folder;
use crate::suite::options::Options;
use crate::text::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Reading an expression recurses, and some systems give a thread little room.
const STACK_BYTES: usize = 16 << 20;

/// One run, or one for each value of a scan.
pub struct Finished {
    pub runs: Vec<Solved>,
    pub scan: Option<Display>,
}

#[derive(Default)]
struct Mailbox {
    progress: Mutex<Option<Progress>>,
    warnings: Mutex<Vec<String>>,
    stop: AtomicBool,
}

fn locked<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Audience for Mailbox {
    fn progress(&self, progress: &Progress) {
        *locked(&self.progress) = Some(progress.clone());
    }

    fn warn(&self, text: &str) {
        locked(&self.warnings).push(text.into());
    }

    fn interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// Only a saved run has figures, so one that is not to be kept is saved for a moment.
fn solve(order: &Order, options: Options, audience: &Mailbox) -> Result<Finished, Error> {
    let prepared = order.prepare(&options)?;
    let moment = options.out.is_none().then(tempfile::tempdir).and_then(Result::ok);
    let out = options.out.clone().or(moment.as_ref().map(|folder| folder.path().into()));
    let outcome = run::run(&prepared, &Options { out: out.clone(), ..options }, audience)?;
    let figures =
        out.map(|out| folder::read_figures(&out.join(&prepared.suite.name))).transpose()?;
    let figures = figures.map(|file| file.figures).unwrap_or_default();
    Ok(Finished { runs: vec![Solved::new(outcome, figures)], scan: None })
}

fn follow(
    order: &Order,
    (constant, values): &(String, Vec<f64>),
    options: &Options,
    audience: &Mailbox,
) -> Result<Finished, Error> {
    let scan = order.with_suite(|source, suite| {
        scan::follow(source, suite, constant, values, options, audience)
    })?;
    options.out.iter().try_for_each(|out| report::scan::draw(&scan, out).map(drop))?;
    let display = Display::of_scan(&scan);
    let runs = scan.points.into_iter().map(|point| Solved::new(point.outcome, Vec::new()));
    Ok(Finished { runs: runs.collect(), scan: Some(display) })
}

/// A run has threads of its own, but the checking and planning before it do not.
fn carry_out(order: &Order, audience: &Mailbox) -> Result<Finished, Error> {
    let options = order.options()?;
    until_a_call_fails(|| {
        on_threads(options.threads, || match &order.vary {
            Some(vary) => follow(order, vary, &options, audience),
            None => solve(order, options, audience),
        })
    })?
}

pub struct Job {
    mailbox: Arc<Mailbox>,
    end: Mutex<Receiver<Result<Finished, Error>>>,
}

impl Job {
    pub fn start(order: Order) -> Result<Self, Error> {
        let (mailbox, (sender, end)) = (Arc::new(Mailbox::default()), channel());
        let audience = mailbox.clone();
        // Nobody may be waiting any more.
        let work = move || drop(sender.send(carry_out(&order, &audience)));
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        thread.map_err(|error| Error::Other(format!("cannot start a thread: {error}")))?;
        Ok(Self { mailbox, end: Mutex::new(end) })
    }

    /// None if it is still going on after this time.
    pub fn wait(&self, time: Duration) -> Result<Option<Finished>, Error> {
        match locked(&self.end).recv_timeout(time) {
            Ok(end) => end.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Err(Error::Other("the run ended without a result".into()))
            }
        }
    }

    /// The share that is done, and a few words on where it stands.
    pub fn progress(&self) -> Option<(f64, String)> {
        locked(&self.mailbox.progress)
            .as_ref()
            .map(|progress| (progress.fraction, progress.to_string()))
    }

    /// Those since the last call.
    pub fn warnings(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.mailbox.warnings))
    }

    /// Asks it to save itself and end.
    pub fn stop(&self) {
        self.mailbox.stop.store(true, Ordering::Relaxed);
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.stop();
    }
}
