import { _electron } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { root } from '../build/build-core.js';
import { findRuntime } from '../build/electron-runtime.js';
import { expectScreen } from './support/browser.ts';
import { PATIENTLY } from './support/pty.ts';
import { scratchFolder } from './support/scratch.ts';

const { DOSLINE_APP, DISPLAY, WAYLAND_DISPLAY } = process.env;
const hasDisplay = process.platform !== 'linux' || DISPLAY || WAYLAND_DISPLAY;
const executablePath = DOSLINE_APP ?? (hasDisplay ? findRuntime() : undefined);
if (!executablePath)
  console.warn('Skipping the Electron smoke test: it needs a display, and the runtime that "npm start" fetches.');

it.skipIf(!executablePath)('runs DOS in the real Electron app, and quits', async () => {
  const folder = scratchFolder();
  const app = await _electron.launch({
    executablePath,
    args: [...(DOSLINE_APP ? [] : [root]), `--user-data-dir=${folder}`],
    env: { ...process.env, DOSLINE_CONFIG_DIR: folder },
  });
  const child = app.process();
  onTestFinished(() => void child.kill('SIGKILL'));
  const page = await app.firstWindow();
  await expectScreen(page, /C:\\>/);
  expect(await page.evaluate(() => [typeof window.dosline, typeof window.process])).toEqual(['object', 'undefined']);

  await page.getByLabel(/^DOS keyboard/).focus();
  await page.keyboard.type('TERM\n');
  await expectScreen(page, /TERM is ready/);
  await page.keyboard.type('AT\n');
  await expectScreen(page, /OK/);

  await app.evaluate(({ Menu }) => Menu.getApplicationMenu().getMenuItemById('toggle-monitor').click());
  await expect.poll(() => page.getByRole('grid', { name: 'Line trace' }).textContent(), PATIENTLY).toMatch(/RX/);

  // Both native modules must load in this runtime, though no port is opened.
  await app.evaluate(({ app }) => {
    const require = process.getBuiltinModule('module').createRequire(`${app.getAppPath()}/package.json`);
    require('koffi').sizeof('int');
    require('serialport');
  });

  await app.evaluate(({ app, dialog }) => {
    dialog.showMessageBox = async () => ({ response: 1 });
    setImmediate(() => app.quit());
  });
  await expect.poll(() => child.exitCode, PATIENTLY).toBe(0);
});
