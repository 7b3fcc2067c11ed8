//! Passing soundings through the nodes' queues into their hypotheses.

use super::fast_queue::{self, FastQueue};
use super::hypothesis::Hypotheses;
use super::propagation::{NodeSample, Propagation};
use super::queue::{Queue, Sample};
use crate::Sounding;

/// How many soundings go through each step together. They are few enough that their samples stay in the L1 cache.
const GROUP_SIZE: usize = 128;

pub(super) fn assimilate(propagation: &Propagation, soundings: &[Sounding], nodes: &mut [Hypotheses]) {
    if propagation.parameters.queue_length == fast_queue::LENGTH {
        with_fast_queues(propagation, soundings, nodes);
    } else {
        with_plain_queues(propagation, soundings, nodes);
    }
}

/// Works with queues of any length.
fn with_plain_queues(propagation: &Propagation, soundings: &[Sounding], nodes: &mut [Hypotheses]) {
    let parameters = propagation.parameters;
    let length = parameters.queue_length;
    let mut slots = vec![Sample::default(); nodes.len() * length];
    let mut lengths = vec![0; nodes.len()];

    for sounding in soundings.iter().filter(|sounding| sounding.tvu > 0.0) {
        propagation.to_all_nodes(sounding, |NodeSample { node, sample }| {
            let mut queue = Queue { slots: &mut slots[node * length..][..length], len: &mut lengths[node] };
            if let Some(released) = queue.push(sample, parameters.outlier_quotient) {
                nodes[node].assimilate(released, parameters);
            }
        });
    }

    for ((slots, len), node) in slots.chunks_exact_mut(length).zip(&mut lengths).zip(nodes) {
        Queue { slots, len }.flush(parameters.outlier_quotient, |sample| node.assimilate(sample, parameters));
    }
}

/// Works with queues of the default length. It does each step for many samples in turn, so that the processor can
/// overlap them.
fn with_fast_queues(propagation: &Propagation, soundings: &[Sounding], nodes: &mut [Hypotheses]) {
    let parameters = propagation.parameters;
    let mut queues = vec![FastQueue::EMPTY; nodes.len()];
    let mut samples = vec![NodeSample::default(); 4 * GROUP_SIZE];

    for group in soundings.chunks(GROUP_SIZE) {
        let filled = propagate_group(propagation, group, &mut samples);

        // The samples that the queues release overwrite those that have already been pushed.
        let mut released = 0;
        for index in 0..filled {
            let NodeSample { node, sample } = samples[index];
            if let Some(sample) = queues[node].push(sample, parameters.outlier_quotient) {
                samples[released] = NodeSample { node, sample };
                released += 1;
            }
        }

        for node_sample in &samples[..released] {
            nodes[node_sample.node].assimilate(node_sample.sample, parameters);
        }
    }

    for (queue, node) in queues.iter_mut().zip(nodes) {
        queue.with_plain_queue(|queue| {
            queue.flush(parameters.outlier_quotient, |sample| node.assimilate(sample, parameters))
        });
    }
}

/// Fills `samples` from its start, growing it if needed, and returns how many it wrote.
#[inline(always)]
fn propagate_group(propagation: &Propagation, soundings: &[Sounding], samples: &mut Vec<NodeSample>) -> usize {
    let allows_four_nodes = propagation.allows_four_nodes();
    let mut filled = 0;
    for sounding in soundings.iter().filter(|sounding| sounding.tvu > 0.0) {
        if allows_four_nodes && let Some(count) = propagation.to_four_nodes(sounding, &mut samples[filled..]) {
            filled += count;
            continue;
        }
        propagation.to_all_nodes(
            sounding,
            #[inline(always)]
            |node_sample| {
                if filled == samples.len() {
                    samples.resize(2 * filled, NodeSample::default());
                }
                samples[filled] = node_sample;
                filled += 1;
            },
        );
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cube::parameters::Parameters;
    use crate::{Extent, Settings, Spacing, Window};

    #[test]
    fn the_quick_assimilation_gives_the_bits_of_the_plain_one() {
        let parameters = Parameters::new(&Settings::default()).unwrap();
        // Some soundings are on nodes and cell edges. The deep ones reach beyond the four nodes round them.
        let sounding = |n: i32| {
            let wave = f64::from(n).sin();
            let depth = if n % 50 < 5 { 400.0 } else { 20.0 };
            Sounding::at(f64::from(n * 7 % 80) / 8.0 - 3.0, 2.0 + 5.0 * f64::from(3 * n).cos(), depth + wave / 3.0)
                .with_tpu(0.3, 1.0 + wave as f32)
        };
        let soundings: Vec<Sounding> = (0..5000).map(sounding).collect();

        for spacing in [Spacing::square(1.0), Spacing { x: 2.0, y: 2.6 }] {
            let window = Window::new(Extent::new(-2, -1, 5, 6), spacing);
            let propagation = Propagation { parameters: &parameters, window: &window, surface: None, predictions: &[] };
            let [quick, plain] = [with_fast_queues, with_plain_queues].map(|assimilate| {
                let mut nodes = vec![Hypotheses::default(); 49];
                assimilate(&propagation, &soundings, &mut nodes);
                let all = nodes.iter().flat_map(Hypotheses::supported);
                all.map(|one| (one.depth, one.posterior_variance, one.samples)).collect::<Vec<_>>()
            });
            assert!(quick == plain && quick.len() > 49);
        }
    }
}
