import type { ReactNode } from 'react';
import { Dialog, ask } from '../controls/dialog.tsx';
import { shortcutOf, type Command } from './shortcuts.ts';

const SHORTCUT_HELP: readonly (readonly [Command, string])[] = [
  ['switch-focus', 'Move between the DOS screen and the controls'],
  ['copy', 'Copy the selection, or the whole screen'],
  ['paste', 'Paste, as fast as the program reads'],
  ['select-all', 'Select the whole screen'],
  ['toggle-full-screen', 'Enter or leave full screen'],
  ['toggle-monitor', 'Show or hide the line monitor'],
  ['open-program', 'Open a program'],
  ['save-profile', 'Save the profile'],
];

function Help({ onDone }: { onDone(): void }): ReactNode {
  return (
    <Dialog title="Help" onCancel={onDone}>
      <p>Every key goes to DOS but these. For one that your desktop takes, use the keyboard menu in the toolbar.</p>
      <dl className="shortcuts">
        {SHORTCUT_HELP.map(([command, text]) => (
          <div key={command}>
            <dt>
              <kbd>{shortcutOf(command)}</kbd>
            </dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
      <p>Drag over the screen to select text. When DOS has the mouse, hold Shift as you drag.</p>
      <p>
        If a device will not talk, watch its lamps and open the line monitor. When Dosline can see the cause, it says so
        under the screen.
      </p>
    </Dialog>
  );
}

export function showHelp(): void {
  void ask((done) => <Help onDone={() => done()} />);
}
