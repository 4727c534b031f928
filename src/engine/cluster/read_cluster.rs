//! Gathers tokens into a cluster.
//!
//! The library charsets store marks before their letter (*leading*), and Unicode stores them
//! after it (*trailing*). One cluster can have both: in MARC-8, `E2 65` followed by `&#x323;` is
//! an `e` with an acute and a dot below.

use super::{
    model::{Base, Cluster, Item, MAX_MARKS, REACH},
    reader::{Reader, State},
    syntax::Search,
    token::{Char, Role, Token},
};
use crate::{Action, OnInvalid, Problem, ProblemKind, scan::Follows};

impl<const FULL: bool> Reader<FULL> {
    /// Reads the cluster that `input` starts with into `cluster`, and returns the state after it.
    /// `None` asks for more input.
    pub fn read(
        &self,
        mut state: State,
        input: &[u8],
        follows: Follows,
        cluster: &mut Cluster,
    ) -> Option<State> {
        cluster.reset();
        state = self.read_through_base(state, input, follows, cluster)?;
        let takes_marks = cluster.base == Base::Letter || cluster.items.len() > 1;
        while FULL && self.trailing && takes_marks && !cluster.is_overlong() {
            let end = match self.find_trailing_mark(state, input, cluster.len, follows) {
                Search::Found(end) => end,
                Search::Absent => break,
                Search::NeedsInput => return None,
            };
            state = self.read_trailing_mark(state, input, end, follows, cluster)?;
        }
        if cluster.is_overlong() {
            self.refuse(input, cluster);
        } else if cluster.base == Base::Absent {
            // The first item is still the placeholder for a base.
            cluster.items.remove(0);
        }
        Some(state)
    }

    /// Reads the next cluster that has any text into `next`, passing over escapes. It is left
    /// empty if there is none within [`REACH`]. `None` asks for more input.
    pub fn peek(
        &self,
        mut state: State,
        input: &[u8],
        follows: Follows,
        next: &mut Cluster,
    ) -> Option<()> {
        let mut at = 0;
        loop {
            state = self.read(state, &input[at..], follows, next)?;
            at += next.len;
            let has_text = !next.items.is_empty();
            let input_has_ended = next.len == 0;
            if has_text || input_has_ended || at > REACH {
                return Some(());
            }
        }
    }

    /// Treats all the bytes of an overlong cluster as invalid. Only U+FFFD is left of it, or
    /// nothing, as the options say.
    #[cold]
    pub fn refuse(&self, input: &[u8], cluster: &mut Cluster) {
        cluster.problems.clear();
        cluster.leading = 0;
        self.add_invalid(ProblemKind::TooManyMarks, 0, &input[..cluster.len], cluster);
        let is_replaced = cluster.base == Base::Letter;
        cluster.items.truncate(usize::from(is_replaced));
    }

    /// Reads any leading marks and the base after them. Without such marks it reads one token,
    /// whatever that is.
    #[inline]
    fn read_through_base(
        &self,
        mut state: State,
        input: &[u8],
        follows: Follows,
        cluster: &mut Cluster,
    ) -> Option<State> {
        while !follows.ends_at(cluster.len, input) {
            let state_before = state;
            let at = cluster.len;
            let (token, len) = self.token_with_non_sort(&mut state, &input[at..], follows)?;
            if cluster.leading > 0 && cuts_off_leading_marks(token) {
                // The token is left for the next cluster.
                state = state_before;
                break;
            }
            cluster.len += len;
            self.add_token(token, at, &input[at..at + len], cluster);
            let awaits_base = may_precede_base(token) && cluster.leading > 0;
            if !awaits_base || cluster.is_overlong() {
                break;
            }
        }
        if cluster.leading > 0 && cluster.base == Base::Absent {
            supply_base(input, cluster);
        }
        Some(state)
    }

    /// Looks from `at` for a trailing mark that belongs to the cluster, and returns where it ends.
    /// Only leading marks and codes without text may stand before it.
    #[inline]
    fn find_trailing_mark(
        &self,
        mut state: State,
        input: &[u8],
        mut at: usize,
        follows: Follows,
    ) -> Search<usize> {
        let limit = at + REACH;
        let mut leading_marks = 0;
        while at < limit && !follows.ends_at(at, input) {
            let Some((token, len)) = self.token_with_non_sort(&mut state, &input[at..], follows)
            else {
                return Search::NeedsInput;
            };
            at += len;
            match token {
                Token::Char(Char { role, .. }) => match role {
                    Role::Trailing => return Search::Found(at),
                    Role::Leading if leading_marks <= MAX_MARKS => leading_marks += 1,
                    _ => break,
                },
                Token::Shift | Token::Flattened => {}
                Token::Removed if leading_marks == 0 => {}
                Token::Invalid(_) if leading_marks == 0 && self.on_invalid == OnInvalid::Skip => {}
                _ => break,
            }
        }
        Search::Absent
    }

