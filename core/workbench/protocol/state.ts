// What the page is shown. All of it is plain data.
import type { MachineConfig } from '../../machine/config.ts';

export interface Preferences {
  readonly theme: 'system' | 'light' | 'dark';
  /** `fit` fills the window at a monitor's 4:3, and `whole` keeps each dot a whole number of square pixels. */
  readonly scaling: 'fit' | 'whole';
  readonly sound: boolean;
  readonly showPorts: boolean;
  readonly showWelcome: boolean;
}

export interface Settings extends Preferences {
  /** Profiles, the latest first. */
  readonly recent: readonly { readonly name: string; readonly path: string }[];
}

/** A machine before it runs. */
export interface Setup {
  readonly name: string;
  readonly config: MachineConfig;
  readonly profilePath?: string;
}
