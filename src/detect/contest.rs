//! A text weighed in every candidate: what it says of its file, and which reading it gets.

use alloc::{string::String, vec, vec::Vec};
use core::ops::Range;

use super::{
    model::{BIT, Cost},
    reading::{Shape, cost_if_unknown},
    standing::{CLOSE, Petition, Standing, WORD_LEAD, log},
    verdict::{Evidence, Reading, Verdict},
    weigh::{Follow, Load, Scales, UTF8, Weight},
};
use crate::{
    Charset,
    engine::hooks::{WINDOWS_1252, is_non_sort_marker},
};

/// By how much one of the file's charsets must lead another for there to be no doubt.
pub(super) const WIDE: Cost = 10 * BIT;

/// So much from the words of letters for the other reading shows a text that is in two charsets.
pub(super) const CONFLICT: Cost = 16 * BIT;

/// So much from those words is enough for a declared charset that has dropped out.
const CONFLICT_FOR_DECLARED: Cost = 10 * BIT;

/// By how much a text must lead to bear out a member. Once that has been borne out, it need only
/// lead the other members, and keep up with the rest.
const BEARS_OUT: Cost = 6 * BIT;
const KEEPS_UP: Cost = -2 * BIT;

/// By how much a candidate that is no member must lead to raise a doubt: against a declaration that
/// nothing has borne out, and otherwise, to which the file's support is added.
const RAISES_FIRST_DOUBT: Cost = 4 * BIT;
const RAISES_DOUBT: Cost = 6 * BIT;

/// By how much it must lead in one subfield, if it makes an attested word of an odd one there. That
/// word must have so many bytes.
const RAISES_DOUBT_IN_TEXT: Cost = 7 * BIT;
const MIN_TELLING_LEN: usize = 4;

/// By how much it must lead to be the one that is written: over garbled text, and over sound text.
const LIKELIER_THAN_GARBLED: Cost = 12 * BIT;
const LIKELIER_THAN_SOUND: Cost = 20 * BIT;

/// A word that speaks for a newcomer may cost this and seven eighths of what any letters would.
const ODD_WORD: Cost = 12 * BIT;

/// How far a text counts as leading the members of a file that has none.
const LEAD_WITHOUT_MEMBERS: Cost = 30 * BIT;

/// How much likelier damaged UTF-8 is where sound UTF-8 stands near, and how much less where none is.
const NEAR_UTF8: Cost = 6 * BIT;
const WITHOUT_UTF8: Cost = 2 * BIT;

/// What a candidate costs that is no member, and cannot even read the text.
const FAULTY_GUESS: Cost = 12 * BIT;

/// How unlikely it is that a text is in no candidate, unless it looks garbled, and how much more so
/// once its file has borne out a charset. The file's support is added to that.
const UNKNOWN: Cost = 14 * BIT;
const UNKNOWN_AMID_KNOWN: Cost = 10 * BIT;

/// How many readings are shown to a person, with how many words, and how much of each word.
const SHOWN_READINGS: usize = 3;
const SHOWN_WORDS: usize = 4;
const SHOWN_CHARACTERS: usize = 20;

pub(super) struct Contest<'a> {
    scales: &'a mut Scales,
    standing: &'a Standing,
    load: &'a Load<'a>,
    /// The candidate that the text declares.
    declared: Option<usize>,
    weights: Vec<Weight>,
    /// The candidates that are members and that the text may be in, and all others. The best are first.
    members: Vec<Ranked>,
    outsiders: Vec<Ranked>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    /// The text's cost with how unlikely the candidate was before.
    score: Cost,
    candidate: usize,
}

/// What a text says of its file.
pub(super) enum Testimony {
    /// It is in this member, and has these weights in all candidates.
    BearsOut(usize, Vec<Weight>),
    Petitions(Petition),
    Nothing,
}

/// What is being decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Unit,
    /// A whole text, whose lines may well be in several of the file's charsets.
    Whole,
}

pub(super) struct Decision {
    pub candidate: usize,
    /// The other candidates that it is in doubt with.
    rivals: Vec<usize>,
    /// Whether no reading is plausible text.
    is_implausible: bool,
    /// The words of the one subfield or line that the doubt is about.
    focus: Option<Range<usize>>,
}

