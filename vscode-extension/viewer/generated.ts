// Generated from the server's types by `UPDATE_DOCS=1 cargo test --lib generated`. Lengths are in metres.

export type Range = { start: { line: number, character: number }, end: { line: number, character: number } };

export type CauseRow = { code: string, severity: Severity, entity: Key | null, message: string, 
/**
 * The two sides of each break.
 */
spots?: Array<[[number, number, number], [number, number, number]]>, };

export type DisciplineResults = { name: string, 
/**
 * What the steps' values are. Their losses and the terminals' budgets are in the same unit.
 */
label: string, unit: string, places: number, 
/**
 * The values are heads, of which more is better. Of any others, less is.
 */
isHead: boolean, terminals: Array<TerminalResult>, 
/**
 * A step comes after the one before it.
 */
steps: Array<StepResult>, assumptions: Array<string>, };

export type ElementRow = { id: Key, 
/**
 * Only in a federation.
 */
file?: string | null, noun: string, class: string, shape: Shape, name?: string | null, tag?: string | null, globalId?: string | null, medium?: Medium | null, storey?: Key | null, systems: Array<Key>, 
/**
 * A diameter, or two sides.
 */
section?: Array<number> | null, 
/**
 * Of a segment that ports do not place.
 */
ends?: [[number, number, number], [number, number, number]] | null, 
/**
 * Two corners of its body, or its origin twice.
 */
body?: [[number, number, number], [number, number, number]] | null, ports: Array<PortRow>, };

export type FindingRow = { code: string, severity: Severity, entity: Key | null, element: Key | null, message: string, notes: Array<string>, 
/**
 * An index into the causes.
 */
cause: number, };

/**
 * The head that a terminal would have with no loss, and the head that it needs.
 */
export type HeadBudget = { start: number, required: number, };

/**
 * An id as one number that no other file of the federation has: `#141` of the second file is 20,000,000,141.
 * In a model that stands alone, it is the id itself.
 */
export type Key = number;

export type LinkRow = { 
/**
 * Indices among all the elements' ports, since a stand-in has no id.
 */
ports: [number, number], 
/**
 * The flow is known to go from the first to the second.
 */
flows?: boolean, 
/**
 * How sure that is, for a link that the file does not declare.
 */
inferred?: string | null, };

export type List<T> = { total: number, items: Array<T>, };

export type Located = { entity: StepId, uri: string, range: Range, element: Key | null, };

export type Medium = "water" | "drainage" | "heating" | "air" | "electricity" | "other";

export type NetworkRow = { system: string | null, elements: number, entity: Key, label: string, name: string | null, };

export type OpenPortRow = { severity: Severity | null, message: string | null, inferred: boolean, entity: Key, label: string, name: string | null, };

export type PortRow = { 
/**
 * `None` for a stand-in.
 */
id: Key | null, at: [number, number, number] | null, open?: boolean, };

export type Scene = { elements: Array<ElementRow>, links: Array<LinkRow>, 
/**
 * The elements that the reduced drawing shows as one line, each in order.
 */
runs: Array<Array<Key>>, 
/**
 * The most important first.
 */
causes: Array<CauseRow>, findings: Array<FindingRow>, 
/**
 * How many findings of each rule are left out.
 */
omitted: { [key in string]: number }, results: Array<DisciplineResults>, storeys: { [key in Key]: Storey }, systems: { [key in Key]: string }, };

export type SceneAnswer = { digest: string, 
/**
 * As text, so that only the page parses it. `None` if the client has it.
 */
json: string | null, };

/**
 * Most severe first.
 */
export type Severity = "error" | "warning" | "info" | "hint";

/**
 * Which symbol stands for it.
 */
export type Shape = "segment" | "fitting" | "valve" | "pump" | "device" | "terminal" | "source" | "equipment" | "proxy" | "support";

/**
 * Worst first.
 */
export type Status = "fail" | "unknown" | "pass";

/**
 * The number in `#12`. It knows no file, so another file of a federation may have it too.
 */
export type StepId = number;

/**
 * The way through `element` towards `to`.
 */
export type StepResult = { element: Key, to: Key | null, previous: number | null, value: number | null, loss: number | null, text: string, 
/**
 * Its loss is not known, or only a bound.
 */
uncertain?: boolean, };

export type Storey = { name: string, elevation: number | null, };

export type Summary = { elements: number, 
/**
 * The largest first.
 */
networks: List<NetworkRow>, 
/**
 * The top of each hierarchy, the largest first.
 */
systems: List<SystemRow>, 
/**
 * The worst first.
 */
terminals: List<TerminalRow>, failing: number, unknown: number, 
/**
 * Those that the file connects to nothing, the most severe first.
 */
openPorts: List<OpenPortRow>, inferredLinks: number, };

export type SystemRow = { 
/**
 * The IFC system, or else its first element.
 */
entity: Key, label: string, level: string, duty: string | null, elements: number, systems: List<SystemRow>, };

export type TerminalResult = { element: Key, status: Status, figure: string, verdict: string, 
/**
 * Why its figure is not known, or only a bound.
 */
unknown?: string | null, 
/**
 * The indices of the steps that end at it. It has none of a head that no real source gives.
 */
ends: Array<number>, budget?: HeadBudget | null, };

export type TerminalRow = { status: Status, figure: string, verdict: string, 
/**
 * Why its figure is not known, or only a bound.
 */
unknown: string | null, entity: Key, label: string, name: string | null, };

/**
 * The answer to `ifc-plumb.trace`.
 */
export type Traced = { summary: string, notes: Array<string>, elements: Array<TracedElement>, valves: Array<TracedElement>, terminals: Array<TracedElement>, };

export type TracedElement = { entity: StepId, key: Key, uri: string, label: string, range: Range | null, };
