import type { KeyboardEvent } from 'react';

/** Lets the arrow keys, Home and End move the focus among the elements in a list that match `selector`. */
export function moveFocus(event: KeyboardEvent, selector: string): void {
  const items = [...event.currentTarget.querySelectorAll<HTMLElement>(selector)];
  const at = items.indexOf(document.activeElement as HTMLElement);
  const [next, previous] = [(at + 1) % items.length, Math.max(0, at) - 1];
  const to = { ArrowDown: next, ArrowRight: next, ArrowUp: previous, ArrowLeft: previous, Home: 0, End: -1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  items.at(to)?.focus();
}
