//! No route of a solver touches the heap.

use elimgen_kernels::InstructionSet;

use crate::scenes::Random;
use crate::shipped::{Shipped, for_each_solver};

for_each_solver!(never_allocates);
fn never_allocates<P: Shipped>() {
    let mut random = Random::new(9);
    let mut params: Vec<P> = (0..10).map(|_| P::planted(&mut random).0).collect();
    params.extend([0.0, 1.0, f64::NAN].map(|value| P::filled(&mut || value)));
    let mut out = vec![P::Solutions::default(); params.len()];
    let counted = allocation_counter::measure(|| {
        for set in InstructionSet::available() {
            params.iter().zip(&mut out).for_each(|(params, out)| *out = params.solve(set));
            P::solve_batch(set, &params, &mut out);
        }
    });
    assert_eq!(counted.count_total, 0);
    assert!(out[..10].iter().all(|answer| !answer.is_empty()));
}

#[test]
fn the_counter_counts() {
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(Box::new(1)))).count_total, 1);
}
