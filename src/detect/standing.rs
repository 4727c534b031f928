//! The few charsets that a file has, which are its *members*, and how a further one is established.
//!
//! Only different words establish one, which read well in it and badly in the members. Signs and digits
//! establish nothing, nor does a macron in place of a circumflex.

use alloc::{collections::VecDeque, vec::Vec};
use core::mem;

use super::{
    model::{BIT, Cost},
    reading::Shape,
    weigh::{Scales, UTF8, Weight},
};

/// Candidates that nothing but their words and priors tell apart are close within this.
pub(super) const CLOSE: Cost = 4 * BIT;

/// By how much a word must read better in a newcomer than in each member to speak for it.
pub(super) const WORD_LEAD: Cost = 8 * BIT;

/// What a newcomer must gain by its first word: over garbled text, and over sound text. Each
/// further word that it needs must gain some more.
const GAIN_OVER_GARBLED: Cost = 12 * BIT;
const GAIN_OVER_SOUND: Cost = 20 * BIT;
const GAIN_BY_FURTHER_WORD: Cost = 10 * BIT;

/// A petition also speaks for the candidates that are within this of its best.
const NEAR_BEST: Cost = 12 * BIT;

/// How many of the latest petitions are kept.
const MAX_PETITIONS: usize = 48;

/// How far a candidate may fall behind before it no longer contends to be a member's charset.
const OUT_OF_CONTENTION: Cost = 24 * BIT;

/// How much likelier a member is for a text that declares it.
const HEAD_START: Cost = 2 * BIT;

pub(super) struct Member {
    /// The candidate that it is.
    pub candidate: usize,
    ground: Ground,
    /// How many texts have borne it out.
    borne_count: u32,
    pub contenders: Vec<Contender>,
}

/// A candidate that has read a member's texts alike or nearly as well, as ISO 8859-2 does with
/// Windows-1250 until a `š` comes. It takes the member's place once it is ahead.
pub(super) struct Contender {
    pub candidate: usize,
    pub behind: Cost,
}

/// Why a charset is one of the file's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    /// The caller has listed it, or it is UTF-8.
    Given,
    Declared,
    Established,
}

impl Member {
    pub fn is_borne_out(&self) -> bool {
        self.borne_count > 0
    }
}

/// A text whose words read well in a candidate that is no member, and badly in all members.
pub(super) struct Petition {
    /// Its weight in each candidate.
    pub weights: Vec<Weight>,
    /// The candidate that reads it best, and the keys of the words that speak for that.
    pub best: usize,
    pub words: Vec<u64>,
    /// The least cost and the best shape that it has in any member.
    pub cost_in_members: Cost,
    pub shape_in_members: Shape,
}

impl Petition {
    /// How far this candidate leads the members, if the text speaks for it.
    fn lead_of(&self, candidate: usize) -> Option<Cost> {
        let weight = self.weights.get(candidate)?;
        let is_near_best = weight.cost <= self.weights[self.best].cost + NEAR_BEST;
        let lead = self.cost_in_members - weight.cost;
        (weight.reads_well && is_near_best && lead > 0).then_some(lead)
    }
}

pub(super) struct Standing {
    /// UTF-8 is the first.
    pub members: Vec<Member>,
    /// How many different words have borne out the members.
    pub support: u32,
    petitions: VecDeque<Petition>,
    /// It changes whenever the members in use do.
    pub revision: u32,
}

impl Standing {
    pub fn new() -> Self {
        let mut standing = Self {
            members: Vec::new(),
            support: 0,
            petitions: VecDeque::new(),
            revision: 0,
        };
        standing.admit(UTF8, Ground::Given, Vec::new());
        standing
    }

    /// The index among the members of the one that is this candidate.
    pub fn member_of(&self, candidate: usize) -> Option<usize> {
        let mut members = self.members.iter();
        members.position(|member| member.candidate == candidate)
    }

    /// Makes a candidate a member unless it is one, and returns its index among them.
    pub fn admit(&mut self, candidate: usize, ground: Ground, contenders: Vec<Contender>) -> usize {
        if let Some(member) = self.member_of(candidate) {
            return member;
        }
        self.revision += 1;
        self.members.push(Member {
            candidate,
            ground,
            borne_count: 0,
            contenders,
        });
        self.withdraw_members_from_contention();
        self.members.len() - 1
    }

