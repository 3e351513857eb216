//! Reads a map's file.

use hoistway_model::text;
use serde::Deserialize;
use toml::Spanned;

use super::{
    CarMap, Device, LandingMap, Map, MapError,
    raw::{Keys, Raw},
};

type Written = Spanned<Keys>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(default)]
    group: String,
    poll_ms: Option<Spanned<u32>>,
    timeout_ms: Option<Spanned<u32>>,
    press_ms: Option<Spanned<u32>>,
    cars: Vec<CarTable>,
    landings: Option<LandingTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CarTable {
    id: Spanned<String>,
    device: Spanned<String>,
    floor: Written,
    moving: Written,
    doors: Written,
    lantern: Option<Written>,
    car_calls: Option<Written>,
    in_service: Option<Written>,
    load: Option<Written>,
    full: Option<Written>,
    fire: Option<Written>,
    inspection: Option<Written>,
    give_up_call: Option<Written>,
    give_down_call: Option<Written>,
    give_car_call: Option<Written>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LandingTable {
    device: Spanned<String>,
    up_buttons: Written,
    down_buttons: Written,
    up_lamps: Option<Written>,
    down_lamps: Option<Written>,
    heartbeat: Option<Written>,
}

pub(super) fn parse(source: &str, text: &str) -> Result<Map, MapError> {
    let document: Document = text::parse_toml(source, text, |_| None).map_err(MapError)?;
    let file = File { source, text };
    Ok(Map {
        source: source.to_owned(),
        group: document.group,
        poll_s: file.seconds("poll_ms", document.poll_ms, 100)?,
        timeout_s: file.seconds("timeout_ms", document.timeout_ms, 500)?,
        press_s: file.seconds("press_ms", document.press_ms, 200)?,
        cars: document.cars.into_iter().map(|car| file.car(car)).collect::<Result<_, _>>()?,
        landings: document.landings.map(|landings| file.landings(landings)).transpose()?,
    })
}

struct File<'a> {
    source: &'a str,
    text: &'a str,
}

impl File<'_> {
    fn car(&self, car: CarTable) -> Result<CarMap, MapError> {
        Ok(CarMap {
            line: self.line(&car.id),
            id: car.id.into_inner(),
            device: self.device(&car.device)?,
            floor: self.entry("floor", car.floor, Raw::floor)?,
            moving: self.entry("moving", car.moving, Raw::direction)?,
            doors: self.entry("doors", car.doors, Raw::doors)?,
            lantern: self.optional("lantern", car.lantern, Raw::direction)?,
            car_calls: self.optional("car_calls", car.car_calls, Raw::row)?,
            in_service: self.optional("in_service", car.in_service, Raw::flag)?,
            load: self.optional("load", car.load, Raw::load)?,
            full: self.optional("full", car.full, Raw::flag)?,
            fire: self.optional("fire", car.fire, Raw::flag)?,
            inspection: self.optional("inspection", car.inspection, Raw::flag)?,
            give_hall_call: [
                self.optional("give_up_call", car.give_up_call, Raw::give)?,
                self.optional("give_down_call", car.give_down_call, Raw::give)?,
            ],
            give_car_call: self.optional("give_car_call", car.give_car_call, Raw::give)?,
        })
    }

    fn landings(&self, table: LandingTable) -> Result<LandingMap, MapError> {
        Ok(LandingMap {
            line: self.line(&table.device),
            device: self.device(&table.device)?,
            buttons: [
                self.entry("up_buttons", table.up_buttons, Raw::row)?,
                self.entry("down_buttons", table.down_buttons, Raw::row)?,
            ],
            lamps: [
                self.optional("up_lamps", table.up_lamps, Raw::row)?,
                self.optional("down_lamps", table.down_lamps, Raw::row)?,
            ],
            heartbeat: self.optional("heartbeat", table.heartbeat, Raw::heartbeat)?,
        })
    }

    fn entry<T>(
        &self,
        name: &'static str,
        written: Written,
        kind: fn(Raw) -> Result<T, String>,
    ) -> Result<T, MapError> {
        let line = self.line(&written);
        kind(Raw { name, line, keys: written.into_inner() })
            .map_err(|cause| MapError::at(self.source, line, format!("{name}: {cause}")))
    }

    fn optional<T>(
        &self,
        name: &'static str,
        written: Option<Written>,
        kind: fn(Raw) -> Result<T, String>,
    ) -> Result<Option<T>, MapError> {
        written.map(|written| self.entry(name, written, kind)).transpose()
    }

    fn device(&self, text: &Spanned<String>) -> Result<Device, MapError> {
        text.get_ref().parse().map_err(|cause| MapError::at(self.source, self.line(text), cause))
    }

    fn seconds(
        &self,
        key: &str,
        given: Option<Spanned<u32>>,
        usual_ms: u32,
    ) -> Result<f64, MapError> {
        match given {
            Some(ms) if !(1..=5000).contains(ms.get_ref()) => {
                Err(MapError::at(self.source, self.line(&ms), format!("{key} is from 1 to 5000")))
            }
            _ => Ok(f64::from(given.map_or(usual_ms, Spanned::into_inner)) / 1e3),
        }
    }

    fn line<T>(&self, value: &Spanned<T>) -> usize {
        text::line_at(self.text, value.span().start)
    }
}
