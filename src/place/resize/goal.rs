//! What setup slack is worth beside area and power, and how much of it must stay.
//!
//! Costs are in shares of the input: all its area costs [`params::AREA_WORTH`], for one.

use crate::place::params;
use crate::timing::Figures;

#[derive(Clone, Copy)]
pub struct Goal {
    /// The period that the input reaches, or that of the clock if that is longer, in nanoseconds.
    pub period: f32,
    /// The slack that is left for what routing adds. More is worth nothing.
    pub margin: f32,
    /// What a result must keep: the input's figures, up to the margin.
    pub floor: Figures,
    /// By how much the model is to stay above the floor, as the timer will differ from it.
    pub cushion: f32,
    /// The share of each limit on slew and load that may be used up.
    pub usable: f32,
}

impl Goal {
    /// How far the worst slack and the mean negative slack are below the floor and its cushion.
    pub fn shortfalls(&self, figures: &Figures) -> [f64; 2] {
        let (floor, cushion) = (self.floor, f64::from(self.cushion));
        let total = (floor.total_negative_slack - figures.total_negative_slack)
            / floor.failing.max(1) as f64;
        let total = if figures.failing > 0 { total + cushion } else { 0.0 };
        [floor.worst_slack + cushion - figures.worst_slack, total].map(|ns| ns.max(0.0))
    }

    pub fn delay_cost(&self, figures: &Figures) -> f64 {
        let worst = self
            .levels([1.0; 2])
            .into_iter()
            .map(|(level, worth)| worth * (f64::from(level) - figures.worst_slack).max(0.0));
        worst.sum::<f64>() - self.total_worth() * figures.total_negative_slack
    }

    /// The slacks below which the worst one has a price, each with that of a nanosecond.
    fn levels(&self, boosts: [f64; 2]) -> [(f32, f64); 3] {
        let [failing, thin] = params::SLACK_WORTH;
        let floor = self.floor.worst_slack as f32 + self.cushion;
        [(0.0, failing), (self.margin, thin), (floor, failing * (boosts[0] - 1.0))]
            .map(|(level, worth)| (level, worth / f64::from(self.period)))
    }

    fn total_worth(&self) -> f64 {
        params::TOTAL_SLACK_WORTH / self.floor.failing.max(1) as f64 / f64::from(self.period)
    }

    /// The slope of a smoothed [`Self::delay_cost`] for one edge at one end, by its slack, if the ends have
    /// these `slacks`. The `boosts` raise it while the worst and the total slack are below the floor.
    pub fn prices(
        &self,
        slacks: &[f32],
        softness: f32,
        boosts: [f64; 2],
    ) -> impl Fn(f32) -> f64 + use<> {
        let exp = move |ns: f32| libm::exp(f64::from(ns / softness).clamp(-600.0, 600.0));
        let worst = slacks.iter().copied().fold(f32::MAX, f32::min);
        let near: f64 = slacks.iter().map(|slack| exp(worst - slack)).sum();
        let of_level = |(level, worth): (f32, f64)| worth / (exp(worst - level) + near);
        let (of_worst, of_total) =
            (self.levels(boosts).map(of_level).iter().sum::<f64>(), boosts[1] * self.total_worth());
        move |slack| of_worst * exp(worst - slack) + of_total / (1.0 + exp(slack))
    }
}
