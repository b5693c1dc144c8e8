//! Real root isolation by Descartes' rule on Bernstein coefficients, with one interval in each lane.
//!
//! `x = ±t / (1 - t)` maps `0 < t < 1` onto a half line, where the Bernstein coefficients are the polynomial's
//! own over binomials. Splitting an interval only averages them, so it adds next to no error, and a value that
//! is within the polynomial's own error of zero is noticed. An interval with a pair of roots, real or nearly so, is split
//! where its control polygon turns. That converges quadratically on the point between them.

use super::scalar::{Bits, LaneLayout, MAX_LANES, Real};
use super::tolerances::{LEAST_SPLIT, NARROWEST_INTERVAL, WIDE_MARGIN};

/// An interval of `t` on one half line of one instance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub(crate) low: f64,
    /// Zero for a cluster of roots that was not resolved.
    pub(crate) width: f64,
    /// With one root inside, an estimate of its `t`. With more, the share of the width at which to split it.
    pub(crate) guess: f64,
    /// Where its coefficients are: the first vector times `MAX_LANES`, plus the lane.
    slot: u32,
    pub(crate) instance: u8,
    pub(crate) negative: bool,
}

/// The most intervals that hold roots at one time, for `instances` polynomials.
pub(crate) const fn capacity(degree: usize, instances: usize) -> usize {
    instances * (if degree < 2 { 4 } else { degree + 2 })
}

/// The vectors of scratch memory that [`isolate`] needs.
pub(crate) const fn scratch(degree: usize, instances: usize, lanes: usize) -> usize {
    4 * (capacity(degree, instances) / 2).div_ceil(lanes) * (degree + 1)
}

/// What [`isolate`] found.
pub(crate) struct Isolated {
    /// How many of the first intervals hold a root or a cluster.
    pub count: usize,
    /// A bit for each instance whose count of roots may be wrong.
    pub doubts: u32,
    /// For each instance, the least relative value that was seen. Splitting closes in on every pair of roots that is
    /// near to meeting, so a smaller error of the coefficients than about this leaves the count as it is. It is at most
    /// [`WIDE_MARGIN`].
    pub margins: [Margin; MAX_LANES],
}

/// The relative value of a polynomial, and where it was taken: at `t`, with the sign of the half line.
#[derive(Clone, Copy)]
pub(crate) struct Margin {
    pub value: f64,
    t: f64,
}

impl Margin {
    /// A point of the complex plane beside that place.
    pub(crate) fn place(self) -> [f64; 2] {
        let x = self.t / (1.0 - self.t.abs());
        [x, x * libm::sqrt(self.value)]
    }
}

/// The polynomials of a group of instances, scaled so that their roots lie around magnitude 1.
pub(crate) struct Polynomials<'a, T> {
    pub coefficients: &'a [T],
    /// The relative error of the coefficients.
    pub tolerance: T,
    /// Roots closer than this, relatively, are a cluster.
    pub resolution: T,
    /// Nearer to zero or infinity than this, the resolution is absolute.
    pub floor: f64,
    /// A bit for each instance to work on.
    pub instances: u32,
    pub region: Region,
}

/// Where to look for roots. Off the whole line, two instances count as one for the memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Region {
    Line,
    Positive,
    ZeroToOne,
}

/// Finds an interval for each real root. `intervals` holds twice the [`capacity`].
#[inline(always)]
pub(crate) fn isolate<V: Real, T: LaneLayout<V>>(
    polynomials: &Polynomials<T>,
    scratch: &mut [V],
    intervals: &mut [Interval],
) -> Isolated {
    let length = polynomials.coefficients.len();
    debug_assert!(length >= 1 && polynomials.instances >> T::LANES == 0);
    let halves = 1 + usize::from(polynomials.region == Region::Line);
    let instances = (T::LANES * halves).div_ceil(2);
    let (roots, lists) = intervals.split_at_mut(capacity(length - 1, instances));
    let (mut pending, mut next) = lists[..roots.len()].split_at_mut(roots.len() / 2);
    let scratch = &mut scratch[..self::scratch(length - 1, instances, V::LANES)];
    let (mut parents, mut children) = scratch.split_at_mut(scratch.len() / 2);

    let mut count: usize = 0;
    for instance in Bits(polynomials.instances) {
        for &negative in &[false, true][..halves] {
            pending[count] = Interval {
                width: 1.0,
                guess: 0.5,
                instance: instance as u8,
                negative,
                ..Interval::default()
            };
            count += 1;
        }
    }
    let mut found =
        Isolated { count: 0, doubts: 0, margins: [Margin { value: WIDE_MARGIN, t: 0.5 }; MAX_LANES] };
    let mut whole = true;
    while count > 0 {
        let mut lists = Lists { roots, next, next_count: 0, found: &mut found };
        for (index, chunk) in pending[..count].chunks(V::LANES).enumerate() {
            let parts = &mut children[2 * index * length..][..2 * length];
            let lanes = Lanes::of(chunk, V::LANES);
            let (left, right) = parts.split_at_mut(length);
            if whole {
                bernstein(polynomials.coefficients, &lanes, right);
            } else {
                load(parents, &lanes, right);
            }
            let share = V::from_lanes(&lanes.guess);
            subdivide(left, right, share);
            let t = V::from_lanes(&lanes.width).mul_add(share, V::from_lanes(&lanes.low));
            let margin = right[0].abs() / size_at(polynomials.coefficients, &lanes, t);
            for lane in Bits(V::bits(margin.less(V::splat(WIDE_MARGIN)))) {
                let least = &mut lists.found.margins[lanes.instances[lane] as usize % T::LANES];
                let own = Margin { value: margin.lane(lane), t: t.lane(lane) * lanes.sign[lane] };
                *least = core::hint::select_unpredictable(own.value < least.value, own, *least);
            }
            let is_sure = polynomials.tolerance.spread(&lanes.instances).less(margin);
            let noisy = !V::bits(is_sure) & ((1 << chunk.len()) - 1);
            for lane in Bits(noisy) {
                // One cluster can be noise at any number of centres, and must leave room for the other roots.
                let has_room = lists.found.count < lists.roots.len() / 2;
                lists.add_cluster(chunk[lane], has_room);
            }
            lists.sort(chunk, left, 2 * index * length, Side::Left, polynomials);
            if !whole || polynomials.region != Region::ZeroToOne {
                lists.sort(chunk, right, (2 * index + 1) * length, Side::Right, polynomials);
            }
        }
        (count, whole) = (lists.next_count, false);
        core::mem::swap(&mut pending, &mut next);
        core::mem::swap(&mut parents, &mut children);
    }
    found
}

