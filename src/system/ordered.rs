//! Parallel work whose results are consumed in the order that the jobs were taken.
//!
//! Every thread does whatever is ready: it feeds a finished result to a lane, or takes the next
//! job. Each lane sees every result, in order; different lanes run at the same time.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::mutex::{lock, unshare};
use super::stop;
use crate::{Error, Result};

/// The results that may wait for each thread: enough that a slow job stalls no other, and little memory.
const RESULTS_A_THREAD: usize = 4;

struct Seat<'a, L> {
    /// The number of the job whose result it needs next.
    next: usize,
    /// `None` while a thread has it.
    lane: Option<&'a mut L>,
}

/// A lane that has been taken from its seat, and the results that it needs next.
struct Delivery<'a, T, L> {
    seat: usize,
    lane: Option<&'a mut L>,
    first: usize,
    results: Vec<Arc<T>>,
}

/// The earliest job that failed, so that the error does not depend on timing.
struct Failure {
    job: usize,
    error: Error,
}

struct Board<'a, T, L> {
    /// The results from job number `first` on; `None` while a job is still being worked on.
    results: VecDeque<Option<Arc<T>>>,
    first: usize,
    /// The first job that is not finished.
    unfinished: usize,
    seats: Vec<Seat<'a, L>>,
    taking: bool,
    exhausted: bool,
    failure: Option<Failure>,
    panicked: bool,
}

impl<'a, T, L> Board<'a, T, L> {
    fn new(lanes: &'a mut [L]) -> Self {
        Self {
            results: VecDeque::new(),
            first: 0,
            unfinished: 0,
            seats: lanes.iter_mut().map(|lane| Seat { next: 0, lane: Some(lane) }).collect(),
            taking: false,
            exhausted: false,
            failure: None,
            panicked: false,
        }
    }

    fn fail(&mut self, job: usize, error: Error) {
        if self.failure.as_ref().is_none_or(|earlier| job < earlier.job) {
            self.failure = Some(Failure { job, error });
        }
    }

    /// That for the lane which is furthest behind, if it has at least so many results waiting.
    fn next_delivery(&mut self, least: usize) -> Option<Delivery<'a, T, L>> {
        let free = self.seats.iter_mut().enumerate().filter(|(_, seat)| seat.lane.is_some());
        let (index, seat) =
            free.min_by_key(|(_, seat)| seat.next).filter(|(_, seat)| seat.next + least <= self.unfinished)?;
        let results =
            self.results.range(seat.next - self.first..self.unfinished - self.first).flatten().cloned().collect();
        Some(Delivery { seat: index, lane: seat.lane.take(), first: seat.next, results })
    }

    /// Gives a lane back its seat, and lets go of the results that every lane has now had.
    fn delivered(&mut self, delivery: &mut Delivery<'a, T, L>, outcome: std::result::Result<(), Failure>) {
        let seat = &mut self.seats[delivery.seat];
        seat.next += delivery.results.len();
        seat.lane = delivery.lane.take();

        let first = self.seats.iter().map(|seat| seat.next).min().unwrap_or(self.first);
        self.results.drain(..first - self.first);
        self.first = first;
        if let Err(Failure { job, error }) = outcome {
            self.fail(job, error);
        }
    }

    /// Notes what came of taking a job, and gives the job if there was one.
    fn taken<J>(&mut self, number: usize, job: Result<Option<J>>) -> Option<J> {
        self.taking = false;
        match job {
            Ok(Some(job)) => {
                self.results.push_back(None);
                return Some(job);
            }
            Ok(None) => self.exhausted = true,
            Err(error) => self.fail(number, error),
        }
        None
    }

    fn worked(&mut self, job: usize, result: Result<T>) {
        match result {
            Ok(result) => self.results[job - self.first] = Some(Arc::new(result)),
            Err(error) => self.fail(job, error),
        }
        while self.results.get(self.unfinished - self.first).is_some_and(Option::is_some) {
            self.unfinished += 1;
        }
    }
}