    fn withdraw_members_from_contention(&mut self) {
        let taken: Vec<usize> = self.members.iter().map(|member| member.candidate).collect();
        for member in &mut self.members {
            member
                .contenders
                .retain(|contender| !taken.contains(&contender.candidate));
        }
    }

    /// A declared charset that no text bears out drops out once another has proved itself.
    fn is_in_use(&self, member: &Member) -> bool {
        let is_idle = member.ground == Ground::Declared && !member.is_borne_out();
        let is_proven =
            |other: &Member| other.ground == Ground::Established || other.is_borne_out();
        !is_idle || !self.members[UTF8 + 1..].iter().any(is_proven)
    }

    pub fn has_in_use(&self, candidate: usize) -> bool {
        let member = self.member_of(candidate);
        member.is_some_and(|member| self.is_in_use(&self.members[member]))
    }

    /// The members in use other than UTF-8.
    pub fn legacy(&self) -> impl Iterator<Item = &Member> {
        let members = self.members[UTF8 + 1..].iter();
        members.filter(|member| self.is_in_use(member))
    }

    /// The members that a text may be in. Damaged UTF-8 needs some sign of UTF-8. In a file that has
    /// told the truth so far, a new declaration gets its chance.
    pub fn contestants(
        &self,
        declared: Option<usize>,
        has_utf8: bool,
    ) -> impl Iterator<Item = &Member> {
        let is_truthful = self
            .members
            .iter()
            .all(|member| member.ground != Ground::Established);
        self.members.iter().filter(move |member| {
            let is_declared = declared == Some(member.candidate);
            match member.candidate {
                UTF8 => is_declared || has_utf8 || member.is_borne_out(),
                _ => self.is_in_use(member) || is_declared && is_truthful,
            }
        })
    }

    /// Whether several legacy charsets are listed, or have been borne out.
    pub fn is_mixture(&self) -> bool {
        let counts = |member: &&Member| member.ground == Ground::Given || member.is_borne_out();
        self.legacy().filter(counts).count() > 1
    }

    /// The candidate that most texts have borne out.
    pub fn commonest(&self) -> Option<usize> {
        let borne = self.members.iter().filter(|member| member.is_borne_out());
        Some(
            borne
                .rev()
                .max_by_key(|member| member.borne_count)?
                .candidate,
        )
    }

    /// How unlikely a text is to be in this member before its words are weighed, by the member's
    /// share of the file and by what the text declares.
    pub fn handicap(&self, member: &Member, declared: Option<usize>) -> Cost {
        let counts = self
            .members
            .iter()
            .map(|other| u64::from(other.borne_count));
        let total: u64 = counts.sum();
        let rarity = log(2 * total + 2) - log(2 * u64::from(member.borne_count) + 1);
        rarity - Cost::from(declared == Some(member.candidate)) * HEAD_START
    }

    /// Counts a text that is surely in this member, and its words that are new to the file.
    #[inline]
    pub fn bear_out(&mut self, member: usize, new_word_count: u32) {
        let count = &mut self.members[member].borne_count;
        self.revision += u32::from(*count == 0);
        *count = count.saturating_add(1);
        self.support = self.support.saturating_add(new_word_count);
    }

    /// Lets the costs of some texts in this member decide among its contenders.
    pub fn contend(&mut self, member: usize, cost_in: impl Fn(usize) -> Cost) {
        let member = &mut self.members[member];
        let own_cost = cost_in(member.candidate);
        for contender in &mut member.contenders {
            contender.behind += cost_in(contender.candidate) - own_cost;
        }
        let first = member
            .contenders
            .iter_mut()
            .min_by_key(|other| other.behind);
        if let Some(first) = first.filter(|first| first.behind < 0) {
            mem::swap(&mut member.candidate, &mut first.candidate);
            let lead = -mem::take(&mut first.behind);
            member
                .contenders
                .iter_mut()
                .for_each(|other| other.behind += lead);
            self.revision += 1;
        }
        member
            .contenders
            .retain(|other| other.behind < OUT_OF_CONTENTION);
        self.withdraw_members_from_contention();
    }

    /// Keeps a petition, unless all its words have been heard before.
    pub fn hear(&mut self, mut petition: Petition) {
        let is_heard = |word: &u64| {
            self.petitions
                .iter()
                .any(|other| other.words.contains(word))
        };
        petition.words.retain(|word| !is_heard(word));
        if petition.words.is_empty() {
            return;
        }
        if self.petitions.len() == MAX_PETITIONS {
            self.petitions.pop_front();
        }
        self.petitions.push_back(petition);
    }

