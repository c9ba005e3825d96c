// The pieces that every view is laid out with.

import type { ComponentChildren, JSX } from "preact";
import { spelt } from "./Text";

interface PanelProps {
  title: string;
  tools?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Panel({ title, tools, class: extra, children }: PanelProps): JSX.Element {
  return (
    <section class={`panel ${extra ?? ""}`} aria-label={title} tabIndex={-1}>
      <header>
        <h2>{title}</h2>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

export function Problem({ text }: { text: string | null | undefined }): JSX.Element | null {
  if (!text) return null;
  return (
    <pre class="problem" role="alert">
      {spelt(text.replace(/^error: /, "").trimEnd())}
    </pre>
  );
}

/** What has to be read before going on. */
export function Care({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="caution">{children}</p>;
}

export function Quiet({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="quiet">{children}</p>;
}

/** It scrolls, so the keyboard must be able to reach it. */
export function Scroll(props: { label: string; class?: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: see above
    <section class={`scroll ${props.class ?? ""}`} aria-label={props.label} tabIndex={0}>
      {props.children}
    </section>
  );
}

export function Table(props: { class: string; heads: string[]; children: ComponentChildren }): JSX.Element {
  return (
    <table class={props.class}>
      <thead>
        <tr>
          {props.heads.map((head) => (
            <th key={head} scope="col">
              {head}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>{props.children}</tbody>
    </table>
  );
}

/** Names, each with its live value. */
export function Pairs({ pairs }: { pairs: [string, ComponentChildren][] }): JSX.Element {
  return (
    <dl class="pairs">
      {pairs.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd class="live">{value}</dd>
        </div>
      ))}
    </dl>
  );
}
