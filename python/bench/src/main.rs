//! Reads the instances of the named solver as raw numbers. Prints the seconds of its best `solve_batch` on them, and
//! how many solutions that found.

use std::io::{self, Read};
use std::time::Instant;

trait Numbers {
    fn take(source: &mut impl Iterator<Item = f64>) -> Self;
}

impl Numbers for f64 {
    fn take(source: &mut impl Iterator<Item = f64>) -> Self {
        source.next().expect("the input holds whole instances")
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    fn take(source: &mut impl Iterator<Item = f64>) -> Self {
        std::array::from_fn(|_| T::take(source))
    }
}

fn main() -> io::Result<()> {
    let (name, mut bytes) = (std::env::args().nth(1).unwrap_or_default(), Vec::new());
    io::stdin().read_to_end(&mut bytes)?;
    let mut source = bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number));
    macro_rules! time {
        ($($module:ident { $($field:ident),* })*) => {$(if name == stringify!($module) {
            use solvers_gen::$module::{Params, Solutions, solve_batch};
            let mut params = Vec::new();
            while source.len() > 0 {
                params.push(Params { $($field: Numbers::take(&mut source)),* });
            }
            let mut out = vec![Solutions::default(); params.len()];
            let pass = |_| {
                let start = Instant::now();
                solve_batch(&params, &mut out);
                start.elapsed().as_secs_f64()
            };
            let seconds = (0..3).map(pass).fold(f64::INFINITY, f64::min);
            println!("{seconds} {}", out.iter().map(|answer| answer.len()).sum::<usize>());
        })*};
    }
    time! {
        planar_2v { H, u1, u2 }
        planar_3v { H2, H3, u1, u2, u3 }
        planar_4v { H2, H3, H4, u1, u2, u3, u4 }
        relpose_5pt { x1, x2 }
        relpose_6pt_focal { x1, x2 }
        p3p { x, X }
        three_quadrics { C }
        gen_relpose_6pt { p1, d1, p2, d2 }
        triangulate_2view { P1, P2, x1, x2 }
    }
    Ok(())
}