impl Decision {
    fn sure(candidate: usize) -> Self {
        Self {
            candidate,
            rivals: Vec::new(),
            is_implausible: false,
            focus: None,
        }
    }

    pub fn is_doubt(&self) -> bool {
        self.is_implausible || !self.rivals.is_empty()
    }

    /// Has another candidate written, in doubt with the one so far.
    fn prefer(&mut self, candidate: usize) {
        self.rivals.retain(|&rival| rival != candidate);
        self.rivals.insert(0, self.candidate);
        self.candidate = candidate;
    }
}

impl<'a> Contest<'a> {
    pub fn new(
        scales: &'a mut Scales,
        standing: &'a Standing,
        load: &'a Load<'a>,
        declared: Option<usize>,
    ) -> Self {
        let context = scales.context_of(load);
        let mut weights = Vec::new();
        for candidate in 0..scales.candidates.len() {
            // The likeliest after UTF-8 stands in if none reads the text.
            let follow = if candidate <= UTF8 + 1 || standing.member_of(candidate).is_some() {
                Follow::ToTheEnd
            } else {
                Follow::WhileItReads
            };
            weights.push(scales.weigh(load, &context, candidate, follow));
        }
        let has_utf8 = load.passage.utf8_count > 0;
        if has_utf8 {
            weights[UTF8].cost -= NEAR_UTF8;
        }

        let mut members = Vec::new();
        for member in standing.contestants(declared, has_utf8) {
            let candidate = member.candidate;
            let score = weights[candidate].cost + standing.handicap(member, declared);
            members.push(Ranked { score, candidate });
        }
        let mut outsiders = Vec::new();
        for (candidate, weight) in weights.iter().enumerate().skip(UTF8 + 1) {
            let is_member = members.iter().any(|member| member.candidate == candidate);
            if !is_member && !weight.is_hopeless() {
                let is_declared = declared == Some(candidate);
                let prior = if is_declared {
                    0
                } else {
                    scales.prior(candidate)
                };
                let score = weight.cost + prior + Cost::from(weight.has_fault()) * FAULTY_GUESS;
                outsiders.push(Ranked { score, candidate });
            }
        }
        members.sort_unstable();
        outsiders.sort_unstable();
        Self {
            scales,
            standing,
            load,
            declared,
            weights,
            members,
            outsiders,
        }
    }

    pub fn has_fault(&self, candidate: usize) -> bool {
        self.weights[candidate].has_fault()
    }

    fn is_member(&self, candidate: usize) -> bool {
        let mut members = self.members.iter();
        members.any(|member| member.candidate == candidate)
    }

    /// The candidates that read the text without a fault and otherwise than `own`, and by how much
    /// it leads each. One that is no member is further behind by its prior.
    fn leads_of(&self, own: usize) -> impl Iterator<Item = (usize, Cost)> {
        let own = self.weights[own];
        let all = self.weights.iter().enumerate();
        let rivals = all.filter(move |(_, other)| other.text != own.text && !other.has_fault());
        rivals.map(move |(other, weight)| {
            let prior = if self.is_member(other) {
                0
            } else {
                self.scales.prior(other)
            };
            (other, weight.cost + prior - own.cost)
        })
    }

    /// Whether a member reads the text so well that nothing after it could matter.
    pub fn is_unopposed(&self) -> bool {
        self.members.first().is_some_and(|best| {
            self.weights[best.candidate].reads_well
                && self.leads_of(best.candidate).all(|(_, lead)| lead >= WIDE)
        })
    }

    pub fn testimony(mut self) -> Testimony {
        if let Some(member) = self.borne_out() {
            return Testimony::BearsOut(member, self.weights);
        }
        self.petition()
            .map_or(Testimony::Nothing, Testimony::Petitions)
    }

