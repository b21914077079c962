// The service's own types. `python3 dev.py scripts` makes the imported file from its OpenAPI schema.
import type { components } from "../../../build/service.js";

type Schemas = components["schemas"];

export type Adjustments = Schemas["Adjustments"];
export type Comparison = Schemas["Comparison"];
export type Created = Schemas["Created"];
export type DueLine = Schemas["DueLine"];
export type DueList = Schemas["DuePage"];
export type DueRequest = Schemas["DueRequest"];
export type Edit = Schemas["EditRequest"]["edit"];
export type Effect = Schemas["Effect"];
export type ExportSurvey = Schemas["ExportSurvey"];
export type Fault = Schemas["Fault"];
export type FindingLine = Schemas["FindingLine"];
export type Found = Schemas["Found"];
export type Offer = Schemas["MendOffer"];
export type OpenRequest = Schemas["OpenRequest"];
export type Origin = Schemas["Origin"];
export type Package = Schemas["Package"];
export type PackageTask = Schemas["PackageTask"];
export type ProjectForms = Schemas["ProjectForms"];
export type ProjectLine = Schemas["ProjectLine"];
export type Projects = Schemas["Projects"];
export type RollRequest = Schemas["RollRequest"];
export type Scenario = Schemas["ScenarioView"];
export type Search = Schemas["SearchStatus"];
export type SearchFailure = Schemas["SearchFailure"];
export type SearchRequest = Schemas["SearchRequest"];
export type StartVerdict = Schemas["StartVerdict"];
export type Status = Schemas["Status"];
export type Timeline = Schemas["TimelineData"];
export type Verdict = Schemas["Verdict"];

/** What the tabs and the commands need of the screen. */
export interface Screen {
  /** The index of the selected visit. */
  selected: number | null;
  /** The project's scenarios. */
  scenarios: Origin[];
  /** The text in the search box, and those of its words that match work. */
  search: { text: string; words: string[] };
  /** Bring a day of an aircraft into view, and select its visit there if it has one. */
  reveal(aircraft: string, day: number): void;
}
