//! Parallel work whose results are consumed in the order that the jobs were taken.
//!
//! A lane is one consumer of the results. Each lane receives every result in order, and different lanes run at the
//! same time. Each thread either delivers finished results to a lane or takes the next job.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::mutex::{lock, unshare};
use super::stop;
use crate::{Error, Result};

/// How many results may wait, per thread. This is enough that a slow job delays no other, and needs little memory.
const RESULTS_PER_THREAD: usize = 4;

struct LaneSlot<'a, L> {
    /// The number of the job whose result it needs next.
    next: usize,
    /// `None` while a thread is delivering results to the lane.
    lane: Option<&'a mut L>,
}

/// A lane that a thread has taken from its slot, and the results that it needs next.
struct Delivery<'a, T, L> {
    slot: usize,
    lane: Option<&'a mut L>,
    first: usize,
    results: Vec<Arc<T>>,
}

/// A job that failed. Only the earliest is kept, so that the error does not depend on timing.
struct Failure {
    job: usize,
    error: Error,
}

struct Schedule<'a, T, L> {
    /// The results from job number `first` on; `None` while a job is still being finished on.
    results: VecDeque<Option<Arc<T>>>,
    first: usize,
    /// The first job that is not finished.
    unfinished: usize,
    slots: Vec<LaneSlot<'a, L>>,
    taking: bool,
    exhausted: bool,
    failure: Option<Failure>,
    panicked: bool,
}

impl<'a, T, L> Schedule<'a, T, L> {
    fn new(lanes: &'a mut [L]) -> Self {
        Self {
            results: VecDeque::new(),
            first: 0,
            unfinished: 0,
            slots: lanes.iter_mut().map(|lane| LaneSlot { next: 0, lane: Some(lane) }).collect(),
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

    /// Starts a delivery to the free lane that is furthest behind, if at least `least` results are waiting for it.
    fn next_delivery(&mut self, least: usize) -> Option<Delivery<'a, T, L>> {
        let free = self.slots.iter_mut().enumerate().filter(|(_, slot)| slot.lane.is_some());
        let (index, slot) =
            free.min_by_key(|(_, slot)| slot.next).filter(|(_, slot)| slot.next + least <= self.unfinished)?;
        let results =
            self.results.range(slot.next - self.first..self.unfinished - self.first).flatten().cloned().collect();
        Some(Delivery { slot: index, lane: slot.lane.take(), first: slot.next, results })
    }

    /// Puts a lane back in its slot, and drops the results that every lane has now received.
    fn delivered(&mut self, delivery: &mut Delivery<'a, T, L>, outcome: std::result::Result<(), Failure>) {
        let slot = &mut self.slots[delivery.slot];
        slot.next += delivery.results.len();
        slot.lane = delivery.lane.take();

        let first = self.slots.iter().map(|slot| slot.next).min().unwrap_or(self.first);
        self.results.drain(..first - self.first);
        self.first = first;
        if let Err(Failure { job, error }) = outcome {
            self.fail(job, error);
        }
    }

    /// Records the outcome of taking a job, and returns the job if there was one.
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

    fn finished(&mut self, job: usize, result: Result<T>) {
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
    fn deliver(&mut self, consume: impl Fn(&mut L, &T) -> Result<()>) -> std::result::Result<(), Failure> {
        let Some(lane) = &mut self.lane else { return Ok(()) };
        (self.first..)
            .zip(&self.results)
            .try_for_each(|(job, result)| consume(lane, result).map_err(|error| Failure { job, error }))
    }
}

/// Wakes the other threads if this one panics, so that none waits for it for ever.
struct WakeOnPanic<'a, 'b, T, L> {
    schedule: &'a Mutex<Schedule<'b, T, L>>,
    changed: &'a Condvar,
}

impl<T, L> Drop for WakeOnPanic<'_, '_, T, L> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.schedule).panicked = true;
            self.changed.notify_all();
        }
    }
}

/// Takes jobs from `take` one at a time, does `work` on them in parallel and gives each result to
/// each lane. `scratch` makes what a thread keeps from job to job.
///
/// None of these functions may wait for rayon. While it waits, rayon could start another of our workers on the same
/// thread. That worker would wait for the interrupted job, and neither would ever finish.
pub fn run<S, J, T: Send + Sync, L: Send>(
    scratch: impl Fn() -> S + Sync,
    take: impl FnMut(&mut S) -> Result<Option<J>> + Send,
    work: impl Fn(&mut S, J) -> Result<T> + Sync,
    lanes: &mut [L],
    consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let batch_size = lanes.len().div_ceil(2).max(1);
    let schedule = Mutex::new(Schedule::new(lanes));
    let take = Mutex::new(take);
    let changed = Condvar::new();

    let worker = || {
        let _wake_on_panic = WakeOnPanic { schedule: &schedule, changed: &changed };
        let mut scratch = scratch();
        let mut state = lock(&schedule);
        while state.failure.is_none() && !state.panicked {
            let may_take = !state.exhausted && !state.taking && state.results.len() < RESULTS_PER_THREAD * threads;
            // With many lanes, results are delivered in batches. Otherwise the threads would mostly wait for the lock.
            if let Some(mut delivery) = state.next_delivery(if may_take { batch_size } else { 1 }) {
                drop(state);
                let outcome = delivery.deliver(&consume);
                lock(&schedule).delivered(&mut delivery, outcome);
                changed.notify_all();
                // The last lane to receive a result frees it. The lock is not held, so no other thread waits for that.
                drop(delivery);
                state = lock(&schedule);
                continue;
            } else if may_take {
                let number = state.first + state.results.len();
                state.taking = true;
                drop(state);
                let job = stop::check().and_then(|()| lock(&take)(&mut scratch));
                state = lock(&schedule);
                if let Some(job) = state.taken(number, job) {
                    drop(state);
                    changed.notify_all();
                    let result = work(&mut scratch, job);
                    state = lock(&schedule);
                    state.finished(number, result);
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
    unshare(schedule).failure.map_or(Ok(()), |failure| Err(failure.error))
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