    /// The best member, if it or one of its contenders reads well and leads. The first text to bear
    /// a member out must have words.
    fn borne_out(&self) -> Option<usize> {
        let best = self.members.first().filter(|best| best.candidate != UTF8)?;
        let index = self.standing.member_of(best.candidate)?;
        let member = &self.standing.members[index];
        let readers = || {
            member
                .contenders
                .iter()
                .map(|contender| contender.candidate)
                .chain([best.candidate])
        };
        let reader = readers().min_by_key(|&reader| self.weights[reader].cost)?;
        let own = self.weights[reader];
        let is_enough = |(other, lead): (usize, Cost)| {
            let needed = if member.is_borne_out() && !self.is_member(other) {
                KEEPS_UP
            } else {
                BEARS_OUT
            };
            lead >= needed || readers().any(|reader| reader == other)
        };
        let counts = own.reads_well && (own.has_words || member.is_borne_out());
        (counts && self.leads_of(reader).all(is_enough)).then_some(index)
    }

    /// What the text says for the best outsider, if that reads it well and no words speak against it.
    fn petition(&mut self) -> Option<Petition> {
        let best = self.outsiders.first()?.candidate;
        let members: Vec<usize> = self.members.iter().map(|member| member.candidate).collect();
        let mut is_opposed =
            |&member: &usize| self.scales.lead_by_letters(self.load, member, best).own >= CONFLICT;
        if !self.weights[best].reads_well || members.iter().any(&mut is_opposed) {
            return None;
        }
        let mut words = Vec::new();
        for (index, &word) in self.load.passage.words.iter().enumerate() {
            let own = self.scales.price(self.load, index, best);
            let reads_well = own.shape == Shape::Letters
                && own.least <= cost_if_unknown(word) * 7 / 8 + ODD_WORD;
            let bad = own.least + WORD_LEAD;
            let mut reads_badly =
                |&member: &usize| self.scales.price(self.load, index, member).least >= bad;
            let speaks = reads_well && members.iter().all(&mut reads_badly);
            if speaks && !self.scales.is_respelled(self.load, index, best) {
                words.push(self.scales.key(self.load, index));
            }
        }
        let in_members = || members.iter().map(|&member| self.weights[member]);
        let cost_in_members = in_members().map(|weight| weight.cost).min();
        let shape_in_members = in_members().map(|weight| weight.shape).min();
        Some(Petition {
            cost_in_members: cost_in_members
                .unwrap_or(self.weights[best].cost + LEAD_WITHOUT_MEMBERS),
            shape_in_members: shape_in_members.unwrap_or(Shape::Unreadable),
            weights: self.weights.clone(),
            best,
            words,
        })
    }

    pub fn decide(&mut self, scope: Scope) -> Decision {
        let has_legacy = self.members.iter().any(|member| member.candidate != UTF8);
        if !has_legacy && self.declared != Some(UTF8) {
            return self.decide_among_all();
        }
        let mut decision = match scope {
            Scope::Unit => self.decide_among_members(),
            Scope::Whole => Decision::sure(
                self.standing
                    .commonest()
                    .unwrap_or(self.members[0].candidate),
            ),
        };
        // Each line of a mixture has a verdict of its own.
        if scope == Scope::Whole && self.standing.is_mixture() {
            return decision;
        }
        decision
            .rivals
            .extend(self.close_contenders(decision.candidate));
        self.hold_against_outsiders(&mut decision);
        self.hold_against_declaration(&mut decision, scope);
        if scope == Scope::Unit && !decision.is_doubt() {
            self.hold_each_text(&mut decision);
        }
        decision.is_implausible =
            decision.rivals.is_empty() && self.is_implausible(decision.candidate);
        decision
    }

    /// For a file that has declared and established nothing.
    fn decide_among_all(&self) -> Decision {
        let mut ranked = self.outsiders.clone();
        ranked.push(Ranked {
            score: self.weights[UTF8].cost + Cost::from(self.members.is_empty()) * WITHOUT_UTF8,
            candidate: UTF8,
        });
        ranked.sort_unstable();
        let best = ranked[0];
        let is_close = |other: &&Ranked| {
            other.score < best.score + CLOSE && self.is_rival(other.candidate, best.candidate)
        };
        let rivals = ranked.iter().filter(is_close);
        Decision {
            candidate: best.candidate,
            rivals: rivals.map(|rival| rival.candidate).collect(),
            is_implausible: self.weights[best.candidate].if_unknown + UNKNOWN < best.score,
            focus: None,
        }
    }

