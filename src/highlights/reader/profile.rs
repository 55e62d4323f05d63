//! All that is known of a reader. The client keeps it, so the server need not.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use xxhash_rust::xxh3::xxh3_64;

use crate::facets::Facet;
use crate::highlights::error::{Error, invalid};
use crate::highlights::models::examples::Examples;
use crate::highlights::models::feedback::Feedback;
use crate::highlights::pointer::regions::{self, Region};
use crate::highlights::pointer::trail::Trail;
use crate::highlights::request::MOST_RULES;
use crate::highlights::rules::conditions::Conditions;
use crate::store::Store;

/// The profile format. Raise it when a change makes older profiles unreadable; they are reset, with a notice.
const VERSION: u64 = 1;
const KEPT_JUDGED: usize = 2000;
const KEPT_SUGGESTED: usize = 200;
const KEPT_VERDICTS: usize = 80;
const LARGEST: usize = 64_000;
/// An allowance, in bytes, for the JSON around a profile's `state`.
const WRAPPING: usize = 200;
/// The byte that ends the serialised verdicts, each of which is 0 or 1.
const CHOICES_MARK: u8 = 2;

/// The evidence about one reader. Every list is oldest first.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Profile {
    pub trail: Trail,
    pub regions: Vec<Region>,
    pub feedback: Feedback,
    pub examples: Examples,
    pub stated: Vec<StatedRule>,
    /// The ids of liked and disliked points.
    pub judged: Vec<u64>,
    /// Short hashes of the ids of suggested points.
    suggested: Vec<u16>,
    /// Whether each of the latest `judged` points was liked. Serialised after the rest, and may be absent.
    #[serde(skip)]
    verdicts: Vec<bool>,
    /// Serialised after the verdicts and [`CHOICES_MARK`], and may be absent.
    #[serde(skip)]
    pub choices: Choices,
}

/// The reader's responses to the rules that they were offered.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Choices {
    /// The rules of the initial views that the reader chose.
    pub starts: Vec<Conditions>,
    /// The learnt rules that the reader removed.
    pub dismissed: Vec<Conditions>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StatedRule {
    pub conditions: Conditions,
    pub interesting: bool,
}

impl Profile {
    pub fn decode(
        store: &Store,
        object: &Map<String, Value>,
        notices: &mut Vec<String>,
    ) -> Result<Self, Error> {
        if object.is_empty() {
            return Ok(Self::default());
        }
        let altered = |part| {
            invalid(&format!("profile.{part}"), "send the last answer's profile unchanged, or none")
        };
        let text = |part| object.get(part).and_then(Value::as_str).ok_or_else(|| altered(part));
        let mut reset = |why: &str| {
            notices.push(format!("the profile was reset, because {why}"));
            Ok(Self::default())
        };
        let version = object.get("version").and_then(Value::as_u64);
        if version.ok_or_else(|| altered("version"))? != VERSION {
            return reset("another version of Stipple made it");
        }
        if text("build")? != store.build {
            return reset("it was made for another build of the map");
        }
        let read = |state: &str| {
            let bytes = BASE64.decode(state).ok().filter(|_| state.len() < LARGEST)?;
            let (content, checksum) = bytes.split_last_chunk()?;
            let (mut profile, tail) = postcard::take_from_bytes::<Self>(content).ok()?;
            let mut parts = tail.splitn(2, |&byte| byte == CHOICES_MARK);
            profile.verdicts = parts.next()?.iter().map(|&byte| byte != 0).collect();
            profile.choices =
                parts.next().map(postcard::from_bytes).transpose().ok()?.unwrap_or_default();
            let is_intact = xxh3_64(content).to_le_bytes() == *checksum;
            (is_intact && profile.is_valid(&store.manifest.facets)).then_some(profile)
        };
        read(text("state")?).ok_or_else(|| altered("state"))
    }

    /// Checks a decoded profile's limits and indices, since the checksum does not stop a forged one.
    fn is_valid(&self, facets: &[Facet]) -> bool {
        self.trail.is_valid()
            && self.verdicts.len() <= self.judged.len().min(KEPT_VERDICTS)
            && self.regions.len() <= regions::KEPT
            && self.feedback.is_valid(facets)
            && self.examples.is_valid(facets)
            && self.stated.len() <= MOST_RULES
            && self.stated.iter().all(|rule| rule.conditions.is_valid(facets))
            && [&self.choices.starts, &self.choices.dismissed].into_iter().all(|rules| {
                rules.len() <= MOST_RULES && rules.iter().all(|rule| rule.is_valid(facets))
            })
    }

    /// Serialises the profile for the client, dropping the oldest entries to stay under 64 kB.
    pub fn encode(mut self, build: &str) -> Value {
        keep_last(&mut self.regions, regions::KEPT);
        keep_last(&mut self.judged, KEPT_JUDGED);
        keep_last(&mut self.suggested, KEPT_SUGGESTED);
        keep_last(&mut self.choices.starts, MOST_RULES);
        keep_last(&mut self.choices.dismissed, MOST_RULES);
        let mut bytes = self.to_bytes();
        // An example has a byte for each facet, so those of a wide table can exceed the limit.
        while bytes.len() / 3 * 4 + WRAPPING >= LARGEST && self.examples.forget_oldest() {
            bytes = self.to_bytes();
        }
        json!({ "version": VERSION, "build": build, "state": BASE64.encode(bytes) })
    }

    fn to_bytes(&self) -> Vec<u8> {
        // Writing to memory fails only for a sequence of unknown length, and there is none.
        let mut bytes = postcard::to_allocvec(self).unwrap_or_default();
        bytes.extend(self.verdicts.iter().map(|&liked| u8::from(liked)));
        bytes.push(CHOICES_MARK);
        bytes.extend(postcard::to_allocvec(&self.choices).unwrap_or_default());
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// Forgets the like or dislike of the point `id`, whose facet levels are `levels`.
    pub fn undo_verdict(&mut self, id: u64, levels: &[u8]) {
        let Some(later) = self.judged.iter().rev().position(|&known| known == id) else { return };
        self.judged.remove(self.judged.len() - 1 - later);
        if later < self.verdicts.len() {
            let liked = self.verdicts.remove(self.verdicts.len() - 1 - later);
            self.examples.forget_judgement(levels, liked);
        }
    }

    /// Records a like or a dislike. The point must have no verdict yet.
    pub fn note_judged(&mut self, id: u64, liked: bool) {
        self.judged.push(id);
        self.verdicts.push(liked);
        keep_last(&mut self.verdicts, KEPT_VERDICTS);
    }

    /// The ids of the latest judged points, each with whether it was liked.
    pub fn verdicts(&self) -> impl Iterator<Item = (u64, bool)> {
        self.judged.iter().rev().copied().zip(self.verdicts.iter().rev().copied())
    }

    pub fn has_suggestions(&self) -> bool {
        !self.suggested.is_empty()
    }

    pub fn note_suggested(&mut self, id: u64) {
        self.suggested.retain(|&known| known != short_hash(id));
        self.suggested.push(short_hash(id));
    }

    pub fn was_suggested(&self, id: u64) -> bool {
        self.suggested.contains(&short_hash(id))
    }
}

fn short_hash(id: u64) -> u16 {
    xxh3_64(&id.to_le_bytes()) as u16
}

fn keep_last<T>(items: &mut Vec<T>, count: usize) {
    items.drain(..items.len().saturating_sub(count));
}
