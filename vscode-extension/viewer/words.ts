/** `1 port`, `2,000 ports`. */
export function count(number: number, noun: string): string {
  return `${figure(number)} ${noun}${number === 1 ? '' : 's'}`;
}

export function figure(number: number): string {
  return number.toLocaleString('en');
}

export function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** `−0.66 m`. */
export function quantity(value: number, { places, unit }: { places: number; unit: string }): string {
  const scale = 10 ** places;
  return withMinus(`${(Math.round(value * scale) / scale).toFixed(places)} ${unit}`);
}

/** The server writes a negative number with a hyphen. */
export function withMinus(text: string): string {
  return text.replace(/(?<=^|\s)-(?=\d)/g, '−');
}

/** `#141`. In a federation, what stands above ten digits tells the files apart. */
export function idText(id: number): string {
  return `#${id % 1e10}`;
}