    /// Whether `other` gives another text than `own`, and has no fault that `own` lacks.
    fn is_rival(&self, other: usize, own: usize) -> bool {
        let [other, own] = [other, own].map(|candidate| self.weights[candidate]);
        other.text != own.text && (own.has_fault() || !other.has_fault())
    }

    fn decide_among_members(&mut self) -> Decision {
        let best = self.members[0];
        let mut decision = Decision::sure(best.candidate);
        for &Ranked { score, candidate } in &self.members[1..] {
            if candidate == UTF8 {
                continue;
            }
            let leads = self
                .scales
                .lead_by_letters(self.load, candidate, decision.candidate);
            let is_close = score < best.score + WIDE && self.is_rival(candidate, best.candidate);
            if leads.own >= CONFLICT && leads.own > leads.others {
                decision.prefer(candidate);
            } else if is_close || leads.own >= CONFLICT && 2 * leads.own > leads.others {
                decision.rivals.push(candidate);
            }
        }
        decision
    }

    /// The contenders that the file has not told from this member, and that read the text otherwise.
    fn close_contenders(&self, candidate: usize) -> Vec<usize> {
        let member = self.standing.member_of(candidate);
        let contenders = member
            .iter()
            .flat_map(|&member| &self.standing.members[member].contenders);
        let limit = self.weights[candidate].cost + 2 * CLOSE;
        let close = contenders
            .filter(|other| other.behind < CLOSE && self.weights[other.candidate].cost < limit);
        let close = close.map(|contender| contender.candidate);
        close
            .filter(|&other| self.is_rival(other, candidate))
            .collect()
    }

    /// No text passes unseen: an outsider that reads it well and leads widely raises a doubt.
    fn hold_against_outsiders(&mut self, decision: &mut Decision) {
        let own = self.weights[decision.candidate];
        let is_challenger = |other: &&Ranked| {
            let weight = self.weights[other.candidate];
            // Scraps, such as a list of letters, say nothing against a reading that has no flaw.
            let is_telling = weight.has_words || weight.has_signs || own.shape >= Shape::Odd;
            is_telling && weight.reads_well && weight.text != own.text
        };
        let Some(&other) = self.outsiders.iter().find(is_challenger) else {
            return;
        };
        let needed = match self.standing.support {
            0 if self.declared == Some(decision.candidate) => RAISES_FIRST_DOUBT,
            support => RAISES_DOUBT + log(1 + u64::from(support)) / 2,
        };
        let lead = own.cost - other.score;
        let by_letters =
            self.scales
                .lead_by_letters(self.load, other.candidate, decision.candidate);
        let has_words_against = by_letters.others > by_letters.own;
        // A stray byte stays local, unless the words of the text speak for the other charset.
        let has_only_signs = !self.weights[other.candidate].has_words;
        let is_stray = has_words_against && own.has_fault()
            || has_only_signs && own.shape == Shape::Unreadable && self.standing.support > 0;
        if lead < needed || is_stray {
            return;
        }
        let likelier = if own.shape < Shape::Misshapen {
            LIKELIER_THAN_SOUND
        } else {
            LIKELIER_THAN_GARBLED
        };
        if lead >= likelier && !has_words_against {
            decision.prefer(other.candidate);
        } else {
            decision.rivals.push(other.candidate);
        }
    }

    /// The sound subfields of a record must not hide one that is in another charset.
    fn hold_each_text(&mut self, decision: &mut Decision) {
        for words in &self.load.passage.words_by_text {
            if let Some(rival) = self.rival_for(words.clone(), decision.candidate) {
                decision.rivals.push(rival);
                decision.focus = Some(words.clone());
                return;
            }
        }
    }

