//! The model in the timer's place: setup, hold and limits at every terminal, erring on the safe side.

use super::{Analysis, DelayModel, Points, Stage, distance};
use crate::design::NetId;

impl DelayModel {
    /// What the timer would say of the terminals at `points`, if it said `calibration` before. A net
    /// that `is_rerouted` may lose the detours that it had, and so for hold counts as having no wire.
    pub fn forecast(
        &self,
        calibration: &Analysis,
        points: &Points,
        is_rerouted: impl Fn(NetId) -> bool,
    ) -> Analysis {
        let (lengths, mut after) = (self.lengths(points), calibration.clone());
        let more_load = |at: usize| self.picofarads * (lengths[at] - self.stages[at].length);
        let later = |at: usize, sink: usize| {
            let (stage, load) = (&self.stages[at], more_load(at));
            let [rise, fall] = stage.driver.kilohms.map(|kilohms| kilohms * load);
            let wire = self.per_distance(stage, lengths[at]) * distance(points, stage, sink);
            rise.max(fall) + wire - self.wire_delays[sink]
        };
        let setup: Vec<f32> = (0..points.len()).map(|at| calibration.slack(at)).collect();
        for ((slacks, old), new) in
            after.setup.iter_mut().zip(&setup).zip(self.after_losses(calibration, &setup, later))
        {
            *slacks = slacks.map(|slack| if old.is_finite() { slack + (new - old) } else { slack });
        }
        after.hold =
            self.hold_after_shrinking(calibration, |net| f32::from(u8::from(is_rerouted(net))));
        let mut growths = vec![1.0; points.len()];
        for (at, stage) in
            self.stages.iter().enumerate().filter(|(_, stage)| stage.driver.picofarads > 0.0)
        {
            growths[self.terminals.of(stage.net)]
                .fill(1.0 + more_load(at) / stage.driver.picofarads);
        }
        after.limits.iter_mut().flatten().for_each(|(at, share)| *share *= growths[*at]);
        after
    }

    /// The hold slack of each terminal if each net loses that `share` of its wire.
    pub fn hold_after_shrinking(
        &self,
        calibration: &Analysis,
        share: impl Fn(NetId) -> f32,
    ) -> Vec<f32> {
        self.after_losses(calibration, &calibration.hold, |at, sink| {
            let Stage { net, driver, .. } = &self.stages[at];
            let kilohms = driver.kilohms[0].max(driver.kilohms[1]);
            share(*net) * (kilohms * driver.wire_picofarads + self.wire_delays[sink])
        })
    }

    /// `slacks` after each stage, by its index, has taken `loss` from the paths to each of its sinks.
    fn after_losses(
        &self,
        analysis: &Analysis,
        slacks: &[f32],
        loss: impl Fn(usize, usize) -> f32,
    ) -> Vec<f32> {
        // What the tightest path to each terminal, and into each stage, has lost so far. An input
        // passes on only what exceeds its margin over the output.
        let (mut lost, mut entries) = (vec![0.0; slacks.len()], Vec::new());
        let margin =
            |stage: &Stage, input: usize| (slacks[input] - slacks[stage.driver.terminal]).max(0.0);
        let timed_inputs = |stage: &'_ Stage| {
            let inputs: Vec<usize> = stage.inputs.iter().map(|input| input.terminal).collect();
            inputs.into_iter().filter(|&input| slacks[input].is_finite())
        };
        for (at, stage) in self.stages.iter().enumerate() {
            let starts_here =
                timed_inputs(stage).all(|input| margin(stage, input) > super::ROUNDING);
            let passed = timed_inputs(stage).map(|input| lost[input] - margin(stage, input));
            entries.push(passed.fold(if starts_here { 0.0 } else { f32::MIN }, f32::max));
            self.terminals.of(stage.net).for_each(|sink| lost[sink] = entries[at] + loss(at, sink));
        }
        let mut after = vec![f32::INFINITY; slacks.len()];
        analysis.endpoints.iter().for_each(|&end| after[end] = slacks[end] - lost[end]);
        for (stage, entry) in self.stages.iter().zip(entries).rev() {
            let worst =
                after[self.terminals.of(stage.net)].iter().copied().fold(f32::INFINITY, f32::min);
            after[stage.driver.terminal] = worst;
            for input in timed_inputs(stage) {
                after[input] =
                    after[input].min(worst + entry - (lost[input] - margin(stage, input)));
            }
        }
        after
            .into_iter()
            .zip(slacks)
            .map(|(new, &old)| if new.is_finite() { new } else { old })
            .collect()
    }
}
