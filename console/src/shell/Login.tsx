import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { post, reasonOf } from "../api/command";
import { connect } from "../api/feed";
import { Field } from "../parts/fields";
import { Problem, Quiet } from "../parts/layout";

export function Login(): JSX.Element {
  const [error, setError] = useState<string>();
  useEffect(() => {
    document.title = "Logged out · tactus";
  }, []);
  const logIn = (form: HTMLFormElement): void => {
    post("login", Object.fromEntries(new FormData(form))).then(connect, (error) => setError(reasonOf(error)));
  };
  return (
    <main class="door">
      <form
        class="panel stack"
        onSubmit={(event) => {
          event.preventDefault();
          logIn(event.currentTarget);
        }}
      >
        <h1>Log in to tactus</h1>
        <Field label="User">
          <input name="user" autocomplete="username" autocapitalize="off" required />
        </Field>
        <Field label="Password">
          <input name="password" type="password" autocomplete="current-password" required />
        </Field>
        <Problem text={error} />
        <button type="submit" class="primary">
          Log in
        </button>
        <Quiet>
          On the controller's own machine, <code>tactus link</code> prints a link that needs no password.
        </Quiet>
      </form>
    </main>
  );
}
