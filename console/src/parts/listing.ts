// A long text, of which only the lines near the view are in the page.

import type { RefObject } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

/** What is in the page changes by so many lines at a time, and has at least so many more on each side of the view. */
const STRIDE = 20;

export interface Listed {
  /** For the element that scrolls, and for the one that is all that it holds. */
  box: RefObject<HTMLElement | null>;
  style: Record<string, number>;
  count: number;
  /** The lines that are in the page, and the number of the first. */
  shown: string[];
  first: number;
  scrolled: () => void;
  reveal: (line: number) => void;
}

export function useListing(text: string): Listed {
  const lines = useMemo<string[]>(() => text.replace(/\n$/, "").split("\n"), [text]);
  const box = useRef<HTMLElement>(null);
  const [from, setFrom] = useState<number>(0);
  const [to, setTo] = useState<number>(3 * STRIDE);
  const heightOfLine = (view: HTMLElement): number => (view.firstElementChild?.clientHeight || 1) / lines.length;
  const scrolled = (): void => {
    const view = box.current;
    if (!view) return;
    const strides = (pixels: number): number => Math.floor(pixels / heightOfLine(view) / STRIDE);
    setFrom(Math.max(0, strides(view.scrollTop) - 1) * STRIDE);
    setTo((strides(view.scrollTop + view.clientHeight) + 2) * STRIDE);
  };
  const reveal = (line: number): void => {
    const view = box.current;
    if (!view) return;
    const [height, top] = [heightOfLine(view), (line - 1) * heightOfLine(view)];
    const inView = top > view.scrollTop + 2 * height && top < view.scrollTop + view.clientHeight - 3 * height;
    if (!inView) view.scrollTop = top - view.clientHeight / 2;
    scrolled();
  };
  useLayoutEffect(() => {
    const resized = new ResizeObserver(scrolled);
    if (box.current) resized.observe(box.current);
    return () => resized.disconnect();
  }, [lines]);
  const before = Math.min(from, lines.length - 1);
  const style = { "--lines": lines.length, "--before": before };
  return { box, style, count: lines.length, shown: lines.slice(before, to), first: before + 1, scrolled, reveal };
}
