//! Takes the names of a solver and an instruction set, and reads instances as raw numbers. Prints the seconds of the
//! best `solve_batch` on them, how many solutions that found, and how many answers were suspect.

use std::io::{self, Read};
use std::time::Instant;

use elimgen_kernels::InstructionSet;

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
    let [name, wanted] = [1, 2].map(|index| std::env::args().nth(index).unwrap_or_default());
    let is_wanted = |set: &InstructionSet| set.name().replace('-', "").eq_ignore_ascii_case(&wanted);
    let (set, mut bytes) =
        (InstructionSet::available().find(is_wanted).unwrap_or(InstructionSet::PORTABLE), Vec::new());
    io::stdin().read_to_end(&mut bytes)?;
    let mut source = bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number));
    macro_rules! time {
        ($($module:ident { $($field:ident),* })*) => {$(if name == stringify!($module) {
            use solvers_gen::$module::{Params, Solutions, solve_batch_with};
            let mut params = Vec::new();
            while source.len() > 0 {
                params.push(Params { $($field: Numbers::take(&mut source)),* });
            }
            let mut out = vec![Solutions::default(); params.len()];
            let pass = |_| {
                let start = Instant::now();
                solve_batch_with(set, &params, &mut out);
                start.elapsed().as_secs_f64()
            };
            let seconds = (0..3).map(pass).fold(f64::INFINITY, f64::min);
            let found: usize = out.iter().map(|answer| answer.len()).sum();
            println!("{seconds} {found} {}", out.iter().filter(|answer| answer.is_suspect()).count());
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