impl<T, L> Delivery<'_, T, L> {
    fn make(&mut self, consume: impl Fn(&mut L, &T) -> Result<()>) -> std::result::Result<(), Failure> {
        let Some(lane) = &mut self.lane else { return Ok(()) };
        (self.first..)
            .zip(&self.results)
            .try_for_each(|(job, result)| consume(lane, result).map_err(|error| Failure { job, error }))
    }
}

/// Wakes the other threads if this one unwinds, so that none waits for it for ever.
struct Alarm<'a, 'b, T, L> {
    board: &'a Mutex<Board<'b, T, L>>,
    changed: &'a Condvar,
}

impl<T, L> Drop for Alarm<'_, '_, T, L> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.board).panicked = true;
            self.changed.notify_all();
        }
    }
}

/// Takes jobs from `take` one at a time, does `work` on them in parallel and gives each result to
/// each lane. `scratch` makes what a thread keeps from job to job.
///
/// None of these may wait for rayon: its thread could then take up a worker that waits for the very job it has left.
pub fn run<S, J, T: Send + Sync, L: Send>(
    scratch: impl Fn() -> S + Sync,
    take: impl FnMut(&mut S) -> Result<Option<J>> + Send,
    work: impl Fn(&mut S, J) -> Result<T> + Sync,
    lanes: &mut [L],
    consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let bundle = lanes.len().div_ceil(2).max(1);
    let board = Mutex::new(Board::new(lanes));
    let take = Mutex::new(take);
    let changed = Condvar::new();

    let worker = || {
        let _alarm = Alarm { board: &board, changed: &changed };
        let mut scratch = scratch();
        let mut state = lock(&board);
        while state.failure.is_none() && !state.panicked {
            let may_take = !state.exhausted && !state.taking && state.results.len() < RESULTS_A_THREAD * threads;
            // With many lanes, results go in bundles, or the threads would mostly queue for the board.
            if let Some(mut delivery) = state.next_delivery(if may_take { bundle } else { 1 }) {
                drop(state);
                let outcome = delivery.make(&consume);
                lock(&board).delivered(&mut delivery, outcome);
                changed.notify_all();
                // The last lane to have a result frees it, and nobody need wait for that.
                drop(delivery);
                state = lock(&board);
                continue;
            } else if may_take {
                let number = state.first + state.results.len();
                state.taking = true;
                drop(state);
                let job = stop::check().and_then(|()| lock(&take)(&mut scratch));
                state = lock(&board);
                if let Some(job) = state.taken(number, job) {
                    drop(state);
                    changed.notify_all();
                    let result = work(&mut scratch, job);
                    state = lock(&board);
                    state.worked(number, result);
                }
            } else if state.exhausted && state.results.is_empty() {
                break;
            } else {
                state = changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            changed.notify_all();
        }
    };
    rayon::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| worker());
        }
        worker();
    });
    unshare(board).failure.map_or(Ok(()), |failure| Err(failure.error))
}

/// Does `work` on the items in parallel and gives the results to `consume` in order.
pub fn map<J, T: Send + Sync>(
    mut items: impl Iterator<Item = J> + Send,
    work: impl Fn(J) -> Result<T> + Sync,
    consume: impl FnMut(&T) -> Result<()> + Send,
) -> Result<()> {
    run(|| (), |()| Ok(items.next()), |(), item| work(item), &mut [consume], |consume, result| consume(result))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_four_threads<T: Send>(job: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(job)
    }

    #[test]
    fn every_lane_sees_every_result_in_order() {
        let mut lanes = vec![Vec::new(); 3];
        let mut jobs = 0..5000;
        let push = |lane: &mut Vec<i32>, result: &i32| {
            lane.push(*result);
            Ok(())
        };
        on_four_threads(|| run(|| (), |()| Ok(jobs.next()), |(), job| Ok(job * 2), &mut lanes, push)).unwrap();
        assert_eq!(lanes, vec![(0..5000).map(|job| job * 2).collect::<Vec<_>>(); 3]);
    }

    #[test]
    fn the_earliest_failure_is_reported() {
        let work = |job: u32| if job >= 70 { Err(Error::usage(job)) } else { Ok(job) };
        for _ in 0..50 {
            assert_eq!(on_four_threads(|| map(0..200, work, |_| Ok(()))).unwrap_err().to_string(), "70");
        }
    }
}
