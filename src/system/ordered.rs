//! Parallel work whose results are consumed in the order that the jobs were taken.
//!
//! Every thread does whatever is ready: it feeds a finished result to a lane, or takes the next
//! job. Each lane sees every result, in order; different lanes run at the same time.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::{lock, unshare};
use crate::{Error, Result};

struct Board<'a, T, L> {
    /// The results from job number `first` on; `None` while a job is still being worked on.
    results: VecDeque<Option<Arc<T>>>,
    first: usize,
    /// Each lane's next job number, and the lane itself unless a thread has it.
    lanes: Vec<(usize, Option<&'a mut L>)>,
    taking: bool,
    exhausted: bool,
    /// The earliest job that failed, so that the error does not depend on timing.
    failure: Option<(usize, Error)>,
    panicked: bool,
}

impl<'a, T, L> Board<'a, T, L> {
    fn fail(&mut self, number: usize, error: Error) {
        if self.failure.as_ref().is_none_or(|(earlier, _)| number < *earlier) {
            self.failure = Some((number, error));
        }
    }

    fn ready_lane(&mut self) -> Option<(usize, &'a mut L, Arc<T>)> {
        self.lanes.iter_mut().enumerate().find_map(|(index, (next, lane))| {
            let result = self.results.get(*next - self.first)?.as_ref()?;
            Some((index, lane.take()?, Arc::clone(result)))
        })
    }

    fn drop_consumed(&mut self) {
        while self.lanes.iter().all(|(next, _)| *next > self.first) {
            self.results.pop_front();
            self.first += 1;
        }
    }
}

/// Wakes the other threads if this one unwinds, so that none waits for it for ever.
struct Alarm<'a, 'b, T, L>(&'a Mutex<Board<'b, T, L>>, &'a Condvar);

impl<T, L> Drop for Alarm<'_, '_, T, L> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).panicked = true;
            self.1.notify_all();
        }
    }
}

/// Takes jobs from `take` one at a time, does `work` on them in parallel and gives each result to
/// each lane. `scratch` makes what a thread keeps from job to job.
pub fn run<S, J, T: Send + Sync, L: Send>(
    scratch: impl Fn() -> S + Sync,
    take: impl FnMut(&mut S) -> Result<Option<J>> + Send,
    work: impl Fn(&mut S, J) -> Result<T> + Sync,
    lanes: &mut [L],
    consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let board = Mutex::new(Board {
        results: VecDeque::new(),
        first: 0,
        lanes: lanes.iter_mut().map(|lane| (0, Some(lane))).collect(),
        taking: false,
        exhausted: false,
        failure: None,
        panicked: false,
    });
    let (take, changed) = (Mutex::new(take), Condvar::new());
    let worker = || {
        let _alarm = Alarm(&board, &changed);
        let mut scratch = scratch();
        let mut state = lock(&board);
        while state.failure.is_none() && !state.panicked {
            if let Some((index, lane, result)) = state.ready_lane() {
                drop(state);
                let outcome = consume(lane, &result);
                state = lock(&board);
                let number = state.lanes[index].0;
                state.lanes[index] = (number + 1, Some(lane));
                state.drop_consumed();
                outcome.unwrap_or_else(|error| state.fail(number, error));
            } else if !state.exhausted && !state.taking && state.results.len() < 4 * threads {
                let number = state.first + state.results.len();
                state.taking = true;
                drop(state);
                let job = lock(&take)(&mut scratch);
                state = lock(&board);
                state.taking = false;
                match job {
                    Ok(Some(job)) => {
                        state.results.push_back(None);
                        drop(state);
                        changed.notify_all();
                        let result = work(&mut scratch, job);
                        state = lock(&board);
                        let place = number - state.first;
                        match result {
                            Ok(result) => state.results[place] = Some(Arc::new(result)),
                            Err(error) => state.fail(number, error),
                        }
                    }
                    Ok(None) => state.exhausted = true,
                    Err(error) => state.fail(number, error),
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
        (1..threads).for_each(|_| scope.spawn(|_| worker()));
        worker();
    });
    unshare(board).failure.map_or(Ok(()), |(_, error)| Err(error))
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
