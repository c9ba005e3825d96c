// The parts of the controller's replies that the console uses. docs/api.md has them all.

export type Role = "viewer" | "operator" | "engineer";
export type Value = number | string | null | Value[];
export type Span = [number | null, number | null];

export interface Reply {
  text: string;
  stored?: boolean;
}

export interface Percentiles {
  p50: number;
  p99: number;
  max: number;
}

export interface Status {
  project: string;
  time: string;
  heartbeat_ms: number;
  beats: number;
  missed_beats: number;
  elapsed_ms: number;
  beat_us: Percentiles | null;
  lateness_us: Percentiles | null;
  generation: number;
  modules: string[];
  old_versions: number;
  trial: { generation: number; left_ms: number } | null;
  waiting: string | null;
  jobs: number;
  active_jobs: number;
  alarms: number;
  unacknowledged_alarms: number;
  shelved_alarms: number;
  last_entry: number;
  paused: boolean;
  checkpoint: { age_ms: number } | null;
  store_error: string | null;
}

export interface Question {
  id: number;
  prompt: string;
  preamble: string;
  wants: string;
}

export interface JobSummary {
  /** Only a task has one. */
  urgency: number | null;
  job: number;
  id: number;
  state: "ACTIVE" | "DELAYED" | "HELD" | "WAITING";
  idents: [string, string];
  sequence: string;
  label: string | null;
  file: string;
  line: number;
  waits_for: string | null;
  faulted: boolean;
  question: Question | null;
  old_code: string[];
}

export interface Jobs {
  jobs: JobSummary[];
  total: number;
}

/** Of each array that is given only in part. */
export type Lengths = Record<string, number>;

/** Of each array that is not simply numbered from 1: the lowest and highest of each subscript. */
export type Bounds = Record<string, [number, number][]>;

export interface Call {
  sequence: string;
  version: number;
  old: boolean;
  plists: string[];
  label: string | null;
  labels: string[];
  file: string;
  line: number;
  timeout: string | null;
  variables: Record<string, Value>;
  lengths: Lengths;
  bounds: Bounds;
}

export type Breakpoint = { label: string } | { file: string; line: number; version?: number } | { lost: string };

export type Change = { name: string; old: Value; new: Value } | { note: string };

export interface Job extends JobSummary {
  generation: number;
  delay_ms: number | null;
  breakpoints: Breakpoint[];
  calls: Call[];
  tags: string[];
  data: Record<string, Value>;
  registers: Record<string, Value>;
  lengths: Lengths;
  bounds: Bounds;
  armed: string[];
  changed: Change[] | null;
}

export interface Loop {
  setpoint: number;
  auto: boolean;
  gain: number;
  integral_s: number;
  derivative_s: number;
  measurement: string | null;
  remote_setpoint: string | null;
  output: string | null;
  output_range: Span;
}

export interface Tag {
  name: string;
  kind: "digital" | "valve" | "analog" | "loop";
  description: string;
  unit: string;
  value: number | null;
  output: number | null;
  position: string | null;
  good: boolean;
  /** There is none if it has never been read. */
  age_ms: number | null;
  alarm: boolean;
  priority: number;
  forced: Record<string, Value>;
  unforced: Record<string, Value>;
  notes: string[];
  range: Span;
  limits: Span;
  writable: boolean;
  net: string | null;
  master: string | null;
  follows: boolean;
  loop: Loop | null;
}

export interface Tags {
  tags: Tag[];
  total: number;
}

export interface Generation {
  generation: number;
  time: string;
  who: string;
  command: string;
  note: string | null;
  sources: { name: string; sha256: string }[];
}

export interface Series {
  name: string;
  ages_s: number[];
  values: (number | null)[];
  outputs: (number | null)[] | null;
  setpoints: (number | null)[] | null;
}

export interface Trend {
  time: string;
  tags: Series[];
  loads: Generation[];
}

export interface Alarm {
  id: number;
  time: string;
  priority: number;
  job: number | null;
  tag: string | null;
  text: string;
  times: number;
  active: boolean;
  acknowledged: boolean;
  returned: boolean;
  shelved: { left_ms: number; user: string; reason: string } | null;
}

export interface Alarms {
  alarms: Alarm[];
  total: number;
}

export interface Entry {
  id: number;
  time: string;
  kind: "message" | "notice" | "alarm" | "command" | "report";
  priority: number;
  job: number | null;
  idents: [string, string];
  user: string | null;
  old: string | null;
  new: string | null;
  text: string;
}

export interface Log {
  entries: Entry[];
  last_entry: number;
  warning: string | null;
}

export interface Device {
  name: string;
  line: string;
  state: "starting" | "good" | "failed" | "unused";
  errors: number;
  round_trip_us: number | null;
  last_error: string | null;
}

export interface Parameter {
  name: string;
  type?: string;
  length?: number | null;
  plist?: string;
}

export interface Sequences {
  sequences: { name: string; parameters: Parameter[] }[];
  total: number;
}

export interface Plist {
  plist: string;
  columns: { name: string; type: string }[];
  columns_not_shown: number;
  rows: { instance: number; values: Value[] }[];
  total: number;
}

export interface Sources {
  sources: { name: string; files: string[] }[];
}

export interface SourceFile {
  name: string;
  text: string;
}

export interface Texts {
  files: SourceFile[];
}

export interface SequenceFile extends SourceFile {
  statements: number[];
  labels: Record<number, string>;
}

export interface SequenceSource {
  generation: number;
  files: SequenceFile[];
}

export interface Planned extends Reply {
  outcome: "unchanged" | "planned" | "waiting" | "loaded";
  generation: number;
  plan: { warnings: string[] };
}

export interface RunningTexts extends Texts {
  generation: number;
}

export interface Nets {
  nets: { name: string; nodes: number; variables: number; outputs: number }[];
}

export interface Signal {
  name: string;
  type: "bit" | "int" | "clock" | "timer";
  value: number;
}

export interface NetVariable extends Signal {
  file: string;
  line: number;
}

export interface NetVariables {
  variables: NetVariable[];
  total: number;
}

export interface NetMark extends Signal {
  line: number;
  /** The characters of the line before it. */
  end: number;
}

export interface NetMarks {
  generation: number;
  file: string;
  marks: NetMark[];
}
