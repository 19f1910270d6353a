// Charts small enough for a table cell.

import {html, svg} from './dom.js';

// A line over values, with gaps where they are null. Its scale starts at 0, so noise looks small.
export function sparkline(values, label) {
  if (values.length === 1) values = [values[0], values[0]];
  const top = Math.max(...values.map(value => value ?? 0)) || 1;
  const runs = [[]];
  values.forEach((value, i) => {
    if (value === null) runs.push([]);
    else runs.at(-1).push([100 * i / (values.length - 1), 20 - 19 * value / top].map(n => n.toFixed(1)));
  });
  const drawn = runs.filter(run => run.length > 0);
  return svg('svg', {class: 'spark', viewBox: '0 0 100 20', preserveAspectRatio: 'none', role: 'img', 'aria-label': label},
    svg('path', {class: 'area', d: drawn.map(run => `M${run[0][0]},20L${run.join('L')}V20Z`).join('')}),
    svg('path', {class: 'trace', d: drawn.map(run => `M${run.join('L')}${run.length === 1 ? 'h-3' : ''}`).join('')}));
}

// A bar that is filled to a share. It repeats a number beside it, so screen readers skip it.
export function meter(share) {
  const filled = html('span');
  filled.style.width = `${Math.max(0, Math.min(100, 100 * share || 0)).toFixed(1)}%`;
  return html('span', {class: 'meter', 'aria-hidden': 'true'}, filled);
}
