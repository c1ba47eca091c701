/** From the page. `next` asks for one more update, so a frozen page is sent nothing. */
export type ClientMessage =
  | { readonly type: 'next' }
  | { readonly type: 'call'; readonly id: number; readonly method: string; readonly params: unknown };

/** To the page. */
export type ServiceMessage =
  | { readonly type: 'result'; readonly id: number; readonly result: unknown }
  | { readonly type: 'error'; readonly id: number | undefined; readonly text: string };
