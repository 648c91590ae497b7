//! Checks of a plan's size against the limits in `[guard]`.

use super::input::GuardInput;
use super::reason::{HoldCode, HoldReason};
use crate::model::BY_RULE;
use crate::model::text::{counted, printable};
use crate::plan::guard::Excess;
use crate::plan::news::News;

/// Too much would be removed, in all or within one file. One file of a split drop may be emptied
/// without that showing in the total.
pub fn removals(input: &GuardInput<'_>) -> Vec<HoldReason> {
    let News { removed, stored, .. } = input.news;
    let reason = |sentence, excess: &Excess, keys: &[&str]| {
        let reason = HoldReason::new(HoldCode::TooManyRemovals, sentence).count(excess.count);
        match keys {
            [key] if *key != BY_RULE => reason.file(input.name_of(key)),
            _ => reason,
        }
    };

    let total_removed = removed.values().copied().sum();
    if let Some(excess) = input.guard.excess(total_removed, stored.values().copied().sum()) {
        let keys: Vec<&str> = removed
            .iter()
            .filter(|(_, of_file)| excess.includes_any_of(**of_file))
            .filter_map(|(key, _)| key.as_deref())
            .collect();
        let mut sentence = format!("It would remove {}", excess.description);
        if !keys.is_empty() {
            let names: Vec<&str> = keys.iter().map(|key| input.name_of(key)).collect();
            sentence += &format!(", from {}", printable(&names.join(" and ")));
        }
        return vec![reason(sentence + ".", &excess, &keys)];
    }

    let mut reasons = Vec::new();
    for (owner, removed) in removed {
        if let Some(key) = owner
            && let Some(stored) = stored.get(owner)
            && let Some(excess) = input.guard.excess(*removed, *stored)
        {
            let name = printable(input.name_of(key));
            let sentence = format!("From {name} alone, it would remove {}.", excess.description);
            reasons.push(reason(sentence, &excess, &[key.as_str()]));
        }
    }
    reasons
}

/// Too many active people would gain access. The first roles that a site assigns are exempt.
pub fn people_gaining(input: &GuardInput<'_>) -> Option<HoldReason> {
    let count = input.news.impacts.on_the_active.gaining;
    let most = input.guard.max_people_gaining?;
    if count <= most || !input.has_assigned_roles {
        return None;
    }
    let people = counted(count, "active user");
    let sentence = format!("{people} would gain access (guard.max_people_gaining is {most}).");
    Some(HoldReason::new(HoldCode::TooManyGaining, sentence).count(count))
}

/// Too many active people would lose access.
pub fn people_losing(input: &GuardInput<'_>) -> Option<HoldReason> {
    let count = input.news.impacts.on_the_active.losing;
    let most = input.guard.max_people_losing?;
    if count <= most {
        return None;
    }
    let people = counted(count, "active user");
    let sentence = format!("{people} would lose access (guard.max_people_losing is {most}).");
    Some(HoldReason::new(HoldCode::TooManyLosing, sentence).count(count))
}
