// Work that is only in this page. It is its user's own.

import { link } from "../api/feed";
import { begin, NO_DRAFT, unsaved } from "../change/draft";
import { baseName } from "../format";
import { edits } from "../recipes/edits";

/** What there is, in words. */
export function unsavedWork(): string[] {
  const plists = new Set<string>(edits.value.map((edit) => edit.plist));
  return [...unsaved.value.map(baseName), ...plists];
}

export function discardWork(): void {
  begin(NO_DRAFT);
  edits.set([]);
}

/** Someone whose login has run out finds it again. Anyone else does not. */
export function guardWork(): void {
  let whose = link.value.user;
  link.watch(() => {
    if (link.value.user !== whose) discardWork();
    whose = link.value.user;
  });
  addEventListener("beforeunload", (event: BeforeUnloadEvent) => unsavedWork().length > 0 && event.preventDefault());
}
