// Reading a reply. A LONG may have more digits than a number here can hold, so such a one is kept as its text.

function exactly(_: string, value: unknown, parsed?: { source?: string }): unknown {
  const isRounded = typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(parsed?.source ?? "");
  return isRounded ? parsed?.source : value;
}

export function parse<T>(json: string): T {
  // Looking at each value is slow, and few replies need it.
  return JSON.parse(json, /(?<![.\d])\d{16}/.test(json) ? exactly : undefined);
}
