// Walks from one vertex, drawn as the graph of their steps.

import {svg, vertexAddress} from './dom.js';

const rowHeight = 40;
const letterWidth = 6.6;

// Joins the walks into nodes and edges. A node's column is the first step at which any walk met it.
function join(walks) {
  const nodes = new Map();
  const columns = [];
  for (let step = 0; walks.some(walk => step < walk.path.length); step++) {
    const column = [];
    for (const {path} of walks.filter(walk => step < walk.path.length)) {
      if (nodes.has(path[step])) continue;
      const node = {id: path[step], column: columns.length, parent: nodes.get(path[step - 1]), visits: 0, next: new Map()};
      nodes.set(node.id, node);
      column.push(node);
    }
    if (column.length > 0) columns.push(column);
  }
  for (const {path, end} of walks) {
    const met = path.map(id => nodes.get(id));
    met.forEach((node, i) => {
      node.visits++;
      if (i > 0) met[i - 1].next.set(node, (met[i - 1].next.get(node) ?? 0) + 1);
    });
    if (end !== 'complete') met.at(-1).end = end;
  }
  return columns;
}

function curve(from, to) {
  if (from === to) return `M${from.x - 3},${from.y + from.radius}c-14,18 20,18 6,1`;
  const way = to.column > from.column ? 1 : -1;
  const start = from.x + (to.column < from.column ? -1 : 1) * from.radius;
  const end = to.x - way * (to.radius + 2);
  const pull = to.column === from.column ? [start + 45, end + 45] : [(start + end) / 2, (start + end) / 2];
  return `M${start},${from.y}C${pull[0]},${from.y} ${pull[1]},${to.y} ${end},${to.y}`;
}

function shorten(id, width) {
  const letters = [...id];
  const room = Math.max(4, Math.floor(width / letterWidth) - 1);
  return letters.length > room ? letters.slice(0, room - 1).join('') + '…' : id;
}

export function drawWalks(walks, width) {
  const columns = join(walks);
  const columnWidth = width / columns.length;
  const height = rowHeight * Math.max(3, ...columns.map(column => column.length));
  for (const column of columns) {
    column.sort((a, b) => a.parent.y - b.parent.y); // fewer edges cross
    column.forEach((node, row) => Object.assign(node, {
      x: (node.column + 0.5) * columnWidth,
      y: 10 + (row + 0.5) * height / column.length,
      radius: Math.min(10, 3.5 + 2 * Math.sqrt(node.visits)),
    }));
  }
  const nodes = columns.flat();
  const endings = {dead_end: ' (dead end)', exhausted: ' (samples ran out)'};
  return svg('svg', {class: 'drawing', viewBox: `0 0 ${width} ${height + 12}`, role: 'group', 'aria-label': 'The vertices that the walks met'},
    svg('marker', {id: 'arrow', viewBox: '0 0 8 8', refX: 7, refY: 4, markerWidth: 7, markerHeight: 7, markerUnits: 'userSpaceOnUse', orient: 'auto'},
      svg('path', {d: 'M0,0 8,4 0,8Z'})),
    nodes.map(from => [...from.next].map(([to, times]) => svg('path', {
      class: to.column > from.column ? 'step' : 'step back', d: curve(from, to), 'stroke-width': Math.min(4, 0.7 + 0.6 * times), 'marker-end': 'url(#arrow)',
    }))),
    nodes.map(node => svg('a', {href: vertexAddress(node.id), class: node.end},
      svg('title', {}, node.id + (endings[node.end] ?? '')),
      svg('circle', {cx: node.x, cy: node.y, r: node.radius}),
      svg('text', {x: node.x, y: node.y - node.radius - 4}, shorten(node.id, columnWidth)))));
}
