// Numbers, times and values as they are shown.

import type { Value } from "./api/replies";

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function microseconds(us: number): string {
  return us < 1000 ? `${Math.round(us)}\u00a0µs` : `${(us / 1000).toFixed(1)}\u00a0ms`;
}

/** The controller's times are on its own wall clock, and are shown as they come. */
export function timeOfDay(time: string): string {
  return time.slice(11, 19);
}

export function dayAndTime(time: string): string {
  return `${time.slice(0, 10)} ${timeOfDay(time)}`;
}

/** As if that clock were UTC, so that the browser's zone has no say. */
export function secondsOf(time: string): number {
  return Date.parse(`${time.replace(" ", "T")}Z`) / 1000;
}

/** A measurement, to a thousandth of its range if it has one, so that its width is steady. */
export function reading(value: number | null, [low, high]: [number | null, number | null]): string {
  if (value === null) return "?";
  const span = low === null || high === null ? 0 : high - low;
  if (!(span > 0 && span < 1e9)) return String(Number(value.toPrecision(6)));
  return value.toFixed(Math.min(8, Math.max(0, Math.ceil(2.5 - Math.log10(span)))));
}

export function shown(value: Value): string {
  return Array.isArray(value) ? value.map(shown).join(", ") : String(value ?? "none");
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