    /// Reads up to `end`, where a trailing mark ends. Leading marks on the way belong to that
    /// mark as they would to a letter, and so are put after it.
    fn read_trailing_mark(
        &self,
        mut state: State,
        input: &[u8],
        end: usize,
        follows: Follows,
        cluster: &mut Cluster,
    ) -> Option<State> {
        let base = cluster.base;
        let leading = cluster.leading;
        let first_added = cluster.items.len();
        while cluster.len < end {
            let at = cluster.len;
            let (token, len) = self.token_with_non_sort(&mut state, &input[at..], follows)?;
            cluster.len += len;
            self.add_token(token, at, &input[at..at + len], cluster);
        }
        let leading_added = cluster.leading - leading;
        cluster.items[first_added..].rotate_left(leading_added);
        // Nothing that was read here comes before the base, or replaces it.
        cluster.base = base;
        cluster.leading = leading;
        Some(state)
    }

    /// Adds the token that was read from `bytes`, which start `at` bytes into the cluster.
    #[inline]
    fn add_token(&self, token: Token, at: usize, bytes: &[u8], cluster: &mut Cluster) {
        match token {
            Token::Char(Char {
                item,
                role: Role::Control,
                ..
            }) if FULL && self.structure.is_forged(item.ch, bytes) => {
                self.add_forged(at, bytes, cluster);
            }
            Token::Char(character) => add_character(character, at, bytes, cluster),
            Token::Invalid(kind) => self.add_invalid(kind, at, bytes, cluster),
            Token::Flattened => cluster.problems.push(self.flattening_loss(at, bytes)),
            Token::Shift | Token::Removed => {}
        }
    }

    /// Records invalid bytes. If the options replace them, U+FFFD becomes the base.
    #[cold]
    fn add_invalid(&self, kind: ProblemKind, at: usize, bytes: &[u8], cluster: &mut Cluster) {
        let skipped = Problem::new(kind, Action::Skipped, at).with_bytes(bytes);
        cluster.base = Base::Absent;
        let problem = match self.on_invalid {
            OnInvalid::Skip => skipped,
            OnInvalid::Stop => skipped.stopped(),
            OnInvalid::Replace => {
                cluster.set_base(Item::base(char::REPLACEMENT_CHARACTER), Base::Letter);
                Problem {
                    action: Action::Replaced,
                    ..skipped.with_replacement("\u{FFFD}")
                }
            }
        };
        cluster.problems.push(problem);
    }

    /// Records a code that stands for a part of the container's structure.
    #[cold]
    fn add_forged(&self, at: usize, bytes: &[u8], cluster: &mut Cluster) {
        const DETAIL: &str = "stands for a line end or a delimiter, which text cannot hold here";
        self.add_invalid(ProblemKind::Unrepresentable, at, bytes, cluster);
        if let Some(problem) = cluster.problems.last_mut() {
            problem.detail = Some(DETAIL.into());
        }
    }

    /// The loss of a superscript or subscript that Unicode cannot express.
    fn flattening_loss(&self, at: usize, bytes: &[u8]) -> Problem {
        const DETAIL: &str =
            "raises or lowers a character that has no such form in Unicode; it stays plain";
        let action = if self.on_invalid == OnInvalid::Stop {
            Action::Stopped
        } else {
            Action::Substituted
        };
        Problem::new(ProblemKind::Unmappable, action, at)
            .with_bytes(bytes)
            .with_detail(DETAIL)
    }
}

#[inline(always)]
fn add_character(character: Char, at: usize, bytes: &[u8], cluster: &mut Cluster) {
    let Char { item, role, .. } = character;
    match role {
        Role::Base => cluster.set_base(item, Base::Letter),
        Role::Control => cluster.set_base(item, Base::Control),
        Role::Leading | Role::Trailing => cluster.items.push(item),
    }
    cluster.leading += usize::from(role == Role::Leading);
    if let Some(second) = character.second {
        cluster.items.push(Item::new(second));
    }
    if let Some(kind) = character.note {
        let note = Problem::note(kind, at).with_bytes(bytes);
        cluster.problems.push(note.with_character(item.ch));
    }
}

/// Keeps the placeholder, a no-break space, as the base of leading marks that found no letter,
/// and adds a note that says so.
fn supply_base(input: &[u8], cluster: &mut Cluster) {
    cluster.base = Base::Supplied;
    let first_mark = cluster.items[1].ch;
    let note = Problem::note(ProblemKind::MarkWithoutBase, 0)
        .with_bytes(&input[..cluster.len])
        .with_character(first_mark);
    cluster.problems.insert(0, note);
}

/// Whether leading marks before this token are left without a letter: they neither sit on a
/// control nor reach across removed non-sort text.
#[inline]
fn cuts_off_leading_marks(token: Token) -> bool {
    match token {
        Token::Char(character) => character.role == Role::Control,
        Token::Removed => true,
        Token::Shift | Token::Flattened | Token::Invalid(_) => false,
    }
}

/// Whether this token can stand between a leading mark and its letter.
#[inline]
fn may_precede_base(token: Token) -> bool {
    match token {
        Token::Char(character) => character.role == Role::Leading,
        Token::Shift | Token::Flattened => true,
        Token::Removed | Token::Invalid(_) => false,
    }
}
