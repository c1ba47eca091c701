import { describe, expect, it } from 'vitest';
import { assemble } from './support/assemble.ts';
import { button, expectScreen, openPage, serve } from './support/browser.ts';
import { PATIENTLY } from './support/pty.ts';
import { scratchFolder } from './support/scratch.ts';
import { lacks } from './support/tools.ts';

/** Opens COM1, runs `setUp`, sends a byte now and then, and ends when `heard` has been made 1. */
const caller = (setUp: string, inLoop = '') => `
  %include "wire/open.inc"
  mov dx, 3F8h
  open_port
  ${setUp}
again:
  hlt
  send 'x'
  ${inLoop}
  cmp byte [heard], 1
  jne again
  mov ah, 9
  mov dx, message
  int 21h
rest:
  hlt
  jmp rest
handler:
  mov byte [cs:heard], 1
  iret
heard: db 0
message: db 'Heard it$'`;

const POLL = 'mov dx, 3FDh\n in al, dx\n and al, 1\n mov [heard], al';
const LOWER_RTS = 'mov dx, 3FCh\n mov al, 1\n out dx, al';
const LISTEN_ON_IRQ_5 = `
  mov ax, 250Dh
  mov dx, handler
  int 21h
  in al, 21h
  and al, ~20h
  out 21h, al
  mov dx, 3F9h
  mov al, 1
  out dx, al`;

describe.skipIf(lacks('nasm', 'chromium'))('a finding, whose remedy gets a real program talking', () => {
  it.each([
    ['CTS is low', ['--com1', 'loopback,flow=full,cts=low'], caller('', POLL), 'Force CTS high'],
    ['the program lowered RTS', ['--com1', 'loopback,flow=full'], caller(LOWER_RTS, POLL), 'Turn flow control off'],
    [
      'nothing is plugged in',
      ['--com1', 'none', '--com2', 'loopback'],
      caller('', POLL),
      'Move loopback here from COM2',
    ],
    ['waiting on IRQ 5, but COM1 raises IRQ 4', ['--com1', 'loopback'], caller(LISTEN_ON_IRQ_5), 'Move COM1 to IRQ 5'],
  ])('says that %s', async (words, flags, source, remedy) => {
    const { url } = await serve([...flags, '--', 'CALL1'], scratchFolder({ 'CALL1.COM': assemble(source) }));
    const page = await openPage(url);
    const findings = () => page.getByRole('region', { name: 'Diagnosis', includeHidden: true }).textContent();
    await expect.poll(findings, PATIENTLY).toContain(words);
    await button(page, remedy).click();
    await expectScreen(page, /Heard it/);
    await expect.poll(findings, PATIENTLY).not.toContain(words);
  });
});
