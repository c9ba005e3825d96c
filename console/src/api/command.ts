// Sending one command, as the shell would.

import { parse } from "./json";
import type { Reply } from "./replies";

export interface Enclosures {
  /** In base 64, by path. */
  files?: Record<string, string>;
  /** The command is refused on any other. */
  generation?: number;
  /** Of the job, or of its question. The command is refused for any other. */
  id?: number;
}

export class Refusal extends Error {
  constructor(
    message: string,
    /** 0 if no reply came. */
    readonly status: number = 409,
    readonly missing: string[] = [],
  ) {
    super(message);
  }
}

export function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/^error: /, "").trimEnd();
}

/** One word of a command, whatever is in it. */
export function word(text: string): string {
  return /^[\w./:'+-]+(\(\d+\)[\w.]*)*$/.test(text)
    ? text
    : `"${text.replace(/["\\]/g, "\\$&").replace(/\n/g, "\\n")}"`;
}

/** A command of those parts that apply. */
export function line(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** An option, unless its value is blank. */
export function option(name: string, value: string): string {
  return value.trim() && `--${name} ${word(value.trim())}`;
}

/** What is searched for. It comes last, and may start with a dash. */
export function sought(text: string): string {
  return text.trim() && `-- ${word(text.trim())}`;
}

export async function post<T>(route: string, body: object, signal?: AbortSignal): Promise<T> {
  const unanswered = (): never => {
    throw new Refusal("No reply came from the controller. It may or may not have had this.", 0);
  };
  const response = await fetch(`api/v1/${route}`, { method: "POST", body: JSON.stringify(body), signal }).catch(
    unanswered,
  );
  const reply = await response
    .text()
    .then(parse<T & { error: string; missing?: string[] }>)
    .catch(unanswered);
  if (!response.ok) throw new Refusal(reply.error, response.status, reply.missing);
  return reply;
}

export function send<T = object>(command: string, enclosures: Enclosures = {}): Promise<T & Reply> {
  return post("commands", { command, ...enclosures });
}
