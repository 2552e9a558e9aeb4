//! Dresses a plant on its way from one skeleton to another.
//!
//! Wood follows the model's own map between the two. Every other mark is made for each skeleton
//! apart and paired by its tag; one without a partner grows from, or shrinks to, a point.

use std::collections::HashMap;

use bevy::prelude::*;

use super::canopy::Canopy;
use super::{Rack, Tailor, flowers, leaves, wood};
use crate::drawing::Mark;
use crate::plants::Morph;

/// `tailors` are those of the new skeleton and of the former one, each with one pose.
pub fn hang(tailors: [&Tailor; 2], morph: &Morph, rack: &mut Rack) {
    let sprigs = tailors.map(leaves::sprigs);
    let canopies = [0, 1].map(|side| Canopy::new(tailors[side], &sprigs[side], 0));
    wood::hang_morphing(tailors, morph, &canopies, rack);
    let [new, old] = [0, 1].map(|side| {
        let (tailor, canopies, mut rack) = (tailors[side], &canopies[side..=side], Rack::tagging());
        wood::hang_bark(tailor, canopies, &mut rack);
        leaves::hang(tailor, &sprigs[side], canopies, &mut rack);
        flowers::hang(tailor, canopies, &mut rack);
        rack.into_tagged()
    });

    let mut partners: HashMap<_, _> = old.iter().enumerate().map(|(index, worn)| (worn.1.identity, index)).collect();
    let mut is_paired = vec![false; old.len()];
    let collapsed = |mark: Mark, point: Vec2| Mark { a: point, b: point, radii: [0.0; 2], ..mark };
    for (end, tag, depth) in new {
        let start = partners.remove(&tag.identity).map_or_else(
            || collapsed(end, origin(tailors[1], morph, tag.limb)),
            |partner| {
                is_paired[partner] = true;
                old[partner].0
            },
        );
        rack.hang(depth, |pose| [end, start][pose]);
    }
    for ((start, tag, depth), _) in old.into_iter().zip(is_paired).filter(|(_, is_paired)| !is_paired) {
        let end = collapsed(start, destination(tailors[0], morph, tag.limb));
        rack.hang(depth, |pose| [end, start][pose]);
    }
}

/// Where the tip of a new limb is as the step starts.
pub fn origin(former: &Tailor, morph: &Morph, limb: u32) -> Vec2 {
    let source = morph.sources.get(limb as usize).filter(|source| (source.limb as usize) < former.skeleton.limbs.len());
    source.map_or(Vec2::ZERO, |source| {
        former.poses[0].bough(former.skeleton, former.style, source.limb).at(source.along[1]).truncate()
    })
}

/// Where the tip of a former limb is as the step ends.
pub fn destination(new: &Tailor, morph: &Morph, limb: u32) -> Vec2 {
    morph.fates.get(limb as usize).map_or(Vec2::ZERO, |&fate| new.skeleton.tip(fate).truncate())
}
