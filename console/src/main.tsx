import { render } from "preact";
import { post } from "./api/command";
import { connect } from "./api/feed";
import { attempt } from "./parts/notice";
import { App } from "./shell/App";
import { keepFocus } from "./shell/focus";
import { guardPresses } from "./shell/presses";
import { guardWork } from "./shell/unsaved";

/** A link's key is taken out of the address before anything else, so that no bookmark keeps it. */
async function followLink(): Promise<boolean> {
  const key = /^#key=(.+)/.exec(location.hash)?.[1];
  if (key === undefined) return false;
  history.replaceState(null, "", "#/");
  await attempt(post("login", { key }));
  return true;
}

addEventListener("hashchange", () => followLink().then((followed) => followed && connect()));
guardPresses();
guardWork();
keepFocus();
render(<App />, document.body);
void followLink().then(connect);
