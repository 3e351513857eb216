//! Reads each entry of a map by itself, and writes nothing.

use std::time::Duration;

use hoistway_gateway::{DeviceError, Map, Poll, Probe, Station, Table};
use hoistway_model::{Building, MAX_FLOORS};
use hoistway_proto::v1::{GetGroupRequest, group_service_client::GroupServiceClient};
use hoistway_wire::{Servers, decode};

use crate::line::Lines;

/// How long a row is taken to be at the most, where the building is not known.
pub const ASSUMED_FLOORS: usize = 16;
const FIND_WITHIN: Duration = Duration::from_secs(1);

/// What one entry reads.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// The car, or the landings.
    pub station: String,
    /// The entry's key.
    pub entry: &'static str,
    /// Its table and addresses.
    pub place: String,
    /// Its number, or its bits from the lowest floor up.
    pub raw: String,
    /// What that means, or else what is wrong.
    pub meaning: Result<String, String>,
}

/// The building of the map's group, if a controller answers at once.
pub async fn find_building(controllers: &Servers, map: &Map) -> Option<Building> {
    let asking = async {
        let mut client = GroupServiceClient::new(controllers.connect().await.ok()?);
        let reply = client.get_group(GetGroupRequest { group: map.group.clone() }).await.ok()?;
        decode::building(reply.into_inner().group?.building).ok()
    };
    tokio::time::timeout(FIND_WITHIN, asking).await.ok()?
}

/// Reads a map's entries, as often as is wanted.
pub struct Checker<'a> {
    map: &'a Map,
    building: Option<&'a Building>,
    lines: Lines,
}

impl<'a> Checker<'a> {
    /// Without a building, floors are called by their places from the lowest.
    pub fn new(map: &'a Map, building: Option<&'a Building>) -> Self {
        Self { map, building, lines: Lines::new(map) }
    }

    /// Every entry, in the order of the map. A silent device is asked only once.
    pub async fn read(&self) -> Vec<Reading> {
        let (mut readings, mut silent) = (Vec::new(), Vec::<(Station, DeviceError)>::new());
        for probe in self.map.probes() {
            let mut labels = self.labels(&probe);
            let answer = match silent.iter().find(|it| it.0 == probe.station) {
                Some((_, error)) => Err(error.clone()),
                None => self.fetch(&probe, &mut labels).await,
            };
            let device =
                self.map.device(probe.station).map(ToString::to_string).unwrap_or_default();
            let (raw, meaning) = match answer {
                Ok(values) => probe.describe(values, &labels),
                Err(DeviceError::Exception(_, cause))
                    if probe.is_only_written() && !self.reads_coils_beside(&probe).await =>
                {
                    (
                        String::new(),
                        Ok(format!("cannot be read back ({cause}), which an output need not be")),
                    )
                }
                Err(error) => {
                    silent.extend(
                        matches!(error, DeviceError::Unreachable(_))
                            .then(|| (probe.station, error.clone())),
                    );
                    (String::new(), Err(format!("{device}: {error}")))
                }
            };
            let (station, place) =
                (self.map.name(probe.station), probe.span(labels.len()).to_string());
            readings.push(Reading { station, entry: probe.name(), place, raw, meaning });
        }
        readings
    }

    /// Whether it is among the coils of a station that gives some other coil. It should then be given too.
    async fn reads_coils_beside(&self, probe: &Probe<'_>) -> bool {
        let is_coil =
            |it: &Probe<'_>| it.station == probe.station && it.span(1).table == Table::Coil;
        for other in self.map.probes().iter().filter(|it| is_coil(probe) && is_coil(it)) {
            if self.fetch(other, &mut self.labels(other)).await.is_ok() {
                return true;
            }
        }
        false
    }

    fn labels(&self, probe: &Probe<'_>) -> Vec<String> {
        let count = if probe.is_row() { ASSUMED_FLOORS } else { MAX_FLOORS };
        let known = self.building.map(|building| building.layout().labels.clone());
        known
            .or_else(|| probe.labels())
            .unwrap_or_else(|| (0..count).map(|place| format!("#{place}")).collect())
    }

    /// A row whose length is not known is cut to what the device has.
    async fn fetch(
        &self,
        probe: &Probe<'_>,
        labels: &mut Vec<String>,
    ) -> Result<Vec<u16>, DeviceError> {
        loop {
            let poll = Poll { writes: Vec::new(), reads: vec![probe.span(labels.len())] };
            let may_be_shorter = self.building.is_none() && probe.is_row() && labels.len() > 2;
            match self.lines.poll(probe.station, &poll).await {
                Err(DeviceError::Exception(..)) if may_be_shorter => _ = labels.pop(),
                answer => return answer.map(|values| values.concat()),
            }
        }
    }
}