    /// The candidate that leads most on some words, of those that make an attested word of one
    /// that is odd in `own`.
    fn rival_for(&mut self, words: Range<usize>, own: usize) -> Option<usize> {
        let load = self.load;
        let mut own_cost = 0;
        for index in words.clone() {
            let price = self.scales.price(load, index, own);
            // That is a loss already.
            if price.shape == Shape::Unreadable {
                return None;
            }
            own_cost += price.least;
        }
        let mut is_odd = |index: usize| {
            load.passage.words[index].bytes.len() >= MIN_TELLING_LEN
                && self.scales.is_challenged(load, index, own)
                && !self.scales.is_attested(load, index, own)
        };
        let odd_word = words.clone().find(|&index| is_odd(index))?;
        let mut costs = Vec::new();
        for other in UTF8 + 1..self.weights.len() {
            let is_word = self.scales.price(load, odd_word, other).shape == Shape::Letters;
            if !is_word || !self.scales.is_attested(load, odd_word, other) {
                continue;
            }
            let prior = self.scales.prior(other) * Cost::from(!self.is_member(other));
            let cost_of = |index| self.scales.price(load, index, other).least;
            costs.push((words.clone().map(cost_of).sum::<Cost>() + prior, other));
        }
        let (cost, rival) = costs.into_iter().min()?;
        (cost + RAISES_DOUBT_IN_TEXT <= own_cost).then_some(rival)
    }

    /// A text does not leave its declared charset against its words, nor for a reading that is
    /// more garbled. That holds even if the charset has dropped out.
    fn hold_against_declaration(&mut self, decision: &mut Decision, scope: Scope) {
        let is_overruled = |&declared: &usize| {
            declared != UTF8 && self.weights[declared].text != self.weights[decision.candidate].text
        };
        let Some(declared) = self.declared.filter(is_overruled) else {
            return;
        };
        let own = self.weights[decision.candidate];
        let as_declared = self.weights[declared];
        let leads = self
            .scales
            .lead_by_letters(self.load, declared, decision.candidate);
        let has_words_for_it = leads.own >= CONFLICT_FOR_DECLARED && leads.own > leads.others;
        let has_dropped_out = !self.is_member(declared);
        if !own.reads_well && as_declared.garbled_count < own.garbled_count {
            match scope {
                Scope::Unit if has_dropped_out => decision.prefer(declared),
                _ => *decision = Decision::sure(declared),
            }
        } else if has_dropped_out && has_words_for_it && as_declared.shape < Shape::Unreadable {
            decision.prefer(declared);
        }
    }

    /// Whether a reading is likelier to come from a charset that we lack.
    ///
    /// That a text is unfamiliar proves nothing against its declaration, nor against a library
    /// charset, which other bytes seldom fit. Such a reading must look garbled too. Windows-1252 and
    /// the usual member of a family are named by default, and read any bytes, so that is not so of them.
    fn is_implausible(&self, candidate: usize) -> bool {
        let own = self.weights[candidate];
        let charset = self.scales.charset(candidate);
        let is_default = self.scales.expectation.family.is_some() || charset == WINDOWS_1252;
        let is_trusted = self.declared == Some(candidate) && !is_default || has_escapes(charset);
        let passage = &self.load.passage;
        let is_garbled = own.garbled_count >= 2 && 4 * own.garbled_count >= passage.words.len();
        let unlikelihood = match self.standing.support {
            0 => UNKNOWN,
            support => UNKNOWN + UNKNOWN_AMID_KNOWN + log(1 + u64::from(support)),
        };
        let unlikelihood = unlikelihood - Cost::from(is_garbled) * UNKNOWN;
        // What UTF-8 cannot read is reported as such, and escapes are either known or not.
        let is_open = candidate != UTF8 && !passage.is_ascii();
        is_open && own.if_unknown + unlikelihood < own.cost && (is_garbled || !is_trusted)
    }

    /// The verdict for a decision on the passage of `text`.
    pub fn verdict(&mut self, text: &[u8], decision: &Decision) -> Verdict {
        let shown = self.shown(decision);
        let all_words = 0..self.load.passage.words.len();
        let words = self.telling_words(&shown, decision.focus.clone().unwrap_or(all_words));
        let first_word = self.load.passage.words[words[0]].bytes;
        let charset = self.scales.charset(decision.candidate);
        let verdict = Verdict {
            readings: shown
                .iter()
                .map(|&other| self.reading(other, &words))
                .collect(),
            position: first_word.as_ptr().addr() - text.as_ptr().addr(),
            ..Verdict::new(charset, self.evidence(decision.candidate))
        };
        if !decision.is_doubt() {
            return verdict;
        }
        Verdict {
            evidence: Evidence::Doubtful,
            candidates: shown
                .iter()
                .map(|&other| self.scales.charset(other))
                .collect(),
            is_implausible: decision.is_implausible,
            ..verdict
        }
    }

