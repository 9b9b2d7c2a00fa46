// What the server sends. A time is seconds of the vehicle's uptime, unless it says otherwise.

/** Latitude and longitude, in degrees. */
export type Position = [number, number];
/** CSS pixels from the top left corner of a canvas. */
export type Point = [number, number];

export interface Navigation {
  position: Position;
  heading: number;
  course: number;
  speed: number;
  depth: number | null;
  energy: number | null;
  fix_age: number;
  stale: boolean;
}

export interface Order {
  id: number;
  do: string;
  source: string;
  status: string;
  reason: string | null;
  given: number;
  started: number | null;
  ended: number | null;
}

export interface Contact {
  id: string;
  name: string | null;
  mmsi: number | null;
  length: number | null;
  position: Position;
  course: number | null;
  speed: number | null;
  age: number;
  range: number;
  bearing: number;
  closest: { distance: number; seconds: number } | null;
  encounter: string | null;
}

export interface State {
  id: string;
  /** Seconds since 1970. */
  time: number;
  uptime: number;
  faults: string[];
  alerts: Record<string, string>;
  interlocks: Record<string, string>;
  holder: string | null;
  navigation: Navigation | null;
  orders: Order[];
  mission: { name: string | null; step: number; steps: number | null; status: string; reason: string | null } | null;
  contacts: Contact[];
}

export interface Sample {
  at: number;
  position: Position;
  speed: number;
  heading: number;
  depth?: number;
  order?: number;
  waypoint?: number;
  error?: number | null;
  diverted?: boolean;
  wanted_speed?: number | null;
  wanted_heading?: number | null;
  wanted_depth?: number | null;
}

export interface Progress {
  waypoint: number;
  waypoints: number | null;
  on_station: number | null;
  metres: number;
  seconds: number;
}

export interface View {
  run: string;
  state: State;
  hull: { name: string; length: number; cruise: number; dives: boolean };
  limits: { speed: number; clearance: number | null } | null;
  progress: Progress | null;
  all_contacts: number;
  /** Seconds between samples. */
  period: number;
  samples: Sample[];
  drawing: string;
  actors: string;
}

export interface Outline {
  do: string;
  line: Position[];
}

export interface Drawing {
  keep_in: Position[] | null;
  keep_out: Position[][];
  order: Outline | null;
  origin: Position | null;
  /** The steps of the mission that are still to come. */
  later: Outline[];
}

export interface Actor {
  group: string;
  name: string;
  restarts: number;
  given_up: string | null;
}

export interface Mission {
  id: string;
  name: string;
  warnings: string[];
  steps: Outline[];
}

/** All that the page knows of the vehicle. */
export interface Picture {
  view: View;
  samples: Sample[];
  drawing: Drawing;
  actors: Actor[];
}
