//! Judges the records or lines of a file one after another, by the rules that [`super`] explains.

use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Range;

use super::{
    contest::{CONFLICT, Contest, Scope, Testimony, WIDE, has_escapes},
    expectation::{Declared, Expectation, TEXT},
    familiar::{Familiar, Letters},
    model::{BIT, ByLanguage, Cost},
    passage::{NEUTRAL, Passage, line_len},
    reading::Shape,
    standing::{CLOSE, Contender, Ground, Member, Standing},
    utf8::{at_a_glance, is_utf8_by_chance},
    verdict::{Evidence, Reading, Verdict},
    weigh::{Follow, Load, MAX_CONTEXT, Scales, UTF8},
};
use crate::{
    Charset, UTF_8,
    engine::hooks::{Mask, Masked, Surroundings},
};

/// How many bytes after a record are looked at, and how many of the records there.
pub(crate) const LOOK_AHEAD: usize = 128 * 1024;
const MAX_FOLLOWING: usize = 64;

/// How many different words of a record or of a whole text are weighed. Any further word with a byte
/// that those lack is weighed too.
const WORDS: usize = 200;

/// How many records or lines of a whole text are heard.
const UNITS_OF_WHOLE: usize = 200;

/// Once so many words have borne out a file's charsets, a text may be settled without a contest.
const WELL_SUPPORTED: u32 = 16;

/// A member is asked about no further word of a text once it is so far behind another.
const FAR_BEHIND: Cost = 40 * BIT;

/// Weighs text against the charset that it is declared to be in, if any.
///
/// The candidates are the library charsets, the usual code pages of Windows, DOS and ISO 8859, and
/// the charsets of East Asia. If lines differ in their charset, the verdict is that on most.
pub fn detect(bytes: &[u8], declared: Option<&'static Charset>) -> Verdict {
    Judge::new(Expectation::new(TEXT)).judge_whole(bytes, declared, &line_len)
}

/// Finds where the record or line ends that some bytes start in.
pub(crate) type FindEnd<'a> = &'a dyn Fn(&[u8]) -> Option<usize>;

/// A record or a line that is to be judged.
pub(crate) struct Unit<'a> {
    pub text: Masked<'a>,
    pub declared: Option<Declared>,
    /// Where it stands in the file.
    pub span: Range<u64>,
    /// The bytes after it: [`LOOK_AHEAD`] or more, unless the file ends before. They may be left
    /// out until they are asked for.
    pub following: Option<&'a [u8]>,
    pub find_end: FindEnd<'a>,
}

/// The unit cannot be judged without what follows it. Ask again with that.
pub(crate) struct NeedsFollowing;

pub(crate) struct Judge {
    scales: Scales,
    standing: Standing,
    /// The starts of the only legacy charset that the file has, if it has only one.
    familiar: Option<Familiar>,
    /// That charset, its index among the members, and their revision when it was the only one.
    usual: Option<Usual>,
    /// The latest declaration, and its candidate.
    latest_declared: Option<(Declared, Option<usize>)>,
    /// How far the file was looked ahead at, and where a word stands in each unit that was heard.
    scouted_to: u64,
    heard: VecDeque<u64>,
}

#[derive(Clone, Copy)]
struct Usual {
    declared: Declared,
    member: usize,
    revision: u32,
}

impl Judge {
    pub fn new(expectation: Expectation) -> Self {
        let scales = Scales::new(expectation);
        let mut standing = Standing::new();
        if expectation.listed.is_some() {
            for candidate in 0..scales.candidates.len() {
                standing.admit(candidate, Ground::Given, Vec::new());
            }
        }
        Self {
            scales,
            standing,
            familiar: None,
            usual: None,
            latest_declared: None,
            scouted_to: 0,
            heard: VecDeque::new(),
        }
    }

