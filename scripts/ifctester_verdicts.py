"""ifctester_verdicts.py MODEL IDS...: prints IfcTester's verdict on each specification, as JSON.

It is the ids of the instances that fail, with 0 for a required specification that applies to none.
Opening an IDS file also validates it against the ids.xsd that IfcTester ships.
"""

import json
import sys

import ifcopenshell
import ifctester.ids

model = ifcopenshell.open(sys.argv[1])
verdicts = {}
for path in sys.argv[2:]:
    requirements = ifctester.ids.open(path, validate=True)
    requirements.validate(model)
    for specification in requirements.specifications:
        failed = sorted(entity.id() for entity in specification.failed_entities)
        if not specification.status:
            verdicts[specification.name] = failed or [0]
json.dump(verdicts, sys.stdout)