    /// Establishes each candidate for which the petitions are enough.
    pub fn establish(&mut self, scales: &Scales) {
        while let Some(candidate) = self.newcomer(scales) {
            self.grant(candidate, scales);
        }
    }

    /// The candidate that gains most from the petitions, if that is enough.
    fn newcomer(&self, scales: &Scales) -> Option<usize> {
        if self.petitions.is_empty() {
            return None;
        }
        let gain = |candidate: usize| {
            let leads = self
                .petitions
                .iter()
                .filter_map(|petition| petition.lead_of(candidate));
            leads.sum::<Cost>() - scales.prior(candidate)
        };
        let outsiders =
            (UTF8 + 1..scales.candidates.len()).filter(|&other| !self.has_in_use(other));
        let candidate = outsiders.rev().max_by_key(|&candidate| gain(candidate))?;

        let all = self.petitions.iter();
        let own = all.filter(|petition| petition.lead_of(candidate).is_some());
        let word_count: usize = own.clone().map(|petition| petition.words.len()).sum();
        let shapes = own.map(|petition| petition.shape_in_members);
        let is_only_reader = shapes.clone().min()? == Shape::Unreadable;
        let was_declared = self.member_of(candidate).is_some();
        let needed_words = if is_only_reader || was_declared {
            1
        } else {
            words_needed(self.support)
        };
        let first_gain = if shapes.max()? < Shape::Misshapen {
            GAIN_OVER_SOUND
        } else {
            GAIN_OVER_GARBLED
        };
        let needed_gain = first_gain + (needed_words - 1) * GAIN_BY_FURTHER_WORD;
        (word_count as Cost >= needed_words && gain(candidate) >= needed_gain).then_some(candidate)
    }

    /// Makes a member of the newcomer. The other petitions stay if they lead it too.
    fn grant(&mut self, candidate: usize, scales: &Scales) {
        let petitions = mem::take(&mut self.petitions).into_iter();
        let (granted, others): (Vec<_>, Vec<_>) =
            petitions.partition(|petition| petition.lead_of(candidate).is_some());
        let contender = |other| Contender {
            candidate: other,
            behind: scales.prior(other) - scales.prior(candidate),
        };
        let contenders = (0..scales.candidates.len()).map(contender).collect();
        let member = self.admit(candidate, Ground::Established, contenders);
        for petition in &granted {
            self.bear_out(member, petition.words.len() as u32);
        }
        let cost_of = |petition: &Petition, other: usize| {
            petition
                .weights
                .get(other)
                .unwrap_or(&Weight::HOPELESS)
                .cost
        };
        self.contend(member, |other| {
            granted
                .iter()
                .map(|petition| cost_of(petition, other))
                .sum()
        });

        let candidate = self.members[member].candidate;
        for mut petition in others {
            let weight = petition.weights.get(candidate).unwrap_or(&Weight::HOPELESS);
            petition.cost_in_members = petition.cost_in_members.min(weight.cost);
            petition.shape_in_members = petition.shape_in_members.min(weight.shape);
            if petition.lead_of(petition.best) >= Some(WORD_LEAD) {
                self.petitions.push_back(petition);
            }
        }
    }
}

/// How many different words a newcomer needs: 1 at first, 3 after fifteen words have borne out the
/// file's charsets, and 7 after a thousand.
fn words_needed(support: u32) -> Cost {
    1 + log(1 + u64::from(support)) * 5 / (8 * BIT)
}

/// The binary logarithm as a cost, to within a fifth of a bit.
pub(super) fn log(value: u64) -> Cost {
    let whole = value.ilog2();
    let eighths = (u128::from(value) << 3 >> whole) - 8;
    whole as Cost * BIT + eighths as Cost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_near_that_of_the_standard_library() {
        for value in 1..100_000_u32 {
            let exact = f64::from(value).log2();
            let own = f64::from(log(value.into())) / f64::from(BIT);
            assert!((exact - own).abs() < 0.22, "{value}");
        }
    }

    #[test]
    fn a_newcomer_needs_more_words_the_more_have_spoken_for_the_file() {
        assert_eq!([0, 15, 1000].map(words_needed), [1, 3, 7]);
    }
}
