//! Knows a retry from a new request.
//!
//! Only a call can be placed twice. Every other command sets a state, and may be repeated freely.
//! Only hashes are kept: they are short, and a request id may say who sent it.

use std::{
    collections::{HashMap, VecDeque},
    hash::Hasher,
};

use fnv::FnvHasher;
use hoistway_model::{Building, CallId};
use hoistway_store::Receipt;

use crate::{Command, Refusal, Reply, Request};

/// How many presses are remembered, until the controller stops.
const PRESSES: usize = 4096;
/// How many destination calls are remembered after they have ended. These are stored.
const ENDED_CALLS: usize = 256;

/// What tells one request from another.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fingerprint {
    /// Its sender and its id, if it has an id and could be carried out twice.
    request: Option<u64>,
    asked: u32,
}

impl Fingerprint {
    /// Senders do not know each other's ids, so each has its own.
    ///
    /// Panels may share a certificate or have none, so a press goes by the address too. A retry from
    /// another address then presses again, which is better than a press that is lost. A second
    /// destination call would add a party, so that goes by the name alone.
    pub(crate) fn of(request: &Request<'_>, building: &Building) -> Self {
        let Request { sender, id, .. } = *request;
        let label = |landing| building.label(landing).as_bytes();
        let (sender, asked) = match request.command {
            Command::Key(call) => {
                let needs = u8::from(call.is_accessible) | u8::from(call.is_priority) << 1;
                let people = call.people.to_le_bytes();
                let asked = hash(&[label(call.origin), label(call.destination), &people, &[needs]]);
                (sender.name, asked)
            }
            Command::Press { call, is_priority } => (
                sender.who,
                hash(&[label(call.landing), &[call.direction as u8, is_priority.into()]]),
            ),
            Command::PressInCar(car, landing) => {
                (sender.who, hash(&[&[car.0], label(landing), &[]]))
            }
            _ => return Self::default(),
        };
        // The third part keeps a sender's presses apart from their destination calls.
        let parts = [sender.as_bytes(), id.as_bytes(), &[]];
        let count = if matches!(request.command, Command::Key(_)) { 2 } else { 3 };
        let request = (!id.is_empty()).then(|| hash(&parts[..count]));
        Self { request, asked: asked as u32 }
    }

    /// What the store keeps of the destination call with this id.
    pub(crate) fn receipt(self, id: CallId) -> Receipt {
        Receipt { id: id.0, request: self.request, asked: self.asked }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Retries {
    /// What each request has asked for, and the reply to a retry of it.
    known: HashMap<u64, (u32, Reply)>,
    /// Oldest first, as are the receipts of the calls that have ended.
    presses: VecDeque<u64>,
    ended: VecDeque<Receipt>,
}

impl Retries {
    /// The reply, if the request has been carried out before.
    pub(crate) fn find(&self, print: Fingerprint) -> Result<Option<Reply>, Refusal> {
        match print.request.and_then(|request| self.known.get(&request)) {
            Some(&(asked, _)) if asked != print.asked => Err(Refusal::ReusedId),
            first => Ok(first.map(|first| first.1)),
        }
    }

    /// Remembers a request that has been carried out, unless it is known already as a destination call.
    pub(crate) fn remember(&mut self, print: Fingerprint, reply: Reply) {
        let Some(request) = print.request.filter(|it| !self.known.contains_key(it)) else { return };
        self.known.insert(request, (print.asked, reply));
        self.presses.push_back(request);
        if self.presses.len() > PRESSES
            && let Some(oldest) = self.presses.pop_front()
        {
            self.known.remove(&oldest);
        }
    }

    /// A destination call is remembered for as long as it is open.
    pub(crate) fn remember_open(&mut self, receipt: Receipt) {
        let reply = Reply::of_call(CallId(receipt.id), false);
        self.known.extend(receipt.request.map(|request| (request, (receipt.asked, reply))));
    }

    /// From now on, it counts among those that have ended.
    pub(crate) fn remember_ended(&mut self, receipt: Receipt) {
        if receipt.request.is_some_and(|request| !self.known.contains_key(&request)) {
            self.remember_open(receipt);
        }
        self.ended.push_back(receipt);
        self.forget_ended(self.ended.len().saturating_sub(ENDED_CALLS));
    }

    pub(crate) fn save(&self) -> Vec<Receipt> {
        self.ended.iter().copied().collect()
    }

    /// Takes these as the destination calls that have ended.
    pub(crate) fn restore(&mut self, ended: impl Iterator<Item = Receipt>) {
        self.forget_ended(self.ended.len());
        ended.for_each(|receipt| self.remember_ended(receipt));
    }

    /// Two runs may each have given one request an id, and the other call may still be open.
    fn forget_ended(&mut self, count: usize) {
        for Receipt { id, request, .. } in self.ended.drain(..count) {
            let is_own =
                |it: &u64| self.known.get(it).is_some_and(|it| it.1.call == Some(CallId(id)));
            if let Some(request) = request.filter(is_own) {
                self.known.remove(&request);
            }
        }
    }
}

/// FNV-1a. The hashes are stored, so it must be the same in every release and on every machine.
fn hash(parts: &[&[u8]]) -> u64 {
    let mut hasher = FnvHasher::default();
    for part in parts {
        hasher.write(part);
        // No text has this byte, so "a", "bc" differs from "ab", "c".
        hasher.write(&[0xff]);
    }
    hasher.finish()
}

#[cfg(test)]
mod tests;
