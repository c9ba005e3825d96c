// One tag against time. Its lines differ by weight and dash, and each load is a numbered upright.

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Series, Tag, Trend } from "../api/replies";
import { reading, secondsOf } from "../format";
import { statesOf } from "../plant/TagValue";

const [INK, SOFT, GRID] = ["#1d2226", "#68717a", "#d5d8db"];
const FONT = "12px system-ui, sans-serif";

interface Props {
  tag: Tag;
  series: Series;
  trend: Trend;
  seconds: number;
}

function clock(seconds: number, withSeconds: boolean = true): string {
  return new Date(seconds * 1000).toISOString().slice(11, withSeconds ? 19 : 16);
}

function markLoads(plot: uPlot, { loads }: Trend): void {
  const { ctx, bbox } = plot;
  let labelled = Number.POSITIVE_INFINITY;
  ctx.save();
  ctx.setLineDash([]);
  Object.assign(ctx, {
    strokeStyle: INK,
    fillStyle: INK,
    lineWidth: uPlot.pxRatio,
    textAlign: "right",
    textBaseline: "bottom",
  });
  ctx.font = FONT.replace("12", String(12 * uPlot.pxRatio));
  for (const load of loads.toReversed()) {
    const x = Math.min(plot.valToPos(secondsOf(load.time), "x", true), bbox.left + bbox.width);
    if (x < bbox.left) continue;
    // Where they crowd, only the later one is named.
    const isNamed = x <= labelled;
    ctx.beginPath();
    ctx.moveTo(x, bbox.top - (isNamed ? 14 * uPlot.pxRatio : 0));
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    if (!isNamed) continue;
    const label = `gen ${load.generation} `;
    ctx.fillText(label, x, bbox.top - uPlot.pxRatio);
    labelled = x - ctx.measureText(label).width;
  }
  ctx.restore();
}

/** An axis is of its usual width, so that plots line up, unless that would cut a number. */
function wideEnough(usual: number): uPlot.Axis.Size {
  return (_: uPlot, labels: string[] | null) => Math.max(usual, ...(labels ?? []).map((it) => 8 + 7.5 * it.length));
}

/** Whether the output is worth a line of its own. */
function plotsOutput({ tag, series }: Props): boolean {
  return (
    series.outputs !== null && (tag.kind !== "analog" || series.outputs.some((it, at) => it !== series.values[at]))
  );
}

function options(now: { current: Props }, width: number): uPlot.Options {
  const { tag, series } = now.current;
  const isSwitch = tag.position !== null;
  const state = (value: number): string => statesOf(tag)[value] ?? "";
  const pen = (label: string, style: uPlot.Series): uPlot.Series => ({
    label,
    points: { show: false },
    paths: isSwitch ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
    // Without a cursor, the latest.
    value: (plot, under, line, at) => {
      const value = at === null ? plot.data[line]?.at(-1) : under;
      return value === undefined
        ? ""
        : value === null
          ? "BAD"
          : isSwitch
            ? state(value)
            : reading(value, line > 2 && tag.loop ? tag.loop.output_range : tag.range);
    },
    ...style,
  });
  const axis: uPlot.Axis = { stroke: INK, font: FONT, grid: { stroke: GRID, width: 1 }, ticks: { show: false } };
  const end = (): number => secondsOf(now.current.trend.time);
  return {
    width,
    height: isSwitch ? 110 : 190,
    padding: [18, tag.loop ? 0 : 44, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    cursor: { drag: { x: false, y: false }, y: false, sync: { key: "trends" } },
    scales: { x: { range: () => [end() - now.current.seconds, end()] }, y: isSwitch ? { range: [-0.15, 1.15] } : {} },
    series: [
      { label: "Time", value: (_, seconds) => clock(seconds ?? end()) },
      pen(tag.unit ? `Value, ${tag.unit}` : "Value", { stroke: INK, width: 2 }),
      ...(series.setpoints ? [pen("Setpoint", { stroke: INK, width: 1, dash: [7, 4] })] : []),
      ...(plotsOutput(now.current)
        ? [
            pen(tag.loop ? "Output, on the right" : "Output", {
              stroke: SOFT,
              width: 1.5,
              dash: [2, 2],
              scale: tag.loop ? "out" : "y",
            }),
          ]
        : []),
    ],
    axes: [
      { ...axis, size: 28, space: 84, values: (_, ticks, __, ___, step) => ticks.map((at) => clock(at, step < 60)) },
      { ...axis, size: wideEnough(56), ...(isSwitch && { splits: [0, 1], values: statesOf(tag) }) },
      ...(tag.loop ? [{ ...axis, size: wideEnough(44), scale: "out", side: 1, grid: { show: false } }] : []),
    ],
    legend: {
      markers: {
        dash: (plot, at) =>
          ["solid", "dotted", "dashed"][Math.min(2, (plot.series[at]?.dash?.[0] ?? 0) / 2)] ?? "solid",
      },
    },
    hooks: { draw: [(plot) => markLoads(plot, now.current.trend)] },
  };
}

export function Plot(props: Props): JSX.Element {
  const { tag, series, trend, seconds } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  const now = useRef<Props>(props);
  now.current = props;
  const shape = [tag.name, tag.kind, tag.unit, plotsOutput(props), series.setpoints === null].join();
  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    const own = new uPlot(options(now, element.clientWidth), undefined, element);
    const resized = new ResizeObserver(() => own.setSize({ width: element.clientWidth, height: own.height }));
    resized.observe(element);
    plot.current = own;
    return () => {
      resized.disconnect();
      own.destroy();
    };
  }, [shape]);
  useLayoutEffect(() => {
    const lines = [series.values, series.setpoints, plotsOutput(props) ? series.outputs : null].filter(
      (it) => it !== null,
    );
    plot.current?.setData([series.ages_s.map((age) => secondsOf(trend.time) - age), ...lines]);
  }, [shape, series, seconds]);
  return <div ref={box} class="plot" role="img" aria-label={`Trend of ${tag.name}`} />;
}
