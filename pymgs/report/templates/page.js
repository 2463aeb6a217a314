// Draws the charts that packing.py wrote. A timeline is given only the steps in view, merged where they
// outnumber the pixels, so that a year zooms at once and still reads as a whole.
"use strict";

const HOUR = 3600e3;
const DAY = 24 * HOUR;
const PRINT_WIDTH = 675; // What fits between the margins of both A4 and US Letter.
const MERGES = [[HOUR, "hour"], [6 * HOUR, "quarter-day"], [DAY, "day"], [7 * DAY, "week"], [28 * DAY, "four weeks"]];
const touch = matchMedia("(pointer: coarse)").matches;
const config = {
  displaylogo: false,
  displayModeBar: touch ? false : "hover",
  modeBarButtons: [["toImage"]],
  toImageButtonOptions: { scale: 2 },
  doubleClick: "reset",
  showTips: false,
};

// Times are the site's clock, carried as if it were UTC, so that the reader's own zone never shifts them.
const stamp = (time) => new Date(time).toISOString().slice(0, 19);
const parse = (text) => {
  const [year, month, day, hour = 0, minute = 0, second = 0] = text.match(/\d+/g).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute, second);
};

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Float32Array(await new Response(stream).arrayBuffer());
}

function reduce(values, first, end, how) {
  const part = values.subarray(first, end).filter((value) => !Number.isNaN(value));
  if (!part.length) return null;
  if (how === "mean") return part.reduce((sum, value) => sum + value) / part.length;
  return part.reduce((best, value) => Math[how](best, value));
}

class Report {
  constructor(figures, arrays) {
    this.arrays = arrays;
    this.charts = [...document.querySelectorAll("[data-chart]")].map((place) => {
      place.replaceChildren();
      return { place, ...figures[place.dataset.chart] };
    });
    this.timelines = this.charts.filter((chart) => "start" in chart);
    this.controls = document.getElementById("controls");
    if (!this.timelines.length) return;
    const { start, lengths, layout } = this.timelines[0];
    this.times = [1000 * start];
    for (const seconds of arrays[lengths]) this.times.push(this.times.at(-1) + 1000 * seconds);
    this.horizon = [this.times[0], this.times.at(-1)];
    this.step = (this.horizon[1] - this.horizon[0]) / (this.times.length - 1);
    this.view = layout.xaxis.range.map(parse);
    this.controls.hidden = false;
  }

  // The first step of each merged group in view, then the step after the last, and the groups' name.
  groups(width) {
    const [from, to] = this.view;
    const fits = (length) => (to - from) / length <= Math.max(width, 400);
    const [length, name] = fits(this.step) ? [0] : (MERGES.find(([length]) => fits(length)) ?? MERGES.at(-1));
    const starts = [];
    let step = Math.max(this.times.findIndex((time) => time > from) - 1, 0);
    for (let last; step < this.times.length - 1 && this.times[step] < to; step++) {
      const group = length ? Math.floor(this.times[step] / length) : step;
      if (group !== last) starts.push(step);
      last = group;
    }
    return { starts, end: step, name };
  }

  draw(chart) {
    const width = this.printing ? PRINT_WIDTH : chart.place.clientWidth;
    const layout = { ...structuredClone(chart.layout), width };
    if (width < 560 || this.printing) layout.font = { size: 11 };
    layout.legend = { ...layout.legend, uirevision: "kept" }; // What the reader has hidden stays hidden.
    if (touch) layout.dragmode = false;
    let data = chart.data;
    if ("start" in chart) {
      const { starts, end, name } = this.groups(width);
      const x = [...starts, end].map((step) => stamp(this.times[step]));
      data = chart.data.map(({ values, ...style }) => {
        const y = starts.map((first, at) => reduce(this.arrays[values], first, starts[at + 1] ?? end, style.meta));
        return { ...style, x, y: [...y, y.at(-1)] };
      });
      layout.xaxis.range = this.view.map(stamp);
      this.label(name);
    }
    return Plotly.react(chart.place, data, layout, config);
  }

  label(merged) {
    const [from, to] = this.view;
    const wholeDays = from % DAY === 0 && to % DAY === 0;
    const format = new Intl.DateTimeFormat("en-GB", {
      dateStyle: "medium",
      timeStyle: wholeDays ? undefined : "short",
      timeZone: "UTC",
    });
    const text = format.formatRange(from, wholeDays ? to - 1 : to);
    document.getElementById("window").textContent = merged ? `${text}, merged by the ${merged}` : text;
    const whole = to - from >= this.horizon[1] - this.horizon[0];
    for (const button of this.controls.querySelectorAll("button")) {
      const { days, move } = button.dataset;
      if (move) button.disabled = move < 0 ? from <= this.horizon[0] : to >= this.horizon[1];
      else button.setAttribute("aria-pressed", days > 0 ? days * DAY === to - from : whole);
    }
  }

  show(from, length) {
    const [first, last] = this.horizon;
    length = Math.min(Math.max(length, 2 * this.step), last - first);
    from = Math.min(Math.max(from, first), last - length);
    this.view = [from, from + length];
    this.timelines.forEach((chart) => this.draw(chart));
  }

  showDays(middle, days) {
    this.show(Math.round(middle / DAY - days / 2) * DAY, days > 0 ? days * DAY : Infinity);
  }

  drawAll() {
    return Promise.all(this.charts.map((chart) => this.draw(chart)));
  }

  listen() {
    for (const { place } of this.timelines) {
      place.on("plotly_doubleclick", () => setTimeout(() => this.show(0, Infinity)));
      place.on("plotly_relayout", (change) => {
        if (!("xaxis.range[0]" in change || "xaxis.range[1]" in change)) return;
        const [from, to] = place.layout.xaxis.range.map(parse);
        this.show(from, to - from);
      });
    }
    this.controls?.addEventListener("click", ({ target: { dataset } }) => {
      const [from, to] = this.view;
      if (dataset.move) this.show(from + dataset.move * (to - from), to - from);
      else if (dataset.days) this.showDays((from + to) / 2, Number(dataset.days));
    });
    const calendar = this.charts.find((chart) => chart.data[0]?.type === "heatmap" && chart.layout.xaxis.type === "date");
    if (calendar && this.controls) {
      calendar.place.on("plotly_click", ({ points }) => {
        this.showDays(parse(points[0].x), 1);
        this.controls.closest("section").scrollIntoView();
      });
    }
    let width = innerWidth;
    addEventListener("resize", () => {
      // A phone reports a resize whenever its address bar slides.
      if (innerWidth !== width && !this.printing) this.drawAll();
      width = innerWidth;
    });
    for (const event of ["beforeprint", "afterprint"]) {
      addEventListener(event, () => {
        this.printing = event === "beforeprint";
        for (const folded of document.querySelectorAll("details")) folded.open = true;
        this.drawAll();
      });
    }
  }
}

(async () => {
  const { figures, arrays } = JSON.parse(document.getElementById("charts").textContent);
  const report = new Report(figures, await Promise.all(arrays.map(unpack)));
  await report.drawAll();
  report.listen();
  document.body.classList.add("drawn");
})();
