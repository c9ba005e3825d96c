// Numbers, times and values as they are shown.

import type { Span, Value } from "./api/replies";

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
export function reading(value: number | null, [low, high]: Span): string {
  if (value === null) return "?";
  const span = low === null || high === null ? 0 : high - low;
  if (!(span > 0 && span < 1e9))
    return String(Math.abs(value) < 1e6 ? Number(value.toPrecision(6)) : Math.round(value));
  return value.toFixed(Math.min(8, Math.max(0, Math.ceil(2.5 - Math.log10(span)))));
}

export function shown(value: Value): string {
  return Array.isArray(value) ? value.map(shown).join(", ") : String(value ?? "none");
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** A number as it was typed, with a point for its decimal comma. One that could be thousands keeps it. */
function withPoint(typed: string): string {
  const isDecimal = /^\s*[+-]?\d*,\d+(e[+-]?\d+)?\s*$/i.test(typed) && !/^\s*[+-]?[1-9]\d{0,2},\d{3}\s*$/.test(typed);
  return isDecimal ? typed.replace(",", ".") : typed;
}

/** What was typed for a value of this type, as the controller reads it. */
export function asType(type: string | undefined, typed: string): string {
  return type === "NUM" || type === "DOUBLE" ? withPoint(typed) : typed;
}

/** Fails with what is wrong, and never guesses. */
export function numberOf(typed: string, [low, high]: Span = [null, null]): number {
  const text = withPoint(typed).trim();
  const number = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  if (text.includes(",")) throw new Error(`${text} could be read in two ways. Write it with a point, or no comma.`);
  if (!Number.isFinite(number)) throw new Error(`“${text}” is not a number, such as 12 or 0.5.`);
  if (low !== null && high !== null && (number < Math.min(low, high) || number > Math.max(low, high))) {
    throw new Error(`${number} is outside its range, ${low} to ${high}.`);
  }
  return number;
}
