- id: ifc-plumb
  name: ifc-plumb
  description: Check the building services in IFC files. Builds the program with cargo.
  entry: ifc-plumb check
  language: rust
  files: (?i)\.ifc(zip)?$
  # It works in parallel itself, within bounded memory.
  require_serial: true
- id: ifc-plumb-installed
  name: ifc-plumb
  description: The same, with the ifc-plumb that is on the PATH.
  entry: ifc-plumb check
  language: system
  files: (?i)\.ifc(zip)?$
  require_serial: true