    /// The chosen candidate and its rivals, or else the next best. No two give the same text.
    fn shown(&self, decision: &Decision) -> Vec<usize> {
        let mut others = decision.rivals.clone();
        if others.is_empty() {
            others.extend(
                (UTF8 + 1..self.weights.len()).filter(|&other| !self.weights[other].is_hopeless()),
            );
            others.sort_by_key(|&other| self.weights[other].cost + self.scales.prior(other));
        }
        let mut shown = vec![decision.candidate];
        for other in others {
            let is_new = |&earlier: &usize| self.weights[earlier].text != self.weights[other].text;
            if shown.len() < SHOWN_READINGS && shown.iter().all(is_new) {
                shown.push(other);
            }
        }
        shown
    }

    /// The indices of a few words in which the readings differ most. With only one reading, they
    /// are its most garbled.
    fn telling_words(&mut self, shown: &[usize], among: Range<usize>) -> Vec<usize> {
        let mut words = Vec::new();
        for index in among {
            let text = |&other: &usize| self.scales.price(self.load, index, other).text;
            let mut texts: Vec<u64> = shown.iter().map(text).collect();
            texts.sort_unstable();
            texts.dedup();
            let is_sound = self.scales.price(self.load, index, shown[0]).shape < Shape::Misshapen;
            words.push((
                shown.len() - texts.len(),
                shown.len() == 1 && is_sound,
                index,
            ));
        }
        words.sort_unstable();
        let all_alike = shown.len() - 1;
        if words[0].0 < all_alike {
            words.retain(|&(repeats, ..)| repeats < all_alike);
        }
        let indices = words.into_iter().map(|(.., index)| index);
        indices.take(SHOWN_WORDS).collect()
    }

    fn reading(&mut self, candidate: usize, indices: &[usize]) -> Reading {
        let mut words: Vec<String> = Vec::new();
        for &index in indices {
            let read = self.scales.read(self.load.passage.words[index], candidate);
            words.push(shown_part(&read.text));
        }
        Reading {
            charset: self.scales.charset(candidate),
            words: words.join(" "),
        }
    }

    /// Whether the text's own letters are enough for the chosen reading, or else what is.
    fn evidence(&self, chosen: usize) -> Evidence {
        let own = self.weights[chosen];
        let all = self.weights.iter().enumerate();
        let mut others = all.filter(|(_, other)| other.text != own.text);
        if self.declared == Some(chosen) {
            let has_rival = others.any(|(_, other)| other.cost < own.cost);
            return if has_rival || !own.reads_well {
                Evidence::Declaration
            } else {
                Evidence::Letters
            };
        }
        let limit = own.cost + self.scales.prior(chosen) + CLOSE;
        let is_close = |(other, weight): (usize, &Weight)| {
            !weight.has_fault() && weight.cost + self.scales.prior(other) < limit
        };
        if others.any(is_close) {
            Evidence::Neighbours
        } else {
            Evidence::Letters
        }
    }
}

/// Of a long word, the part in which readings start to differ.
fn shown_part(word: &str) -> String {
    let visible = word.chars().filter(|&ch| !is_non_sort_marker(ch));
    let ascii_len = visible.clone().take_while(char::is_ascii).count();
    let excess = visible.clone().count().saturating_sub(SHOWN_CHARACTERS);
    let skipped = excess.min(ascii_len.saturating_sub(SHOWN_CHARACTERS * 3 / 4));
    visible.skip(skipped).take(SHOWN_CHARACTERS).collect()
}

pub(crate) fn has_escapes(charset: &Charset) -> bool {
    let tables = charset.codec.tables();
    tables.is_some_and(|tables| !tables.sets.is_empty())
}
