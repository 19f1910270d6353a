// The results of an epoch.

import {meter, sparkline} from './charts.js';
import {byId, fill, html, quiet, table, vertexLink} from './dom.js';
import {bound, bytes, compact, percent, plural, score, weight, whole} from './format.js';

const shownMovers = 6;
const shownRejects = 6;
const shownSteps = 10;

export function showResults(overview) {
  const {record, history, ranks} = overview;
  fill('warnings', record.warnings.map(warning => html('li', {}, html('strong', {}, 'Warning: '), warning)));
  fill('search-ids', ranks.map(rank => html('option', {value: rank.vertex})));
  fill('ranks-note', history.length > 1 ? `PageRank, over the last ${history.length} epochs` : 'PageRank');
  fill('ranks', table(ranks, 'This epoch has no ranks.',
    ['#', 'place', rank => String(rank.rank)],
    ['Vertex', null, rank => vertexLink(rank.vertex)],
    ['History', 'chart', rank => sparkline(rank.history, describeHistory(rank.history))],
    ['Score', 'number', rank => score(rank.score)],
    ['Places', 'shift', placesGained]));
  showMovers(overview.movers);
  showHitters(overview.heaviest_targets, overview.heaviest_edges);
  showWalks(overview.walks, record);

  byId('estimates-card').hidden = overview.estimates.length === 0;
  fill('estimates', html('dl', {class: 'facts estimates'}, overview.estimates.map(estimate => html('div', {},
    html('dt', {class: 'id', title: estimate.name}, estimate.name),
    html('dd', {}, html('strong', {}, weight(estimate.value)), `from ${weight(estimate.low)} to ${weight(estimate.high)}`)))));
}

function describeHistory(history) {
  const known = history.filter(value => value !== null);
  return `From ${score(known[0])} to ${score(known.at(-1))}`;
}

function placesGained({rank, earlier_rank: earlier}) {
  if (earlier === null) return html('span', {class: 'good'}, 'new');
  if (earlier === rank) return html('span', {class: 'muted'}, '–');
  return html('span', {class: earlier > rank ? 'good' : 'bad'}, `${earlier > rank ? '▲' : '▼'} ${Math.abs(earlier - rank)}`);
}

const describeMove = ({before, after, since, error}) => `From ${score(before)} in epoch ${since} to ${score(after)}, to within ${bound(error)}`;

// A mover's score of 0 is that of a vertex that is not live, or is too low to be watched.
function change({before, after}) {
  if (before === 0) return 'new';
  if (after === 0) return 'dropped';
  if (after >= 10 * before) return `×${compact(Math.round(after / before))}`;
  return `${after > before ? '+' : '−'}${whole(Math.floor(100 * Math.abs(after - before) / before))}%`;
}

function showMovers(movers) {
  const half = (title, tone, rows, ifEmpty) => html('div', {},
    html('h3', {class: tone}, title),
    table(rows.slice(0, shownMovers), ifEmpty,
      ['Vertex', null, mover => vertexLink(mover.vertex)],
      ['Change', 'number', mover => html('span', {class: tone, title: describeMove(mover)}, change(mover))],
      ['To', 'number muted', mover => score(mover.after)],
      ['Epoch', 'shift muted', mover => String(mover.epoch)]));
  fill('movers', html('div', {class: 'halves'},
    half('▲ Rising', 'good', movers.filter(mover => mover.after > mover.before), 'None has risen beyond doubt.'),
    half('▼ Falling', 'bad', movers.filter(mover => mover.after < mover.before), 'None has fallen beyond doubt.')));
}

function showHitters(targets, edges) {
  const weights = hitters => [
    ['Weight', 'number', hitter => weight(hitter.weight)],
    hitters.some(hitter => hitter.error > 0)
      ? ['Error', 'shift muted', hitter => `±${hitter.error < 1000 ? bound(hitter.error) : compact(hitter.error)}`]
      : ['', 'chart', hitter => meter(hitter.weight / hitters[0].weight)],
  ];
  const none = 'This epoch names none.';
  fill('targets', table(targets, none, ['Vertex', null, hitter => vertexLink(hitter.dst)], ...weights(targets)));
  fill('edges', table(edges, none,
    ['Edge', null, hitter => html('span', {class: 'pair'}, vertexLink(hitter.src), html('span', {class: 'muted'}, '→'), vertexLink(hitter.dst))],
    ...weights(edges)));
}

function showWalks(walks, record) {
  const endings = {dead_end: html('span', {}, '(dead end)'), exhausted: html('span', {class: 'warn'}, '(samples ran out)')};
  fill('walks-note', walks.length > 0 && `${walks.length} of this epoch’s ${whole(record.counts?.walk ?? walks.length)}`);
  fill('walks', walks.length === 0 ? quiet('This epoch has no walks.') : html('ul', {class: 'rows'}, walks.map(walk =>
    html('li', {class: 'path'},
      walk.path.slice(0, shownSteps + 1).map((id, i) => [i > 0 && '→', vertexLink(id)]),
      walk.steps > shownSteps && html('span', {}, `and ${plural(walk.steps - shownSteps, 'step')} more`),
      endings[walk.end]?.cloneNode(true)))));
}

export function showOperations(status, overview) {
  const rejects = overview?.rejects.slice(0, shownRejects) ?? [];
  fill('rejects-note', status.rejected > 0 && `${whole(status.rejected)} in all, ${percent(status.rejected / (status.rejected + status.events))} of the input`);
  fill('rejects', rejects.length > 0
    ? html('ul', {class: 'rows'}, rejects.map(reject => html('li', {},
      html('bdi', {}, reject.reason), ' ',
      html('span', {class: 'fine'}, `${reject.topic}, partition ${reject.partition}, offset ${reject.offset}, ${bytes(reject.size)}`),
      html('code', {}, reject.excerpt))))
    : quiet(status.rejected > 0 ? 'None to show here yet. They are published on the rejects topic.' : 'No record has been refused.'));

  const members = overview?.record.workers ?? 1;
  fill('workers',
    status.workers.length > 0
      ? html('ul', {class: 'rows'}, status.workers.map(worker => html('li', {}, worker)))
      : quiet(members > 1 ? `${members} workers at the last cut.` : 'This process, alone.'),
    overview?.holds_graph === false && html('p', {class: 'fine'}, 'This process does not hold the whole graph, so search finds only the top ranks.'));
}
