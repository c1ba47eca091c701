export { COMMON_KEYS, checkPortSpec, checkPorts } from './check-spec.ts';
export type { PortSnapshot } from './connection.ts';
export type { PortState } from './machine-ports.ts';
export { Switchboard } from './switchboard.ts';
