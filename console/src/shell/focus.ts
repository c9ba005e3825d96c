// When what has the keyboard's focus goes, its panel takes it. The next button does not, as a second Enter would press it.

export function keepFocus(): void {
  /** What had it last outside a dialog, and then what that is in. */
  let held: HTMLElement[] = [];
  addEventListener("focusin", ({ target }: FocusEvent) => {
    if (!(target instanceof HTMLElement) || target.closest("dialog")) return;
    held = [target, target.closest<HTMLElement>(".panel"), document.querySelector("main")].filter((it) => it !== null);
  });
  const changed = (): void => {
    if (held[0]?.isConnected !== false || document.activeElement !== document.body) return;
    held.find((it) => it.isConnected)?.focus({ preventScroll: true });
  };
  new MutationObserver(changed).observe(document.body, { childList: true, subtree: true });
}