    /// The file's only legacy charset, if the text is in it and has nothing new. Each run of stops
    /// is shown to `visit` on the way. With `expected`, only that charset will do.
    #[inline(always)]
    pub fn confirm(
        &mut self,
        text: Masked<'_>,
        expected: Option<Declared>,
        visit: impl FnMut(Surroundings),
    ) -> Option<&'static Charset> {
        let usual = self.usual.as_ref()?;
        let is_current = usual.revision == self.standing.revision;
        if !is_current || expected.is_some_and(|expected| expected != usual.declared) {
            return None;
        }
        if !self.familiar.as_ref()?.knows(text, visit) {
            return None;
        }
        self.standing.bear_out(usual.member, 0);
        Some(usual.declared.charset)
    }

    /// The verdict on the next unit. It always names a charset.
    pub fn judge(&mut self, unit: &Unit<'_>) -> Result<Verdict, NeedsFollowing> {
        let bytes = unit.text.text();
        let declared = unit.declared.and_then(|declared| self.heed(declared));
        if self.scales.expectation.proven.is_some() && !bytes.is_ascii() {
            return self.judge_as_legacy(unit);
        }
        if let Some(verdict) = self.judge_by_bytes(unit, declared) {
            return Ok(verdict);
        }
        let passage = Passage::of(bytes, WORDS);
        let declared_charset = declared.map(|declared| self.scales.charset(declared));
        if passage.words.is_empty() {
            return Ok(without_words(&passage, declared_charset));
        }
        let is_mostly_utf8 = passage.utf8_count > 0 && declared == Some(UTF8);
        let mut verdict = self.judge_by_words(unit, passage, declared)?;
        if is_mostly_utf8 && verdict.charset != Some(&UTF_8) {
            verdict.stray = verdict.charset.replace(&UTF_8);
            if verdict.evidence != Evidence::Doubtful {
                verdict.evidence = Evidence::WellFormed;
            }
        }
        Ok(verdict)
    }

    /// The verdict on a unit that has a byte of a legacy charset in its markup, and so is not UTF-8.
    #[cold]
    fn judge_as_legacy(&mut self, unit: &Unit<'_>) -> Result<Verdict, NeedsFollowing> {
        if let Some(charset) = self.confirm(unit.text, None, |_| {}) {
            return Ok(Verdict::new(charset, Evidence::Letters));
        }
        let passage = Passage::of_legacy(unit.text.text(), WORDS);
        let words: Vec<&[u8]> = passage
            .words
            .iter()
            .map(|word| word.bytes)
            .take(3)
            .collect();
        let verdict = self.judge_by_words(unit, passage, None)?;
        let legacy = self.scales.candidates[UTF8 + 1..].iter();
        let candidates: Vec<_> = legacy.map(|candidate| candidate.charset).collect();
        let reading = |&charset: &&'static Charset| Reading {
            charset,
            words: charset.decode_lossy(&words.join(&b' ')).0.into(),
        };
        Ok(match candidates[..] {
            [only] => Verdict::new(only, Evidence::Letters),
            [likeliest, ..] if verdict.charset == Some(&UTF_8) => Verdict {
                readings: candidates.iter().map(reading).collect(),
                candidates,
                ..Verdict::new(likeliest, Evidence::Doubtful)
            },
            _ => verdict,
        })
    }

    /// Makes a declared charset one of the file's, and returns its candidate. The caller's list
    /// outranks a declaration.
    fn heed(&mut self, declared: Declared) -> Option<usize> {
        if let Some((latest, candidate)) = self.latest_declared
            && latest == declared
        {
            return candidate;
        }
        let candidate = match self.scales.expectation.listed {
            Some(listed) if declared.charset != &UTF_8 => {
                let mut charsets = listed.iter();
                let charset = charsets.find(|own| own.declared_as() == declared.charset);
                charset.and_then(|charset| {
                    self.scales.candidate_for(Declared {
                        charset,
                        ..declared
                    })
                })
            }
            _ => self.scales.candidate_for(declared),
        };
        if let Some(candidate) = candidate {
            let contenders = self.rest_of_family(candidate);
            self.standing.admit(candidate, Ground::Declared, contenders);
        }
        self.latest_declared = Some((declared, candidate));
        candidate
    }

    /// The other members of a declared family, and how far each is behind the usual one.
    fn rest_of_family(&self, usual: usize) -> Vec<Contender> {
        let Some(family) = self.scales.expectation.family else {
            return Vec::new();
        };
        let contender = |candidate| Contender {
            candidate,
            behind: self.scales.prior(candidate) - self.scales.prior(usual) + CLOSE,
        };
        let all = 0..self.scales.candidates.len();
        all.filter(|&other| family.has(self.scales.charset(other)))
            .map(contender)
            .collect()
    }

    /// The verdict on a unit that is ASCII, UTF-8 or familiar.
    fn judge_by_bytes(&mut self, unit: &Unit<'_>, declared: Option<usize>) -> Option<Verdict> {
        let text = unit.text;
        let declared_charset = declared.map(|declared| self.scales.charset(declared));
        let first = text
            .stops()
            .find(|&stop| !NEUTRAL.contains(text.bytes[stop]));
        let telling = &text.bytes[first.unwrap_or(text.bytes.len())..];
        let Some(verdict) = at_a_glance(telling, declared_charset) else {
            // A declaration that has dropped out, or that the bytes belie, expects nothing.
            let is_declared = |member: &Member| Some(member.candidate) == declared;
            let holds = self.standing.contestants(declared, false).any(is_declared);
            let expected = declared.filter(|&declared| holds && declared != UTF8);
            let expected = expected.map(|declared| self.declaration_of(declared));
            let charset = self.confirm(text, expected, |_| {})?;
            return Some(Verdict::new(charset, Evidence::Letters));
        };
        if verdict.evidence != Evidence::WellFormed {
            return Some(verdict);
        }
        if let Some(legacy) = self.legacy_beside_utf8(declared)
            && is_utf8_by_chance(text.text(), legacy)
        {
            return Some(Verdict::new(legacy, Evidence::Neighbours));
        }
        self.standing.bear_out(UTF8, 0);
        Some(verdict)
    }

    /// The charset in which a text may be well-formed UTF-8 by chance: the file's only legacy one,
    /// or else the declared one until the file has shown UTF-8.
    fn legacy_beside_utf8(&self, declared: Option<usize>) -> Option<&'static Charset> {
        if declared == Some(UTF8) {
            return None;
        }
        let holds = !self.standing.members[UTF8].is_borne_out();
        let declared = declared.filter(|_| holds);
        let usual = self.usual.map(|usual| usual.declared.charset);
        let rival = self.scales.expectation.rival_of_utf8.filter(|_| holds);
        usual
            .or(declared.map(|declared| self.scales.charset(declared)))
            .or(rival)
    }

    fn declaration_of(&self, candidate: usize) -> Declared {
        let candidate = &self.scales.candidates[candidate];
        Declared {
            charset: candidate.charset,
            default_sets: candidate.default_sets,
        }
    }

    fn judge_by_words(
        &mut self,
        unit: &Unit<'_>,
        passage: Passage<'_>,
        declared: Option<usize>,
    ) -> Result<Verdict, NeedsFollowing> {
        let bytes = unit.text.text();
        let passed_count = self.heard.partition_point(|&word| word < unit.span.start);
        self.heard.drain(..passed_count);
        let is_heard = self
            .heard
            .front()
            .is_some_and(|word| unit.span.contains(word));
        let load = self.scales.load(passage);
        if let Some(member) = self.plain_member(&load, declared) {
            if !is_heard {
                self.count_for(member, &load);
            }
            let candidate = self.standing.members[member].candidate;
            self.learn(unit.text, &load, candidate);
            return Ok(Verdict::new(
                self.scales.charset(candidate),
                Evidence::Letters,
            ));
        }

        let contest = Contest::new(&mut self.scales, &self.standing, &load, declared);
        let following = match unit.following {
            _ if contest.is_unopposed() => None,
            None => return Err(NeedsFollowing),
            following => following,
        };
        if !is_heard {
            let testimony = contest.testimony();
            self.hear(testimony, &load);
        }
        if let Some(following) = following {
            let within_reach = following.get(..LOOK_AHEAD).unwrap_or(following);
            self.scout(within_reach, unit.span.end, unit.find_end, MAX_FOLLOWING);
        }

        let load = self.scales.load(load.passage);
        let mut contest = Contest::new(&mut self.scales, &self.standing, &load, declared);
        let decision = contest.decide(Scope::Unit);
        let verdict = contest.verdict(bytes, &decision);
        if !decision.is_doubt() && !contest.has_fault(decision.candidate) {
            self.learn(unit.text, &load, decision.candidate);
        }
        Ok(verdict)
    }

    /// The verdict on a whole text, or on the sample of a file whose units are judged later.
    pub fn judge_whole(
        &mut self,
        bytes: &[u8],
        declared: Option<&'static Charset>,
        find_end: FindEnd<'_>,
    ) -> Verdict {
        // Words cannot be found in UTF-16.
        let utf16 = declared.filter(|charset| charset.is_unicode() && *charset != &UTF_8);
        let candidate = declared.filter(|_| utf16.is_none());
        let candidate = candidate.and_then(|charset| self.heed(Declared::new(charset)));
        let declared = utf16.or(candidate.map(|candidate| self.scales.charset(candidate)));
        if let Some(verdict) = at_a_glance(bytes, declared) {
            let is_proven = verdict.evidence == Evidence::WellFormed;
            return match self.legacy_beside_utf8(candidate) {
                Some(legacy) if is_proven && is_utf8_by_chance(bytes, legacy) => {
                    Verdict::new(legacy, Evidence::Declaration)
                }
                _ => verdict,
            };
        }
        if let Some(utf16) = utf16 {
            return Verdict::new(utf16, Evidence::Declaration);
        }
        let passage = Passage::of(bytes, WORDS);
        let declares_legacy = candidate.is_some_and(|candidate| candidate != UTF8);
        let is_mostly_utf8 =
            passage.utf8_count >= passage.other_count + usize::from(declares_legacy);
        if passage.words.is_empty() || is_mostly_utf8 {
            return without_words(&passage, declared);
        }
        self.scout(bytes, 0, find_end, UNITS_OF_WHOLE);
        let heard = &bytes[..self.scouted_to as usize];
        // Its units are heard again as they come, at their places in the file.
        self.scouted_to = 0;
        self.heard.clear();

        // A later line in another charset must not put the whole in doubt.
        let of_heard = Some(Passage::of(heard, WORDS));
        let passage = of_heard
            .filter(|heard| !heard.words.is_empty())
            .unwrap_or(passage);
        let load = self.scales.load(passage);
        let mut contest = Contest::new(&mut self.scales, &self.standing, &load, candidate);
        let decision = contest.decide(Scope::Whole);
        let verdict = contest.verdict(bytes, &decision);
        // Escapes that no candidate knows, such as a terminal's colours, leave the text as it is.
        if bytes.is_ascii() && !verdict.charset.is_some_and(has_escapes) {
            return Verdict::new(&UTF_8, Evidence::Letters);
        }
        if !decision.is_doubt() {
            self.standing
                .admit(decision.candidate, Ground::Established, Vec::new());
        }
        match declared {
            Some(_) => verdict,
            None => verdict.undecided_if_doubtful(),
        }
    }

    /// The charset that a text in ASCII is proved to be in by its escapes.
    pub fn charset_by_escapes(&mut self, text: &[u8]) -> Option<&'static Charset> {
        let candidate = self.scales.reader_of_escapes(text)?;
        Some(self.scales.charset(candidate))
    }

    /// Whether the caller has listed the file's charsets.
    pub fn has_list(&self) -> bool {
        self.scales.expectation.listed.is_some()
    }

    /// Whether the file has no charset but UTF-8 yet, or none that is told from its contenders.
    pub fn is_undecided(&self) -> bool {
        let is_open = |member: &Member| member.contenders.iter().any(|other| other.behind < CLOSE);
        self.standing.legacy().all(is_open)
    }

    /// Hears the units in `bytes`, which start at `offset` in the file, that were not heard before,
    /// until `limit` are waiting for their turn. Then it establishes what it can.
    fn scout(&mut self, bytes: &[u8], offset: u64, find_end: FindEnd<'_>, limit: usize) {
        let mut start = bytes
            .len()
            .min(self.scouted_to.saturating_sub(offset) as usize);
        let mut left = limit.saturating_sub(self.heard.len());
        let mut mask = Mask::default();
        while left > 0 {
            let telling = start + NEUTRAL.prefix_len(&bytes[start..]);
            if telling == bytes.len() {
                start = telling;
                break;
            }
            let len = find_end(&bytes[telling..]);
            let end = len.map_or(bytes.len(), |len| telling + len.max(1));
            let text = &bytes[start..end];
            start = end;
            if self.is_familiar(text, &mut mask) {
                left -= 1;
                continue;
            }
            let passage = match self.scales.expectation.proven {
                Some(_) => Passage::of_legacy(text, WORDS),
                None => Passage::of(text, WORDS),
            };
            if passage.words.is_empty() {
                continue;
            }
            left -= 1;
            self.heard.push_back(offset + telling as u64);
            let load = self.scales.load(passage);
            match self.plain_member(&load, None) {
                Some(member) => self.count_for(member, &load),
                None => {
                    let contest = Contest::new(&mut self.scales, &self.standing, &load, None);
                    let testimony = contest.testimony();
                    self.hear(testimony, &load);
                }
            }
            // Once a charset is established, the rest is quicker to hear.
            if left.is_multiple_of(8) {
                self.standing.establish(&self.scales);
            }
        }
        self.scouted_to = self.scouted_to.max(offset + start as u64);
        self.standing.establish(&self.scales);
    }

    /// Whether a text has nothing new for the file's only legacy charset. `mask` is scratch space.
    fn is_familiar(&self, text: &[u8], mask: &mut Mask) -> bool {
        let is_current = |usual: Usual| usual.revision == self.standing.revision;
        let Some(familiar) = &self.familiar else {
            return false;
        };
        mask.fill(&NEUTRAL, text);
        self.usual.is_some_and(is_current) && familiar.knows(mask.over(text, 0), |_| {})
    }

    fn hear(&mut self, testimony: Testimony, load: &Load<'_>) {
        match testimony {
            Testimony::BearsOut(member, weights) => {
                self.count_for(member, load);
                self.standing.contend(member, |other| weights[other].cost);
            }
            Testimony::Petitions(petition) => self.standing.hear(petition),
            Testimony::Nothing => {}
        }
    }

    fn count_for(&mut self, member: usize, load: &Load<'_>) {
        self.standing.bear_out(member, self.scales.let_speak(load));
    }

    /// The member that a text is plainly in, in a file that has shown its charsets. This weighs few
    /// candidates, and settles nearly all texts that have a new word.
    fn plain_member(&mut self, load: &Load<'_>, declared: Option<usize>) -> Option<usize> {
        if self.standing.support < WELL_SUPPORTED {
            return None;
        }
        let close = self.close_members(load, declared);
        let mut weigh = |other| {
            self.scales
                .weigh(load, &ByLanguage::ZERO, other, Follow::WhileItReads)
        };
        let mut scores = Vec::new();
        let contestants = self.standing.contestants(declared, false);
        for member in contestants.filter(|member| close.contains(&member.candidate)) {
            let weight = weigh(member.candidate);
            let score = weight.cost + self.standing.handicap(member, declared);
            scores.push((score, member, weight));
        }
        let &(best_score, best, own) = scores.iter().min_by_key(|(score, ..)| *score)?;
        let is_sound = own.shape < Shape::Misshapen && own.reads_well && best.is_borne_out();
        let mut contenders = best.contenders.iter();
        if !is_sound || contenders.any(|other| weigh(other.candidate).text != own.text) {
            return None;
        }
        for (score, other, _) in scores.iter().filter(|(.., other)| other.text != own.text) {
            // The words in ASCII are not weighed here, and could take some of the lead.
            let is_close = *score < best_score + WIDE + MAX_CONTEXT / 2;
            if is_close
                || self
                    .scales
                    .lead_by_letters(load, other.candidate, best.candidate)
                    .own
                    >= CONFLICT
            {
                return None;
            }
        }
        let candidate = best.candidate;
        let mut words = 0..load.passage.words.len();
        if words.any(|index| self.scales.is_challenged(load, index, candidate)) {
            return None;
        }
        self.standing.member_of(candidate)
    }

    /// The legacy members that a text may be in, less those that its first words rule out.
    fn close_members(&mut self, load: &Load<'_>, declared: Option<usize>) -> Vec<usize> {
        let members = self.standing.contestants(declared, false);
        let legacy = members.filter(|member| member.candidate != UTF8);
        let mut costs: Vec<(usize, Cost)> = legacy.map(|member| (member.candidate, 0)).collect();
        for index in 0..load.passage.words.len() {
            if costs.len() < 2 {
                break;
            }
            let mut least = Cost::MAX;
            for (candidate, cost) in &mut costs {
                *cost += self.scales.price(load, index, *candidate).least;
                least = least.min(*cost);
            }
            costs.retain(|&(_, cost)| cost < least + FAR_BEHIND);
        }
        costs.into_iter().map(|(candidate, _)| candidate).collect()
    }

    /// Has the starts of a text count as familiar, if it is surely in the file's only legacy charset.
    fn learn(&mut self, text: Masked<'_>, load: &Load<'_>, candidate: usize) {
        let is_only = self
            .standing
            .legacy()
            .map(|member| member.candidate)
            .eq([candidate]);
        let is_proven = |&member: &usize| is_only && self.standing.members[member].is_borne_out();
        let Some(member) = self.standing.member_of(candidate).filter(is_proven) else {
            return;
        };
        if self
            .familiar
            .as_ref()
            .is_none_or(|familiar| familiar.candidate != candidate)
        {
            let mut words = load.passage.words.iter();
            let is_wide = words.any(|&word| self.scales.read(word, candidate).has_ideographs())
                && !has_escapes(self.scales.charset(candidate));
            let letters = if is_wide {
                Letters::Wide
            } else {
                Letters::Narrow
            };
            self.familiar = Familiar::new(candidate, letters);
        }
        self.usual = Some(Usual {
            declared: self.declaration_of(candidate),
            member,
            revision: self.standing.revision,
        });
        if let Some(familiar) = &mut self.familiar
            && load.passage.words.len() < WORDS
            && load.passage.utf8_count == 0
        {
            familiar.learn(text);
        }
    }
}

/// The verdict on a text that is ASCII or UTF-8, and has other bytes only in its structure.
fn without_words(passage: &Passage<'_>, declared: Option<&'static Charset>) -> Verdict {
    if passage.utf8_count > 0 {
        Verdict::new(&UTF_8, Evidence::WellFormed)
    } else {
        Verdict::new(declared.unwrap_or(&UTF_8), Evidence::Ascii)
    }
}
