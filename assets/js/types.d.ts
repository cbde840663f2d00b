// What the scripts share, and the globals that Dash provides.

// deno-lint-ignore no-explicit-any
type Json = any; // the document, a view or a Plotly figure: the server defines and checks them
type Props = Record<string, Json>;
type Point = number[];

/** A `Parameter` of nccrb_core/state/parameters.py. */
interface Parameter {
  title: string;
  symbol?: string;
  label: string;
  unit: string;
  low: number;
  high: number;
  step: number;
  log: boolean;
  integer?: boolean;
  degrees?: "phase" | "separation" | null;
  expectation: string;
}

/** From values to pixels; the axis runs `from` one pixel `to` another. */
interface Scale {
  (value: number): number;
  invert(pixel: number): number;
  from: number;
  to: number;
  range: number[];
}

interface Size {
  width: number;
  height: number;
  em: number;
}

/** What Plotly has drawn, and on which axes. */
interface Frame {
  x: Scale;
  y: Scale;
  margins: number; // above and below the data area, together
  figure: Json;
}

/** The values under the pointer. */
interface Reading {
  heading: string;
  values: { name: string; text: string; colour?: string }[];
}

/** A design in the browser's storage, under its `key`. */
interface Recent {
  key: string;
  version: number;
  page: string;
  name: string;
  named: boolean; // by the user
  edited: boolean; // since it was opened
  date: string;
  state: Json;
}

interface Change {
  path?: string;
  value?: Json;
  action?: { name: string; args: Props };
  source: string;
  madeAt: number;
  sent?: boolean;
  done: (accepted: boolean) => void;
}

declare const React: {
  createElement(type: unknown, props?: Props | null, ...children: unknown[]): unknown;
  memo<T>(component: T, isSame?: (a: Props, b: Props) => boolean): T;
  useEffect(effect: () => unknown, dependencies?: unknown[]): void;
  useLayoutEffect(effect: () => unknown, dependencies?: unknown[]): void;
  useId(): string;
  useMemo<T>(compute: () => T, dependencies: unknown[]): T;
  useRef<T>(initial: T): { current: T };
  useState<T>(initial: T | (() => T)): [T, (next: T | ((now: T) => T)) => void];
  useSyncExternalStore<T>(subscribe: (listener: () => void) => unknown, read: () => T): T;
};
declare const ReactDOM: { flushSync(work: () => void): void };
declare const Plotly: { toImage(figure: Json, options: Props): Promise<string> };
declare const dash_clientside: { set_props(id: string, props: Props): void; nccrb: Props };
