// The second half of a double click, or a key that is held down, must not press what the first half has brought there.

const CONTROLS = "button, a";
/** Not every browser counts taps, as all do clicks. */
const DOUBLE_TAP = { ms: 500, px: 30 } as const;

let last: { control: Element | null; event: MouseEvent } | undefined;
let byFinger = false;

function isSecond(event: MouseEvent, first: MouseEvent): boolean {
  const isNear = Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < DOUBLE_TAP.px;
  return event.detail > 1 || (byFinger && isNear && event.timeStamp - first.timeStamp < DOUBLE_TAP.ms);
}

function swallow(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

function clicked(event: MouseEvent): void {
  // It is a key's, or a script's.
  if (event.detail === 0 || !(event.target instanceof Element)) return;
  const control = event.target.closest(CONTROLS);
  if (control && last && control !== last.control && isSecond(event, last.event)) swallow(event);
  else last = { control, event };
}

export function guardPresses(): void {
  const pressed = (event: PointerEvent): void => {
    byFinger = event.pointerType !== "mouse";
  };
  const held = (event: KeyboardEvent): void => {
    if (event.repeat && event.key === "Enter" && !(event.target instanceof HTMLTextAreaElement)) swallow(event);
  };
  addEventListener("pointerdown", pressed, true);
  addEventListener("click", clicked, true);
  addEventListener("keydown", held, true);
}
