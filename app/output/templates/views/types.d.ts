// The data that the shared views draw. Python's `timeline_data` makes a Plan. A day counts from the plan's start.

export interface VisitKind {
  name: string;
  station: string | null;
  cap: number | null;
  days: number | null;
}

export interface Resource {
  name: string;
  load: number[];
  capacity: (number | null)[];
  isSkill: boolean;
}

export interface Plan {
  start: string;
  periods: number;
  step: number;
  kinds: VisitKind[];
  aircraft: { id: string[]; type: string[]; inFleet: number[][] };
  visits: {
    aircraft: number[];
    kind: number[];
    first: number[];
    last: number[];
    lastDay: number[];
    count: number[];
    manHours: number[];
  };
  waits: { aircraft: number; firstDay: number; days: number }[];
  blackouts: number[][];
  resources: Resource[];
}

export interface Task {
  component: string;
  title: string;
  action: string;
  reason: string;
  due: string | null;
  yield: number | null;
  manHours: number;
  cost: number;
  date?: string;
  hours?: number;
  skill?: string;
  access?: string;
}

export interface WorkPackage<T extends Task> {
  manHours: number;
  cap: number | null;
  labour: [string, number][];
  access: string[];
  tasks: T[];
}

export type Content = Node | string | false | null | undefined | Content[];

/** A heading, the cell of a row, and whether it is a number. A column that is false is left out. */
export type Column<Row> = [Content, (row: Row) => Content, boolean?] | false;

export interface StartVerdict {
  state: "legal" | "mendable" | "impossible" | "unknown";
  text: string;
}

export interface Marks {
  pinned?: Set<number>;
  changed?: Set<number>;
  done?: Set<number>;
  /** The aircraft, the day and the text of each broken rule. */
  flags?: [number, number, string][];
  /** The aircraft, and the first and last day, of each spell on the ground. */
  grounded?: [number, number, number][];
  /** The aircraft and the period of each visit that an offered plan would add. */
  proposed?: [number, number][];
  today?: number | null;
  /** What the colours stand for, where that is not the kind of visit. */
  series?: { names: string[]; of: number[] };
}

export interface Editor {
  onGrab(visit: number): void;
  onHover(visit: number, period: number): void;
  onDrop(visit: number, period: number): void;
  onStretch(visit: number, days: number): void;
}

export interface TimelineOptions {
  /** A click on a visit, or Enter. */
  onOpen?(visit: number, byKeyboard: boolean): void;
  /** The arrow keys moved to a visit. */
  onSelect?(visit: number): void;
  /** Lets visits be moved and stretched. */
  editor?: Editor;
}
