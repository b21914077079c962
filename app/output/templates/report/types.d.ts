// The data that a plan's report embeds. Python's `report_data` makes it.
import type { Plan } from "../views/types.js";

export interface Action {
  name: string;
  cost: number;
  hours: number;
  rank: number;
  manHours: number;
  skills: number[];
  access: number[];
}

export interface Generation {
  number: number;
  best: number;
  mean: number;
  diversity: number;
}

/** Each figure is by station and then by month; `labour` is by skill first. */
export interface Months {
  firstDays: string[];
  stations: string[];
  cost: number[][];
  groundDays: number[][];
  downtimeCost: number[][];
  labour: number[][][];
}

export interface ReportData extends Plan {
  visits: Plan["visits"] & {
    cost: number[];
    hours: number[];
    findings: number[];
    labour: number[][];
    access: number[][];
  };
  kinds: (Plan["kinds"][number] & { labourRate: number })[];
  months: Months;
  labourRate: number;
  skills: string[];
  access: { name: string }[];
  components: string[];
  titles: string[];
  drivers: string[];
  actions: Action[];
  items: { aircraft: number[]; component: number[] };
  work: {
    period: number[];
    item: number[];
    visit: number[];
    action: number[];
    driver: number[];
    due: (number | null)[];
    yield: (number | null)[];
  };
  due: { item: number[]; rule: number[]; rules: string[]; day: number[]; planned: (number | null)[] };
  totals: Record<string, Record<string, number[]>>;
  intensity: { items: number[]; levels: string; perLevel: number[]; unit: string[]; failures: number[]; first: number };
  history: [number, number | null, number | null][];
  baselines: [string, number][];
  generations: Generation[];
}

/** Plotly's JSON form. */
export interface Figure {
  data: object[];
  layout?: { height?: number; [key: string]: unknown };
}

export interface Plotly {
  react(chart: Element, data: object[], layout: object, config: object): void;
  relayout(chart: Element, layout: object): void;
}
