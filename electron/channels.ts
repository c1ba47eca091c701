/** The only IPC channels. A page says `open` as it loads. */
export const Channel = { OPEN: 'dosline:open', MESSAGE: 'dosline:message', COMMAND: 'dosline:command' } as const;
