//! Passing soundings through the nodes' queues into their hypotheses.

use super::hypothesis::Hypotheses;
use super::propagation::{Offer, Propagation};
use super::queue::{Queue, Sample};
use super::ranked::{self, Ranked};
use crate::Sounding;

/// The soundings that take each step together: few enough that their offers stay in the first cache.
const GROUP: usize = 128;

pub(super) fn assimilate(propagation: &Propagation, soundings: &[Sounding], nodes: &mut [Hypotheses]) {
    if propagation.parameters.queue_length == ranked::LENGTH {
        quickly(propagation, soundings, nodes);
    } else {
        plainly(propagation, soundings, nodes);
    }
}

/// With queues of any length.
fn plainly(propagation: &Propagation, soundings: &[Sounding], nodes: &mut [Hypotheses]) {
    let parameters = propagation.parameters;
    let length = parameters.queue_length;
    let mut slots = vec![Sample::default(); nodes.len() * length];
    let mut lengths = vec![0; nodes.len()];

    for sounding in soundings.iter().filter(|sounding| sounding.tvu > 0.0) {
        propagation.to_all(sounding, |Offer { node, sample }| {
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

/// With queues of the usual length. Each step is done for many samples in turn, which lets them overlap in the processor.
fn quickly(propagation: &Propagation, soundings: &[Sounding], nodes: &mut [Hypotheses]) {
    let parameters = propagation.parameters;
    let mut queues = vec![Ranked::EMPTY; nodes.len()];
    let mut offers = vec![Offer::default(); 4 * GROUP];

    for group in soundings.chunks(GROUP) {
        let offered = make_offers(propagation, group, &mut offers);

        // What the queues release takes the place of the offers already made.
        let mut released = 0;
        for index in 0..offered {
            let Offer { node, sample } = offers[index];
            if let Some(sample) = queues[node].push(sample, parameters.outlier_quotient) {
                offers[released] = Offer { node, sample };
                released += 1;
            }
        }

        for offer in &offers[..released] {
            nodes[offer.node].assimilate(offer.sample, parameters);
        }
    }

    for (queue, node) in queues.iter_mut().zip(nodes) {
        queue.plainly(|queue| queue.flush(parameters.outlier_quotient, |sample| node.assimilate(sample, parameters)));
    }
}

/// Fills `offers` from its start, growing it if need be, and gives their number.
#[inline(always)]
fn make_offers(propagation: &Propagation, soundings: &[Sounding], offers: &mut Vec<Offer>) -> usize {
    let is_usual = propagation.is_usual();
    let mut offered = 0;
    for sounding in soundings.iter().filter(|sounding| sounding.tvu > 0.0) {
        if is_usual && let Some(count) = propagation.to_four(sounding, &mut offers[offered..]) {
            offered += count;
            continue;
        }
        propagation.to_all(
            sounding,
            #[inline(always)]
            |offer| {
                if offered == offers.len() {
                    offers.resize(2 * offered, Offer::default());
                }
                offers[offered] = offer;
                offered += 1;
            },
        );
    }
    offered
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cube::parameters::Parameters;
    use crate::{Extent, Settings, Spacing, Window};

    #[test]
    fn the_quick_assimilation_gives_the_bits_of_the_plain_one() {
        let parameters = Parameters::new(&Settings::default()).unwrap();
        // Some are on nodes and edges, and the deep ones are captured from beyond the four nodes round them.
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
            let [quick, plain] = [quickly, plainly].map(|assimilate| {
                let mut nodes = vec![Hypotheses::default(); 49];
                assimilate(&propagation, &soundings, &mut nodes);
                let all = nodes.iter().flat_map(Hypotheses::supported);
                all.map(|one| (one.depth, one.posterior_variance, one.samples)).collect::<Vec<_>>()
            });
            assert!(quick == plain && quick.len() > 49);
        }
    }
}