/// A chunk of intervals, field by field. Spare lanes repeat the last interval.
pub(crate) struct Lanes {
    pub low: [f64; MAX_LANES],
    pub width: [f64; MAX_LANES],
    pub guess: [f64; MAX_LANES],
    pub sign: [f64; MAX_LANES],
    pub instances: [u32; MAX_LANES],
    slots: [usize; MAX_LANES],
}

impl Lanes {
    #[inline(always)]
    pub(crate) fn of(chunk: &[Interval], count: usize) -> Self {
        let zeros = [0.0; MAX_LANES];
        let mut lanes = Self {
            low: zeros,
            width: zeros,
            guess: zeros,
            sign: zeros,
            instances: [0; MAX_LANES],
            slots: [0; MAX_LANES],
        };
        for lane in 0..count {
            let interval = &chunk[lane.min(chunk.len() - 1)];
            (lanes.low[lane], lanes.width[lane], lanes.guess[lane]) =
                (interval.low, interval.width, interval.guess);
            lanes.sign[lane] = [1.0, -1.0][usize::from(interval.negative)];
            (lanes.instances[lane], lanes.slots[lane]) =
                (u32::from(interval.instance), interval.slot as usize);
        }
        lanes
    }
}

#[inline(always)]
fn bernstein<V: Real, T: LaneLayout<V>>(coefficients: &[T], lanes: &Lanes, out: &mut [V]) {
    let (sign, degree) = (V::from_lanes(&lanes.sign), out.len() - 1);
    let mut weight = V::splat(1.0);
    for (power, (value, coefficient)) in out.iter_mut().zip(coefficients).enumerate() {
        let weighted = coefficient.spread(&lanes.instances) * weight;
        *value = if power % 2 == 1 { weighted * sign } else { weighted };
        weight = weight * (V::splat((power + 1) as f64) / V::splat((degree - power).max(1) as f64));
    }
}

#[inline(always)]
fn load<V: Real>(parents: &[V], lanes: &Lanes, out: &mut [V]) {
    let (mut rows, mut sources): ([&[V]; MAX_LANES], [usize; MAX_LANES]) =
        ([parents; MAX_LANES], [0; MAX_LANES]);
    for lane in 0..V::LANES {
        rows[lane] = &parents[lanes.slots[lane] / MAX_LANES..][..out.len()];
        sources[lane] = lanes.slots[lane] % V::LANES;
    }
    for (index, value) in out.iter_mut().enumerate() {
        *value = V::gather(&rows, &sources, index);
    }
}

/// De Casteljau's scheme: from an interval's coefficients in `right`, those of its parts on each side of a `share`. It
/// takes two levels per pass and scales once at the end, which saves stores and products.
#[inline(always)]
fn subdivide<V: Real>(left: &mut [V], right: &mut [V], share: V) {
    let (degree, rest) = (right.len() - 1, V::splat(1.0) - share);
    let ratio = share / rest;
    left[0] = right[0];
    for pass in 0..degree / 2 {
        let last = degree - 2 * pass;
        let (mut value, mut sum) = (right[1], ratio.mul_add(right[1], right[0]));
        left[2 * pass + 1] = sum;
        for index in 2..=last {
            let next = ratio.mul_add(right[index], value);
            right[index - 2] = ratio.mul_add(next, sum);
            (value, sum) = (right[index], next);
        }
        right[last - 1] = sum;
        left[2 * pass + 2] = right[0];
    }
    if degree % 2 == 1 {
        right[0] = ratio.mul_add(right[1], right[0]);
        left[degree] = right[0];
    }
    let mut scale = rest;
    for level in 1..=degree {
        left[level] = left[level] * scale;
        right[degree - level] = right[degree - level] * scale;
        scale = scale * rest;
    }
}

