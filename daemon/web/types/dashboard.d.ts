// The parts of openapi.yaml that the dashboard reads, and its own model. Only tsc uses this file.

type Unit = "items" | "bytes";
type State = "active" | "draining" | "down";
type Condition = "down" | "failing" | "silent" | "behind" | "filling" | "ok" | "unused";
type ChangesByRouter = Record<string, { add: string[]; remove: string[] }>;

interface Metrics {
  mean_cost: number;
  mean_hops: number;
  no_cache_cost: number;
  hit_ratio: number;
  lower_bound: number;
  gap: number;
}

interface Candidate {
  solver: string;
  mean_cost: number;
  fill_cost?: number;
  seconds: number;
  cut_short?: boolean;
}

interface Plan {
  version: number;
  created: string;
  cause: "solved" | "repaired" | "restored";
  solver: string;
  routing: string;
  metrics: Metrics;
  metrics_stale?: boolean;
  candidates: Candidate[];
  changes: { added: number; removed: number };
  warnings: string[];
  published?: boolean;
  diff?: ChangesByRouter;
}

interface Status {
  release: string;
  epoch: string;
  role: "admin" | "read-only";
  tokens: boolean;
  store: { kind: string; up: boolean; error: string | null };
  rounds: {
    paused: boolean;
    solving: boolean;
    last: string | null;
    next_in_s: number | null;
    error: string | null;
  };
  topology: { unit: Unit; nodes: number; links: number; caches: number; origins: number } | null;
  routers: Partial<Record<Condition, number>>;
  names: number;
  plan: Plan | null;
}

interface Router {
  id: string;
  state: State;
  capacity: number;
  address: string | null;
  labels: Record<string, string>;
  condition: Condition;
  why: string | null;
  last_report: string | null;
  wanted: { table: number | null };
  applied: { table: number | null; filled: number | null };
  last_error: string | null;
  last_error_time: string | null;
  names: number;
  used: number;
  fill: number;
  load: number;
  drain: { deadline: string; left: number } | null;
}

interface Topology {
  unit: Unit;
  nodes: { id: string }[];
  links: { source: string; target: string }[];
  origins: { node: string }[];
}

interface Point {
  x: number;
  y: number;
}

interface Layout {
  by: "coordinates" | "links";
  nodes: Record<string, Point>;
}

interface Table {
  version: number;
  unit: Unit;
  dynamic: number;
  cache: { name: string; size: number }[];
}

interface Rule {
  pin?: string;
  routers?: string[];
}

interface Policy {
  rules: Rule[];
}

interface Explanation {
  size: number | null;
  demand: { total: number; seconds: number | null; routers: Record<string, number> };
  copies: { router: string; pinned: boolean; requests: number; saving: number }[];
  next: { router: string; saving: number; displaced: number | null } | null;
  why: string;
}

interface Serving {
  copies: string[];
  routers: Record<string, { cache: string | null; origin: string; cost: number }>;
}

interface Tagged<Body> {
  body: Body;
  etag: string;
}

/** What the address after `#` selects. */
interface Choice {
  router: string | null;
  name: string | null;
}

/** What is known of the chosen router or name. */
interface Detail extends Choice {
  /** It is read again when this changes. */
  stamp: string;
  table?: Table;
  explanation?: Explanation;
  serving?: Serving;
  error?: string;
}

/** Everything that the page shows, as read at one time. */
interface Snapshot {
  status: Status;
  routers: Router[];
  topology: Tagged<Topology> | null;
  layout: Tagged<Layout> | null;
  policy: Tagged<Policy>;
  /** Newest first. */
  plans: Plan[];
  /** Of the newest plan; null if it is the first, too large, or its base is no longer kept. */
  diff: ChangesByRouter | null;
}

/** A change that an admin can make, and the dry run that shows it first. */
interface Action {
  title: string;
  effect: string;
  /** The heading over the dry run's figures. */
  outcome: string;
  confirm: string;
  /** What POST /v1/solve gets beside `dry_run`. */
  trial: object;
  /** Resolves to a sentence about what happened. */
  apply(): Promise<string>;
}

type Child = Node | string | null | undefined | false | Child[];
type Attributes = Record<string, string | number | boolean | null | ((event: any) => void)>;
