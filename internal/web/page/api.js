// Requests to the API, and the token that they may need.

const timeout = 8000;

// A browser may forbid storage; the page then forgets on reload.
export function remember(storage, key, value) {
  try {
    window[storage].setItem(key, value);
  } catch {}
}

export function recall(storage, key) {
  try {
    return window[storage].getItem(key);
  } catch {
    return null;
  }
}

let token = recall('sessionStorage', 'token');

export const hasToken = () => Boolean(token);

export function useToken(value) {
  token = value;
  remember('sessionStorage', 'token', value);
}

// Resolves to the answer. An error has the API's code, or none if the server was not reached.
export async function get(route, parameters = {}) {
  let response, body;
  try {
    response = await fetch(`api/v1/${route}?${new URLSearchParams(parameters)}`, {
      headers: token ? {Authorization: `Bearer ${token}`} : {},
      signal: AbortSignal.timeout(timeout),
    });
    body = await response.json();
  } catch {
    throw new Error(response?.status === 431 ? 'the id is too long' : 'the server does not answer');
  }
  if (!response.ok) throw Object.assign(new Error(body.error ?? `the server answered ${response.status}`), {code: body.code});
  return body;
}
