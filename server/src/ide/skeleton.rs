//! The smallest useful file: a project in metres, with a site, a building and a storey.

use crate::rewrite::fresh_global_id;
use std::time::{SystemTime, UNIX_EPOCH};

/// Each with its usual view definition, the most used first.
pub const SCHEMAS: [(&str, &str); 3] =
    [("IFC4", "ReferenceView_V1.2"), ("IFC4X3_ADD2", "ReferenceView"), ("IFC2X3", "CoordinationView_V2.0")];

/// The instances are valid in all three schemas, which is why there is an owner history.
pub fn skeleton(schema: &str, view: &str) -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    let (time, version) = (time_stamp(now), env!("CARGO_PKG_VERSION"));
    let [project, site, building, storey, first, second, third] = std::array::from_fn(|_| fresh_global_id());
    format!(
        "ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('ViewDefinition [{view}]'),'2;1');
FILE_NAME('','{time}',(''),(''),'ifc-plumb {version}','ifc-plumb - ifc-plumb - {version}','');
FILE_SCHEMA(('{schema}'));
ENDSEC;
DATA;
#1=IFCPERSON($,'Author',$,$,$,$,$,$);
#2=IFCORGANIZATION($,'Organisation',$,$,$);
#3=IFCPERSONANDORGANIZATION(#1,#2,$);
#4=IFCAPPLICATION(#2,'{version}','ifc-plumb','ifc-plumb');
#5=IFCOWNERHISTORY(#3,#4,$,.ADDED.,{now},$,$,{now});
#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);
#8=IFCSIUNIT(*,.VOLUMEUNIT.,$,.CUBIC_METRE.);
#9=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);
#10=IFCUNITASSIGNMENT((#6,#7,#8,#9));
#11=IFCCARTESIANPOINT((0.,0.,0.));
#12=IFCAXIS2PLACEMENT3D(#11,$,$);
#13=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#12,$);
#14=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#13,$,.MODEL_VIEW.,$);
#15=IFCPROJECT('{project}',#5,'Project',$,$,$,$,(#13),#10);
#16=IFCLOCALPLACEMENT($,#12);
#17=IFCSITE('{site}',#5,'Site',$,$,#16,$,$,.ELEMENT.,$,$,$,$,$);
#18=IFCLOCALPLACEMENT(#16,#12);
#19=IFCBUILDING('{building}',#5,'Building',$,$,#18,$,$,.ELEMENT.,$,$,$);
#20=IFCLOCALPLACEMENT(#18,#12);
#21=IFCBUILDINGSTOREY('{storey}',#5,'Ground floor',$,$,#20,$,$,.ELEMENT.,$);
#22=IFCRELAGGREGATES('{first}',#5,$,$,#15,(#17));
#23=IFCRELAGGREGATES('{second}',#5,$,$,#17,(#19));
#24=IFCRELAGGREGATES('{third}',#5,$,$,#19,(#21));
ENDSEC;
END-ISO-10303-21;
"
    )
}

/// ISO 8601, in UTC.
fn time_stamp(seconds: u64) -> String {
    let (mut day, mut year, mut month) = (seconds / 86_400, 1970, 1);
    loop {
        let length = match month {
            2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if day < length {
            let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
            return format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}+00:00", day + 1);
        }
        (day, year, month) = (day - length, year + month / 12, month % 12 + 1);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn time_stamps_are_those_of_the_date_command() {
        let expected = ["1970-01-01T00:00:00+00:00", "2000-02-29T23:59:59+00:00", "2026-01-01T00:00:00+00:00"];
        assert_eq!([0, 951_868_799, 1_767_225_600].map(super::time_stamp), expected);
    }
}
