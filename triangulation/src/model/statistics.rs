//! Order statistics and random samples.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// The middle value, or the upper of the two.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Random numbers of its own for each task, so that the order of tasks does not matter.
pub fn random_stream(seed: u64, task: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(task);
    random
}

/// Keeps a random `count` of the items.
pub fn subsample<T>(items: &mut Vec<T>, count: usize, random: &mut ChaCha8Rng) {
    for index in 0..count.min(items.len()) {
        let other = random.random_range(index..items.len());
        items.swap(index, other);
    }
    items.truncate(count);
}

/// RANSAC: of the models that `through` makes from three items, the one with the highest total `score`,
/// where an item scores from 0 to 1. Stops early once a better one is unlikely.
pub fn ransac<T, M>(
    items: &[T],
    most_trials: usize,
    random: &mut ChaCha8Rng,
    through: impl Fn([&T; 3]) -> Option<M>,
    score: impl Fn(&M, &T) -> f64,
) -> Option<M> {
    /// Samples without an outlier to expect before stopping. One is not enough, since each is noisy.
    const CLEAN_SAMPLES: f64 = 8.0;
    if items.len() < 3 {
        return None;
    }
    let (mut best, mut best_share) = (None, 0.0f64);
    for trial in 0..most_trials {
        if trial as f64 * best_share.powi(3) > CLEAN_SAMPLES {
            break;
        }
        let [a, b, c] = [(); 3].map(|()| random.random_range(0..items.len()));
        let distinct = a != b && b != c && a != c;
        let Some(model) = distinct.then(|| through([&items[a], &items[b], &items[c]])).flatten() else {
            continue;
        };
        let share = items.iter().map(|item| score(&model, item)).sum::<f64>() / items.len() as f64;
        if share > best_share {
            (best, best_share) = (Some(model), share);
        }
    }
    best
}
