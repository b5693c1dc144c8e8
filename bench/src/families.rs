//! Families of instances that are special to some solver.

use crate::scenes::{Random, Scene, Scenes};

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Planted(Scene),
    SmallIntegers,
    /// Each number has a size of its own, between 0.001 and 1000.
    MixedScales,
}

pub const FAMILIES: [Family; 7] = [
    Family::Planted(Scene::Forward),
    Family::Planted(Scene::ForwardFlat),
    Family::Planted(Scene::Rotation),
    Family::Planted(Scene::Planar),
    Family::Planted(Scene::Distant),
    Family::SmallIntegers,
    Family::MixedScales,
];

impl Family {
    pub fn instances<P: Scenes>(self, seed: u64) -> impl Iterator<Item = P> {
        let mut random =
            Random::of(if let Self::Planted(scene) = self { scene } else { Scene::General }, seed);
        std::iter::repeat_with(move || match self {
            Self::Planted(_) => P::planted(&mut random).0,
            Self::SmallIntegers => P::filled(&mut || random.within(3.49).round()),
            Self::MixedScales => P::filled(&mut || random.gaussian() * 10f64.powf(random.within(3.0))),
        })
    }
}
