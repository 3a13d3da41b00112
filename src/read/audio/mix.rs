//! Downmixing to mono.

/// Channels cancel if their mean has less than this share of the loudest one's energy.
const LEAST_LEFT: f64 = 0.01;

/// The mean of the channels or, as long as they cancel each other, the loudest.
#[derive(Default)]
pub(super) struct Downmixer {
    /// How many channels are interleaved in what comes as one, and the samples of an incomplete frame.
    interleaved: usize,
    frame: Vec<f32>,
    /// So far, of the mean and of each channel.
    mean_energy: f64,
    energies: Vec<f64>,
    mixed: Vec<f32>,
}

impl Downmixer {
    pub(super) fn new(interleaved: usize) -> Self {
        Self { interleaved, ..Self::default() }
    }

    pub(super) fn mix<'a>(&'a mut self, channels: &'a [Vec<f32>]) -> &'a [f32] {
        let [first, others @ ..] = channels else { return &[] };
        if self.interleaved > 1 {
            self.frame.extend(first);
            self.mixed.clear();
            self.mixed.extend(
                self.frame
                    .chunks_exact(self.interleaved)
                    .map(|frame| frame.iter().sum::<f32>() / self.interleaved as f32),
            );
            self.frame.drain(..self.mixed.len() * self.interleaved);
            return &self.mixed;
        }
        if others.is_empty() {
            return first;
        }
        self.mixed.clone_from(first);
        others.iter().for_each(|other| self.mixed.iter_mut().zip(other).for_each(|(sum, sample)| *sum += sample));
        self.mixed.iter_mut().for_each(|sum| *sum /= channels.len() as f32);
        self.mean_energy += energy(&self.mixed);
        self.energies.resize(channels.len(), 0.0);
        self.energies.iter_mut().zip(channels).for_each(|(sum, channel)| *sum += energy(channel));
        let loudest = self.energies.iter().zip(channels).max_by(|a, b| a.0.total_cmp(b.0));
        let instead = loudest.filter(|&(energy, _)| self.mean_energy < LEAST_LEFT * energy);
        instead.map_or(&self.mixed, |(_, channel)| channel)
    }
}

/// Of some of the samples, which is enough to compare channels by.
fn energy(samples: &[f32]) -> f64 {
    samples.iter().step_by(7).filter(|sample| sample.is_finite()).map(|&sample| f64::from(sample).powi(2)).sum()
}
