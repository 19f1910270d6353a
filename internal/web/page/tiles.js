// The row of figures at the top.

import {meter, sparkline} from './charts.js';
import {fill, html} from './dom.js';
import {bound, bytes, compact, percent, plural} from './format.js';

const keptSamples = 60;
const rateSamples = 5;
let samples = [];

// Notes a status, to work out the rate of events.
export function sample(status) {
  const now = {time: performance.now(), events: status.events, lag: status.lag, rate: null};
  if (now.events < samples.at(-1)?.events) forgetSamples(); // the server has restarted
  const then = samples.at(-rateSamples) ?? samples[0];
  if (then) now.rate = 1000 * (now.events - then.events) / (now.time - then.time);
  samples = [...samples.slice(1 - keptSamples), now];
}

// Whether the lag is more than a few seconds' reading, as after a burst.
export const isBehind = status => status.lag > Math.max(1000, 5 * (samples.at(-1)?.rate ?? Infinity));

export function forgetSamples() {
  samples = [];
}

const tile = (title, value = '–', note = 'no epoch yet', chart = null, tone = null) =>
  html('div', {class: 'tile'}, html('h2', {}, title), html('strong', {}, value), html('p', {class: tone}, note), chart);

export function showTiles(status, overview) {
  const rates = samples.map(s => s.rate).filter(rate => rate !== null);
  fill('tiles',
    tile('Events a second', rates.length > 0 ? compact(rates.at(-1)) : '–', `${compact(status.events)} so far`,
      sparkline(rates, 'Events a second, recently')),
    tile('Lag', compact(status.lag), 'records not yet read', sparkline(samples.map(s => s.lag), 'Lag, recently')),
    overview ? epochTiles(overview) : ['Error bound', 'Passes', 'State', 'Vertices'].map(title => tile(title)));
}

function epochTiles({record, history}) {
  const trend = (field, name) => sparkline(history.map(moment => moment[field]), `${name} over ${plural(history.length, 'epoch')}`);
  const uncertified = record.error_bound >= 2;
  const share = record.state_bytes / record.graph_bytes;
  const sources = {topic: 'rewinding the topic', playback: 'from playback on disk', file: 'from the files'};
  return [
    tile('Error bound', bound(record.error_bound), uncertified ? 'ranks are not certified' : 'L1, on all ranks together',
      trend('error_bound', 'The error bound'), uncertified ? 'warn' : null),
    tile('Passes', String(record.passes), sources[record.pass_source] ?? 'the live pass alone', trend('passes', 'Passes')),
    record.graph_bytes > 0
      ? tile('State', bytes(record.state_bytes), `${percent(share)} of the graph’s ${bytes(record.graph_bytes)}`, meter(share))
      : tile('State', bytes(record.state_bytes), 'in memory', trend('state_bytes', 'The state’s size')),
    tile('Vertices', compact(record.vertices), `${compact(record.sketched_vertices)} sketched`, meter(record.sketched_vertices / record.vertices)),
  ];
}
