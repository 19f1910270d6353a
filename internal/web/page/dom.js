// Building the page from nodes. Strings only ever become text nodes.

export const byId = id => document.getElementById(id);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

const present = children => children.flat(Infinity).filter(child => child != null && child !== false);

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

// Replaces an element's content, but not with the same again, which would drop a selection.
// The keyboard's focus stays on the link to the same vertex, or else in the same place.
export function fill(id, ...children) {
  const parent = byId(id);
  const fresh = parent.cloneNode();
  fresh.append(...present(children));
  if (fresh.isEqualNode(parent)) return;

  const focused = document.activeElement;
  const place = [...parent.querySelectorAll('a')].indexOf(focused);
  parent.replaceChildren(...fresh.childNodes);
  if (place < 0) return;
  const links = [...parent.querySelectorAll('a')];
  const same = link => link?.getAttribute('href') === focused.getAttribute('href');
  const heir = same(links[place]) ? links[place] : links.find(same) ?? links[place] ?? links.at(-1);
  heir?.focus({preventScroll: true});
}

export const vertexAddress = id => '#' + new URLSearchParams({vertex: id});

export const vertexLink = id => html('a', {class: 'id', href: vertexAddress(id), title: id}, id);

export const quiet = text => html('p', {class: 'quiet'}, text);

// Each column is [heading, class, cell from a row]. With no rows, the table is the sentence ifEmpty.
export function table(rows, ifEmpty, ...columns) {
  if (rows.length === 0) return quiet(ifEmpty);
  return html('table', {},
    html('thead', {}, html('tr', {}, columns.map(([heading, kind]) => html('th', {scope: 'col', class: kind}, heading)))),
    html('tbody', {}, rows.map(row => html('tr', {}, columns.map(([, kind, cell]) => html('td', {class: kind}, cell(row)))))));
}
