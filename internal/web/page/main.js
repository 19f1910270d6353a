// Polls the server and says honestly what state it is in.

import {get, hasToken, recall, remember, useToken} from './api.js';
import {byId, fill} from './dom.js';
import {age, plural} from './format.js';
import {showOperations, showResults} from './panels.js';
import {forgetSamples, isBehind, sample, showTiles} from './tiles.js';
import {refreshVertex, watchVertex} from './vertex.js';

const pollInterval = 1000;

let overview = null;
let paused = false;
let locked = false;
let interrupted = false;

function showState(name, tone, notice = null) {
  fill('state', name);
  byId('state').className = `pill ${tone}`;
  fill('notice', notice);
  byId('notice').className = `notice ${tone}`;
  byId('notice').hidden = notice === null;
}

function showService(status) {
  const backlog = `${plural(status.lag, 'record')} still to read.` + (overview ? ' The results below are behind the feed.' : '');
  if (!status.ready) {
    showState('Not ready', 'warn', `Not ready: ${status.reason}.` + (status.lag > 0 ? ` ${backlog}` : ''));
  } else if (status.catching_up || isBehind(status)) {
    showState('Catching up', 'warn', `Catching up: ${backlog}`);
  } else {
    showState(overview ? 'Live' : 'Waiting', overview ? 'good' : 'muted');
  }

  // random-order only estimates its vertices, and may have walks with none counted.
  const hasResults = overview?.record.vertices > 0 || overview?.walks.length > 0 || overview?.estimates.length > 0;
  byId('results').hidden = !hasResults;
  byId('empty').hidden = hasResults;
  if (overview) {
    fill('empty-title', 'The graph is empty');
    fill('empty-text', `Epoch ${overview.epoch} has no live edge. Results appear here once the input adds one.`);
  } else if (status.events > 0 || status.catching_up) {
    fill('empty-title', 'Waiting for the first epoch');
    fill('empty-text', 'Results appear here as soon as this process has an epoch to show.');
  } else {
    fill('empty-title', 'No events yet');
    fill('empty-text', 'Send edges to the input topic, for instance with “edgewalk\u00a0load\u00a0FILE”. Results appear here by themselves.');
  }
}

async function update() {
  const status = await get('status');
  const changed = interrupted || status.epoch !== (overview?.epoch ?? null);
  const latest = !changed ? overview : status.epoch === null ? null : await get('overview');
  if (paused) return;
  if (interrupted) forgetSamples();
  [overview, interrupted] = [latest, false];

  byId('login').hidden = true;
  byId('search').hidden = byId('live').hidden = false;
  byId('live').classList.remove('stale');
  sample(status);
  showService(status);
  showTiles(status, overview);
  showOperations(status, overview);
  if (!overview) fill('warnings');
  else if (changed) showResults(overview);
  if (changed) refreshVertex();
}

function showFailure(error) {
  interrupted = true;
  if (error.code !== 'unauthorized') {
    byId('live').classList.add('stale');
    showState('Disconnected', 'bad', `Disconnected: ${error.message}. Trying again.` + (overview ? ` This is epoch ${overview.epoch}, the last one received.` : ''));
    return;
  }
  [locked, overview] = [true, null];
  showState('Locked', 'muted');
  byId('search').hidden = byId('live').hidden = true;
  byId('login').hidden = false;
  fill('login-error', hasToken() && 'The server refused that token.');
  byId('token').focus();
}

async function poll() {
  if (!paused && !locked && !document.hidden) await update().catch(showFailure);
  fill('epoch', overview && `Epoch ${overview.epoch}, cut ${age(Date.now() - overview.record.time)}`);
  setTimeout(poll, pollInterval);
}

function watchTheme() {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const root = document.documentElement;
  const other = () => (root.dataset.theme ?? (system.matches ? 'dark' : 'light')) === 'dark' ? 'light' : 'dark';
  const show = theme => {
    if (theme) root.dataset.theme = theme;
    fill('theme', other() === 'dark' ? 'Dark' : 'Light');
  };
  byId('theme').addEventListener('click', () => {
    remember('localStorage', 'theme', other());
    show(other());
  });
  system.addEventListener('change', () => show());
  show(recall('localStorage', 'theme'));
}

byId('pause').addEventListener('click', () => {
  paused = !paused;
  interrupted = true;
  fill('pause', paused ? 'Resume' : 'Pause');
  showState(paused ? 'Paused' : locked ? 'Locked' : 'Connecting', 'muted');
});

byId('login').addEventListener('submit', event => {
  event.preventDefault();
  useToken(byId('token').value.trim());
  byId('token').value = '';
  fill('login-error');
  locked = false;
});

watchTheme();
watchVertex();
poll();
