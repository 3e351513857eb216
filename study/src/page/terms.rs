//! What the labels of a page mean, for a reader who is not a lift engineer.

/// A label, and its meaning.
pub(crate) type Term = (&'static str, &'static str);

const WAIT: Term =
    ("Wait", "From when a person comes to the landing until the doors of their car begin to open.");
const JERK: Term = ("Jerk", "How quickly a car's acceleration changes.");

/// For every page of generated or given passengers.
pub(crate) const COMMON: &[Term] = &[
    WAIT,
    (
        "Journey",
        "From when they come to the landing until the doors begin to open at their floor. It includes the wait.",
    ),
    (
        "Demand",
        "How many people come to the lifts in five minutes. It is also called the rate. As a percentage, it is a share of the population, and a point is 1% of the population.",
    ),
    ("Capacity", "The most people who board one car. That is fewer than its rating plate allows."),
    (
        "Keypads",
        "People key in their floor at the landing, and are told which car to take. Without keypads there are up and down buttons.",
    ),
    (
        "Run",
        "One simulation. Each run draws its chances from a seed, and the same seed gives the same run.",
    ),
    (
        "±",
        "The 95% confidence interval of a mean over runs: how far chance may have moved it. A plot shows it as an upright bar.",
    ),
    ("Saturated", "The cars cannot keep up, so the queues grow for as long as people keep coming."),
    (
        "Traffic",
        "Where people go, as the percentages of trips that come in, go out, and go between floors. Up is 100/0/0, morning 85/10/5, lunch 45/45/10, two-way 50/50/0, interfloor 30/30/40, and down 0/100/0.",
    ),
    (
        "Dispatcher",
        "The rule that chooses a car for each call. Hoistway's usual one is sa, a search by simulated annealing.",
    ),
    JERK,
];

/// For [`super::figures`].
pub(crate) const OPERATION: &[Term] = &[
    ("95% wait within", "One person in twenty waits longer than this."),
    (
        "Carried",
        "How many people boarded in five minutes. In a saturated run this is the handling capacity, the most that the group can carry.",
    ),
    (
        "Interval",
        "The mean time between two cars that leave the main entrance with people, going up.",
    ),
    ("Round trip", "The mean time between two such departures of the same car."),
    (
        "Lobby load",
        "The mean number of people in such a car, and the share of its capacity that they fill.",
    ),
    (
        "Queue",
        "The people on a landing who have yet to board. Its mean is over the time in which people came and boarded.",
    ),
];

/// For a sizing that has been calculated.
pub(crate) const CALCULATION: &[Term] = &[
    (
        "Carries",
        "The handling capacity by the classical up-peak calculation: the share of the population that the cars can take up in five minutes.",
    ),
    (
        "Up-peak interval",
        "The time between two cars at the entrance by the same calculation, with the cars only as full as the required demand makes them. A simulated interval is longer where cars wait for people, or have other work.",
    ),
];

/// For any sizing.
pub(crate) const SIZING: &[Term] = &[
    (
        "Travel, s",
        "The time from the lowest floor that the cars serve to the highest, at rated speed.",
    ),
    ("Failing", "The design misses a limit at the required demand."),
    (
        "Marginal",
        "It passes, but with one point more demand it is more than 20% over a limit of the simulation.",
    ),
    ("Passing", "It meets every limit at the required demand, and is not marginal."),
    ("Perhaps oversized", "It still passes with two points more demand."),
    (
        "Uncertain",
        "A limit lies within the confidence interval, so more runs could change whether the design passes.",
    ),
];

/// For a trial of lifts that were watched.
pub(crate) const WATCHING: &[Term] = &[
    WAIT,
    (
        "Button lit",
        "From when a landing's button lights until a car answers it. It is measured, where a wait is estimated. It counts each lighting once, however many people came, and leaves out those who found a car open.",
    ),
    (
        "Through a gateway",
        "Hoistway works the existing cars through their buttons. It cannot take a call back or hold the doors, parks a car only at a busy landing, and knows only the floor that a car last passed.",
    ),
    (
        "With its protocol",
        "The cars' own controllers speak to Hoistway, so none of those limits applies.",
    ),
    (
        "±",
        "How far the true figure may be from this one. It covers what the journal cannot tell about each person, and the error that this method has on simulated lifts. It cannot cover the ways in which real people and cars differ from simulated ones.",
    ),
    JERK,
];

/// For a comparison.
pub(crate) const DISPATCHERS: &[Term] = &[
    (
        "sa, ga",
        "Simulated annealing and a genetic algorithm. Each searches for the best plan for all the calls together. With \"span\" it aims to finish all calls soonest, and otherwise to keep waits short.",
    ),
    ("eta", "A new call goes to the car whose work it delays least, and stays there."),
    ("nearest", "Each call goes to the car that would reach it first."),
    (
        "collective, sweep",
        "Conventional control, in which cars answer the calls ahead of them. Under sweep they run to the end of the shaft before they turn.",
    ),
    ("Parking", "Whether free cars move to where calls are expected."),
    ("Over 30 s, 60 s", "The share of people who waited longer than that."),
    (
        "Stops, Floors",
        "How often the cars opened their doors, and how many floors they travelled, in one run.",
    ),
    ("Computing", "How long the computer took over one run."),
];
