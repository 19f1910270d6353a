// The panel for one vertex. The address names it, so that links and the back button work.

import {get} from './api.js';
import {meter} from './charts.js';
import {byId, fill, html, table, vertexAddress, vertexLink} from './dom.js';
import {drawWalks} from './drawing.js';
import {bound, compact, percent, plural, score, weight, whole} from './format.js';

const walkCount = 7;
const closestCount = 8;
const closestWork = 200000;
const stepWidth = 115;

let nearRoute = 'closest';

const chosen = () => new URLSearchParams(location.hash.slice(1)).get('vertex');
const sentence = text => text[0].toUpperCase() + text.slice(1) + '.';

export function watchVertex() {
  const close = () => {
    history.pushState(null, '', location.pathname);
    open();
    byId('search-id').focus();
  };
  byId('search').addEventListener('submit', event => {
    event.preventDefault();
    const id = byId('search-id').value;
    if (id === chosen()) open();
    else location.hash = vertexAddress(id);
  });
  byId('vertex-close').addEventListener('click', close);
  byId('vertex-again').addEventListener('click', () => refreshVertex(true));
  for (const button of byId('vertex-ways').children) {
    button.addEventListener('click', () => {
      nearRoute = button.value;
      for (const other of button.parentNode.children) other.setAttribute('aria-pressed', other === button);
      refreshVertex();
    });
  }
  addEventListener('hashchange', open);
  addEventListener('keydown', event => {
    if (event.key === 'Escape' && chosen()) close();
    if (event.key === '/' && !event.target.matches('input') && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      byId('search-id').focus();
      byId('search-id').select();
    }
  });
  open();
}

function clear() {
  for (const part of ['epoch', 'message', 'facts', 'walks', 'closest']) fill(`vertex-${part}`);
  byId('vertex-again').hidden = byId('vertex-ways').hidden = true;
}

function open() {
  const panel = byId('vertex');
  panel.hidden = !chosen();
  clear();
  if (panel.hidden) return;
  fill('vertex-id', chosen());
  fill('vertex-message', 'Looking it up…');
  panel.focus({preventScroll: true});
  panel.scrollIntoView({block: 'nearest'});
  refreshVertex();
}

// Brings the panel up to the latest epoch. Walks stay until asked for again, so that they can be read.
export async function refreshVertex(walkAgain = false) {
  const [id, route] = [chosen(), nearRoute];
  if (!id || byId('live').hidden) return;
  try {
    const vertex = await get('vertex', {id});
    if (id !== chosen()) return;
    fill('vertex-epoch', `Epoch ${vertex.epoch}`);
    fill('vertex-facts', facts(vertex));

    const width = byId('vertex-walks').clientWidth;
    const length = Math.max(3, Math.min(5, Math.floor(width / stepWidth) - 1));
    const [closest, walks] = await Promise.all([
      get(route, {id, limit: closestCount, work: closestWork}),
      (walkAgain || !byId('vertex-walks').hasChildNodes()) && get('walks', {start: id, count: walkCount, length}),
    ]);
    if (id !== chosen()) return;
    fill('vertex-message');
    byId('vertex-again').hidden = byId('vertex-ways').hidden = false;
    if (route === nearRoute) showClosest(closest);
    if (walks) showWalks(walks, length, width);
  } catch (error) {
    if (id !== chosen()) return;
    if (error.code === 'unknown_vertex') clear();
    fill('vertex-message', sentence(error.message));
  }
}

function facts({rank, score: value, error_bound: error, out_edges: out}) {
  const fact = (name, figure, note) => html('div', {}, html('dt', {}, name), html('dd', {class: 'fine'}, html('strong', {}, figure), note));
  return html('dl', {class: 'facts'},
    fact('Rank', `#${whole(rank)}`),
    fact('Score', score(value), `to within ${bound(error)}`),
    out && [
      fact('Out-degree', out.exact ? whole(out.degree) : `about ${compact(out.degree)}`, `total weight ${weight(out.weight)}`),
      out.sketched ? fact('Edges', 'Sketched', `${plural(out.known, 'neighbour')} at hand`) : fact('Edges', 'Kept exactly'),
    ]);
}

function showWalks({epoch, walks, exhausted}, length, width) {
  const deadEnds = walks.filter(walk => walk.end === 'dead_end').length;
  fill('vertex-walks',
    html('h3', {}, `${walks.length} random walks of up to ${length} steps, in epoch ${epoch}`),
    drawWalks(walks, width),
    html('p', {class: 'fine'},
      deadEnds > 0 && `${deadEnds} met a dead end (grey). `,
      exhausted > 0 && html('span', {class: 'warn'}, `${exhausted} ran out of samples (ringed).`)));
}

function showClosest({results, sampled, unexplored, error_bound: error, knows_all_neighbours: knowsAll}) {
  fill('vertex-closest',
    table(results, 'It leads to no other vertex that is known.',
      ['Vertex', null, near => [vertexLink(near.vertex), near.neighbour && html('span', {class: 'fine'}, ' neighbour')]],
      ['', 'shift', near => meter(near.score / results[0].score)],
      ['Score', 'number', near => score(near.score)]),
    results.length > 0 && html('p', {class: 'fine'},
      error < 1 ? `Personalised PageRank, with an L1 error of at most ${bound(error)}.` : 'An estimate of personalised PageRank, with no useful bound.',
      sampled > 0.001 && ` ${percent(sampled)} of the score is on sampled vertices.`,
      unexplored > 0.001 && ` ${percent(unexplored)} is unexplored.`,
      !knowsAll && ' Some of these may be neighbours that its sample lacks.'));
}
