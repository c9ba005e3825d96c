// The connection that replies are pushed on, and whether they can be believed.

import { Cell } from "../cell";
import { post, Refusal } from "./command";
import { parse } from "./json";
import type { Role } from "./replies";

/** An update comes at least once a second. After this long without one, values are old. */
const OLD_AFTER_MS = 3_000;
const GIVE_UP_AFTER_MS = 8_000;
const RETRY_MS = 1_000;
/** How much faster this clock may run than the controller's. */
const DRIFT = 0.001;

export interface Link {
  state: "opening" | "live" | "lost" | "logged out";
  /** How often it has become live. Whatever was read before then is to be read again. */
  epoch: number;
  user: string;
  role: Role;
  build: string;
  /** It differs once the controller has been started again. */
  boot: number;
}

export interface Seen<T> {
  reply?: T;
  error?: string;
}

interface Update extends Pick<Link, "user" | "role" | "build" | "boot"> {
  at_ms: number;
  replies: Record<string, { error?: string }>;
}

interface Followed {
  seen: Cell<Seen<unknown>>;
  users: number;
  /** It has had a reply on this socket. */
  fresh: boolean;
}

export const link = new Cell<Link>({ state: "opening", epoch: 0, user: "", role: "viewer", build: "", boot: 0 });

const followed = new Map<string, Followed>();
let socket: WebSocket | undefined;
let heardAt = 0;
/** The least that this clock has been ahead of an update's. Any more is time spent on the way. */
let leastAhead = Number.POSITIVE_INFINITY;
let tellSoon: number | undefined;
let retry: number | undefined;

function change(to: Partial<Link>): void {
  const next: Link = { ...link.value, ...to };
  if (next.state === "live" && link.value.state !== "live") next.epoch += 1;
  if (JSON.stringify(next) !== JSON.stringify(link.value)) link.set(next);
}

function tell(): void {
  for (const [command, { users }] of followed) if (users === 0) followed.delete(command);
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ follow: [...followed.keys()] }));
}

/** Until `end` is called. */
export function follow(command: string): { seen: Cell<Seen<unknown>>; end: () => void } {
  const entry: Followed = followed.get(command) ?? { seen: new Cell({}), users: 0, fresh: false };
  const count = (by: number): void => {
    entry.users += by;
    clearTimeout(tellSoon);
    tellSoon = setTimeout(tell);
  };
  followed.set(command, entry);
  count(1);
  return { seen: entry.seen, end: () => count(-1) };
}

function take({ at_ms, replies, user, role, build, boot }: Update): void {
  const now = Date.now();
  leastAhead = Math.min(now - at_ms, leastAhead + (now - heardAt) * DRIFT);
  heardAt = now;
  for (const [command, reply] of Object.entries(replies)) {
    const entry = followed.get(command);
    if (!entry) continue;
    entry.fresh = true;
    entry.seen.set(reply.error === undefined ? { reply } : { error: reply.error });
  }
  const showsOld = ({ fresh, seen }: Followed): boolean => !fresh && seen.value.reply !== undefined;
  const late = now - at_ms - leastAhead;
  if (late > GIVE_UP_AFTER_MS) connect();
  if (late > OLD_AFTER_MS) change({ state: "lost" });
  else if (![...followed.values()].some(showsOld)) change({ state: "live", user, role, build, boot });
}

/** A socket does not say why it was refused. */
async function findOutWhy(): Promise<void> {
  socket = undefined;
  if (link.value.state === "live") change({ state: "lost" });
  const failure = await post("commands", { command: "status" }, AbortSignal.timeout(OLD_AFTER_MS)).catch((it) => it);
  if (socket) return;
  if (failure instanceof Refusal && failure.status === 401) {
    change({ state: "logged out" });
  } else {
    change({ state: "lost" });
    retry = setTimeout(connect, RETRY_MS);
  }
}

export function connect(): void {
  clearTimeout(retry);
  socket?.close();
  const own = new WebSocket(new URL("api/v1/feed", location.href).href.replace(/^http/, "ws"));
  [socket, heardAt, leastAhead] = [own, Date.now(), Number.POSITIVE_INFINITY];
  for (const entry of followed.values()) entry.fresh = false;
  own.onopen = tell;
  own.onmessage = ({ data }: MessageEvent<string>) => own === socket && take(parse<Update>(data));
  own.onclose = () => own === socket && findOutWhy();
}

function watchSilence(): void {
  // A clock that is set back must not hide it.
  const silence = socket ? Math.abs(Date.now() - heardAt) : 0;
  if (silence > OLD_AFTER_MS) change({ state: "lost" });
  if (silence > GIVE_UP_AFTER_MS) connect();
}

setInterval(watchSilence, 250);
document.addEventListener("visibilitychange", watchSilence);