/// Where in its interval a polynomial turns back, from its Bernstein `coefficients` and the first of another sign.
#[inline(always)]
fn turning_point<V: Real>(coefficients: &[V], lane: usize, crossed: usize) -> f64 {
    let (degree, at) = (coefficients.len() - 1, |index: usize| coefficients[index].lane(lane));
    let first = crossed.min(degree - 1);
    let peak = (first + usize::from((at(first + 1) - at(first)) * at(first) > 0.0)).min(degree - 1);
    let (rise, fall) = (at(peak) - at(peak - 1), at(peak + 1) - at(peak));
    let turn = ((peak - 1) as f64 + rise / (rise - fall)) * (1.0 / (degree - 1) as f64);
    // A NaN takes the last branch.
    if turn > LEAST_SPLIT { turn.min(1.0 - LEAST_SPLIT) } else { LEAST_SPLIT }
}

/// The sum of the terms' sizes at `t`.
#[inline(always)]
fn size_at<V: Real, T: LaneLayout<V>>(coefficients: &[T], lanes: &Lanes, t: V) -> V {
    let rest = V::splat(1.0) - t;
    let (mut size, mut power) = (V::splat(0.0), V::splat(1.0));
    for coefficient in coefficients {
        size = size.mul_add(rest, coefficient.spread(&lanes.instances).abs() * power);
        power = power * t;
    }
    size
}

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

struct Lists<'a> {
    roots: &'a mut [Interval],
    next: &'a mut [Interval],
    next_count: usize,
    found: &'a mut Isolated,
}

impl Lists<'_> {
    /// Files one side of each interval in `chunk` by its sign changes: none, one root, or more to split.
    #[inline(always)]
    fn sort<V: Real>(
        &mut self,
        chunk: &[Interval],
        part: &[V],
        position: usize,
        side: Side,
        Polynomials { resolution, floor, .. }: &Polynomials<impl Real>,
    ) {
        let (zero, one, degree) = (V::splat(0.0), V::splat(1.0), part.len() - 1);
        let start = part[0].less(zero);
        let (mut changes, mut unchanged, mut previous) = (zero, zero, start);
        for value in &part[1..] {
            let sign = value.less(zero);
            changes = changes + V::select(sign ^ previous, one, zero);
            unchanged = unchanged + V::select(zero.less(changes), zero, one);
            previous = sign;
        }
        let valid: u32 = (1 << chunk.len()) - 1;
        let several = V::bits(V::splat(1.5).less(changes)) & valid;
        let child = |lane: usize| {
            let parent = chunk[lane];
            let slot = (position * MAX_LANES + lane) as u32;
            let left = parent.guess * parent.width;
            match side {
                Side::Left => Interval { width: left, slot, ..parent },
                Side::Right => {
                    Interval { low: parent.low + left, width: parent.width - left, slot, ..parent }
                }
            }
        };
        for lane in Bits(V::bits(zero.less(changes)) & valid & !several) {
            // The control polygon crosses zero near the root.
            let (mut interval, index) = (child(lane), (unchanged.lane(lane) as usize).min(degree - 1));
            let (before, after) = (part[index].lane(lane), part[index + 1].lane(lane));
            interval.guess = interval.low
                + (index as f64 + before / (before - after)) * interval.width * (1.0 / degree as f64);
            self.add_root(interval);
        }
        for lane in Bits(several) {
            let turn = turning_point(part, lane, unchanged.lane(lane) as usize + 1);
            let interval =
                Interval { guess: if changes.lane(lane) < 3.5 { turn } else { 0.5 }, ..child(lane) };
            let distance = interval.low.min(1.0 - interval.low - interval.width).max(*floor);
            if interval.width > (resolution.lane(interval.instance.into()) * distance).max(NARROWEST_INTERVAL)
                && self.next_count < self.next.len()
            {
                self.next[self.next_count] = interval;
                self.next_count += 1;
            } else {
                self.add_cluster(interval, true);
            }
        }
    }

    #[inline(always)]
    fn add_root(&mut self, interval: Interval) {
        match self.roots.get_mut(self.found.count) {
            Some(root) => (*root, self.found.count) = (interval, self.found.count + 1),
            None => self.found.doubts |= 1 << interval.instance,
        }
    }

    #[inline(always)]
    fn add_cluster(&mut self, interval: Interval, listed: bool) {
        self.found.doubts |= 1 << interval.instance;
        if listed {
            let guess = interval.low + interval.guess * interval.width;
            self.add_root(Interval { low: guess, width: 0.0, guess, ..interval });
        }
    }
}
