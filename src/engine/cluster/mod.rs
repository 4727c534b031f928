//! The general path's unit of work: a base with its marks, read from any charset.
//!
//! Normalization never reaches from one cluster into the next, so both directions convert
//! cluster by cluster. A read that runs out of input changes nothing, and is repeated when there
//! is more: that is all that streaming needs.

mod escape;
pub(crate) mod halves;
mod non_sort;
pub(crate) mod normalize;
pub(crate) mod shifts;
pub(crate) mod syntax;
pub(crate) mod token;
pub(crate) mod utf;

use alloc::vec::Vec;

pub(crate) use normalize::Item;
use normalize::JOINER;
use shifts::Shifts;
use syntax::Url;
use token::{Char, Role, Token};

use crate::{Action, Ncr, NonSort, OnInvalid, Options, Problem, ProblemKind, charset::Codec};

/// The most marks on one letter.
pub(crate) const MAX_MARKS: usize = 255;

/// How many bytes ahead a cluster or a non-sort span may end.
pub(crate) const REACH: usize = 4096;

/// What carries a mark that has no base.
pub(crate) const NO_BASE: char = '\u{A0}';

/// All that the input so far means for the input to come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub shifts: Shifts,
    pub url: Url,
    /// Whether the next non-sort sign closes a span.
    pub in_span: bool,
    /// The right halves that the letter before has dealt with.
    pub halves: halves::Pending,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Base {
    /// Marks alone, as at the start of Unicode text; or no text at all, as for an escape.
    #[default]
    Absent,
    Letter,
    Control,
    /// Stored marks had no letter, and sit on [`NO_BASE`].
    Supplied,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cluster {
    /// The base unless it is absent, the marks stored before it, then those stored after it.
    pub items: Vec<Item>,
    pub base: Base,
    /// How many marks were stored before the base.
    pub leading: usize,
    /// How many bytes it took.
    pub len: usize,
    /// With offsets from the cluster's start.
    pub problems: Vec<Problem>,
}

/// Reads clusters from one charset.
#[derive(Clone, Copy)]
pub(crate) struct Reader {
    pub codec: Codec,
    /// The designations at the start, and after each delimiter.
    pub default_sets: Shifts,
    pub references: bool,
    pub non_sort: NonSort,
    /// The character of which a pair stands for the two non-sort markers.
    pub sign: Option<char>,
    pub on_invalid: OnInvalid,
    /// Whether ESC and U+FFFD in Unicode input get a note.
    pub notes_unicode: bool,
    /// Whether anything can follow a letter and still belong to it.
    pub trailing: bool,
}

impl Reader {
    #[inline]
    pub fn new(codec: Codec, options: &Options) -> Self {
        let tables = codec.tables();
        Self {
            codec,
            default_sets: Shifts::DEFAULT,
            references: tables.is_some_and(|tables| tables.references)
                && options.ncr == Ncr::Expand,
            non_sort: options.non_sort,
            sign: None,
            on_invalid: options.on_invalid,
            notes_unicode: true,
            trailing: tables.is_none_or(|tables| tables.trailing),
        }
    }

    #[inline]
    pub fn start(&self) -> State {
        State {
            shifts: self.default_sets,
            url: Url::Outside,
            in_span: false,
            halves: halves::Pending::default(),
        }
    }

    /// Reads the cluster that `input` starts with, and returns the state after it. `None` asks
    /// for more input.
    pub fn read(
        &self,
        mut state: State,
        input: &[u8],
        last: bool,
        cluster: &mut Cluster,
    ) -> Option<State> {
        cluster.items.clear();
        cluster.problems.clear();
        cluster.items.push(Item::base(NO_BASE));
        (cluster.base, cluster.leading, cluster.len) = (Base::Absent, 0, 0);
        state = self.read_letter(state, input, last, cluster)?;
        let takes_marks = cluster.base == Base::Letter || cluster.items.len() > 1;
        while self.trailing && takes_marks && !cluster.is_overlong() {
            let Some(end) = self.find_trailing(state, input, cluster.len, last)? else {
                break;
            };
            state = self.read_trailing(state, input, end, last, cluster)?;
        }
        if cluster.is_overlong() {
            self.refuse(input, cluster);
        } else if cluster.base == Base::Absent {
            cluster.items.remove(0);
        }
        Some(state)
    }

    /// Treats the whole of an overlong cluster as invalid.
    #[cold]
    pub fn refuse(&self, input: &[u8], cluster: &mut Cluster) {
        cluster.problems.clear();
        cluster.leading = 0;
        self.invalid(ProblemKind::TooManyMarks, 0, &input[..cluster.len], cluster);
        cluster
            .items
            .truncate((cluster.base == Base::Letter).into());
    }

    /// Reads the next cluster that has any text, or an empty one if there is none within reach.
    pub fn peek(
        &self,
        mut state: State,
        input: &[u8],
        last: bool,
        next: &mut Cluster,
    ) -> Option<()> {
        let mut at = 0;
        loop {
            state = self.read(state, &input[at..], last, next)?;
            at += next.len;
            if !next.items.is_empty() || next.len == 0 || at > REACH {
                return Some(());
            }
        }
    }

    /// Reads leading marks, and the code that ends them.
    #[inline]
    fn read_letter(
        &self,
        mut state: State,
        input: &[u8],
        last: bool,
        cluster: &mut Cluster,
    ) -> Option<State> {
        while !(last && cluster.len == input.len()) {
            let (before, at) = (state, cluster.len);
            let (token, len) = self.sorted_token(&mut state, &input[at..], last)?;
            if cluster.leading > 0
                && matches!(
                    token,
                    Token::Removed
                        | Token::Char(Char {
                            role: Role::Control,
                            ..
                        })
                )
            {
                state = before;
                break;
            }
            cluster.len += len;
            self.add(token, at, &input[at..at + len], cluster);
            let waits = matches!(
                token,
                Token::Shift
                    | Token::Flattened
                    | Token::Char(Char {
                        role: Role::Leading,
                        ..
                    })
            );
            if !waits || cluster.leading == 0 || cluster.is_overlong() {
                break;
            }
        }
        if cluster.leading > 0 && cluster.base == Base::Absent {
            cluster.base = Base::Supplied;
            let note =
                Problem::note(ProblemKind::MarkWithoutBase, 0).with_bytes(&input[..cluster.len]);
            cluster
                .problems
                .insert(0, note.with_character(cluster.items[1].ch));
        }
        Some(state)
    }

    /// Where the next trailing mark ends, if only leading marks and codes without text stand
    /// before it. The outer `None` asks for more input.
    #[inline]
    fn find_trailing(
        &self,
        mut state: State,
        input: &[u8],
        mut at: usize,
        last: bool,
    ) -> Option<Option<usize>> {
        let (limit, mut marks) = (at + REACH, 0);
        while at < limit && !(last && at == input.len()) {
            let (token, len) = self.sorted_token(&mut state, &input[at..], last)?;
            at += len;
            match token {
                Token::Char(Char {
                    role: Role::Trailing,
                    ..
                }) => return Some(Some(at)),
                Token::Char(Char {
                    role: Role::Leading,
                    ..
                }) if marks <= MAX_MARKS => marks += 1,
                Token::Shift | Token::Flattened => {}
                Token::Removed if marks == 0 => {}
                Token::Invalid(_) if marks == 0 && self.on_invalid == OnInvalid::Skip => {}
                _ => break,
            }
        }
        Some(None)
    }

    /// Reads up to `end`, where a trailing mark ends. Leading marks before it are its own, and
    /// so come after it.
    fn read_trailing(
        &self,
        mut state: State,
        input: &[u8],
        end: usize,
        last: bool,
        cluster: &mut Cluster,
    ) -> Option<State> {
        let (base, leading, first) = (cluster.base, cluster.leading, cluster.items.len());
        while cluster.len < end {
            let at = cluster.len;
            let (token, len) = self.sorted_token(&mut state, &input[at..], last)?;
            cluster.len += len;
            self.add(token, at, &input[at..at + len], cluster);
        }
        cluster.items[first..].rotate_left(cluster.leading - leading);
        (cluster.base, cluster.leading) = (base, leading);
        Some(state)
    }

    #[inline]
    fn add(&self, token: Token, at: usize, bytes: &[u8], cluster: &mut Cluster) {
        match token {
            Token::Char(Char {
                item,
                role,
                second,
                note,
            }) => {
                match role {
                    Role::Base => (cluster.items[0], cluster.base) = (item, Base::Letter),
                    Role::Control => (cluster.items[0], cluster.base) = (item, Base::Control),
                    Role::Leading | Role::Trailing => cluster.items.push(item),
                }
                cluster.leading += usize::from(role == Role::Leading);
                if let Some(second) = second {
                    cluster.items.push(Item::new(second));
                }
                if let Some(kind) = note {
                    cluster.problems.push(
                        Problem::note(kind, at)
                            .with_bytes(bytes)
                            .with_character(item.ch),
                    );
                }
            }
            Token::Invalid(kind) => self.invalid(kind, at, bytes, cluster),
            Token::Flattened => {
                let action = if self.on_invalid == OnInvalid::Stop {
                    Action::Stopped
                } else {
                    Action::Substituted
                };
                let problem = Problem::new(ProblemKind::Unmappable, action, at).with_bytes(bytes);
                cluster.problems.push(problem.with_detail(
                    "raises or lowers a character that has no such form in Unicode; it stays plain",
                ));
            }
            Token::Shift | Token::Removed => {}
        }
    }

    #[cold]
    fn invalid(&self, kind: ProblemKind, at: usize, bytes: &[u8], cluster: &mut Cluster) {
        let problem = Problem::new(kind, Action::Skipped, at).with_bytes(bytes);
        cluster.base = Base::Absent;
        cluster.problems.push(match self.on_invalid {
            OnInvalid::Skip => problem,
            OnInvalid::Stop => problem.stopped(),
            OnInvalid::Replace => {
                (cluster.items[0], cluster.base) =
                    (Item::base(char::REPLACEMENT_CHARACTER), Base::Letter);
                Problem {
                    action: Action::Replaced,
                    ..problem.with_replacement("\u{FFFD}")
                }
            }
        });
    }
}

impl Cluster {
    /// Too many marks, or so much between them that they would have to be carried without bound.
    #[inline]
    pub fn is_overlong(&self) -> bool {
        let marks = || {
            self.items[1..]
                .iter()
                .filter(|item| item.ch != JOINER)
                .count()
        };
        let len = self.items.len();
        len > MAX_MARKS + 1 && (len > 2 * MAX_MARKS + 1 || marks() > MAX_MARKS)
            || len > 1 && self.len > 3 * REACH
    }

    /// Hands the problems over, placed in the stream; or returns the one that stops it.
    #[inline]
    pub fn report(
        &mut self,
        offset: u64,
        text_offset: u64,
        strict: bool,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        for mut problem in self.problems.drain(..) {
            (problem.offset, problem.text_offset) = (problem.offset + offset, text_offset);
            if problem.action == Action::Stopped || strict && problem.is_loss() {
                return Err(problem.stopped());
            }
            report(problem);
        }
        Ok(())
    }
}
