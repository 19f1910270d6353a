// Numbers as people read them.

const formatter = options => new Intl.NumberFormat('en', options).format;

export const whole = formatter({maximumFractionDigits: 0});
export const compact = formatter({notation: 'compact', maximumSignificantDigits: 3});
export const percent = formatter({style: 'percent', maximumSignificantDigits: 2});

export function score(value) {
  if (value === 0) return '0';
  return Math.abs(value) < 1e-4 ? value.toExponential(1) : value.toPrecision(Math.abs(value) < 1e-3 ? 2 : 3);
}

// A bound is rounded up, so that what is shown is a bound too.
export function bound(value) {
  if (value === 0) return '0';
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  const rounded = Math.ceil(value / unit - 1e-9) * unit;
  return rounded < 1e-4 ? rounded.toExponential(1) : String(Number(rounded.toPrecision(2)));
}

export const weight = value => Number.isInteger(value) && value < 1e6 ? whole(value) : value < 1 ? score(value) : compact(value);

export function bytes(count) {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, count)) / 10));
  const scaled = count / 1024 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 100 ? 1 : 0)}\u00a0${units[power]}`;
}

export const plural = (count, one, many = one + 's') => `${whole(count)} ${count === 1 ? one : many}`;

export function age(milliseconds) {
  const seconds = Math.max(0, Math.round(milliseconds / 1000));
  if (seconds < 90) return `${seconds} s ago`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min ago`;
  return `${whole(seconds / 3600)} h ago`;
}
