use super::unsupplied_terminal::{relate_piece, terminals_of};
use super::{Check, Place, Report, Rule, Severity, WaterCase};
use crate::base::words;

pub static RULE: Rule = Rule {
    code: "no-source",
    summary: "A water network has terminals, and the model has no tank.",
    explanation: "\
Heads are calculated from the water level in an IfcTank, and this model has none with a drinking-water outlet. That is \
normal where a street main feeds the building, so it is info, once for each piece of network. The terminals' status \
is `unknown`.

**Mend it**, if there is a tank, by exporting it as an IfcTank with its ports.",
    checks: &[Check::Water(check)],
    needs_whole_file: true,
};

fn check(case: &WaterCase, report: &mut Report) {
    if case.context.has_water_source || case.water.doubt.is_some() {
        return;
    }
    for piece in case.water.unfed.iter().filter(|piece| piece.conduits > 0) {
        let message = format!(
            "the head at {} cannot be calculated, because the model has no drinking-water tank",
            terminals_of(piece)
        );
        let advice = format!(
            "if a tank feeds this piece of {}, export it as an IfcTank with ports",
            words::count(piece.conduits, "element")
        );
        relate_piece(report.add(Severity::Info, Place::Head(piece.terminals[0].id), message).note(advice), piece);
    }
}
