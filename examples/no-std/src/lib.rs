//! A library with its own panic handler and no allocator. It would not build if a solver needed `std` or `alloc`.
#![no_std]

use solvers_gen::planar_2v::{Params, solve};

/// The lowest reprojection cost of a point on a plane, or NaN if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn lowest_cost(homography: &[[f64; 3]; 3], u1: &[f64; 2], u2: &[f64; 2]) -> f64 {
    solve(&Params { H: *homography, u1: *u1, u2: *u2 }).first().map_or(f64::NAN, |best| best.cost)
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
