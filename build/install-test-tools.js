// Installs the system tools that the tests use, where it may. Otherwise it names the command, and those tests skip.
import { spawnSync } from 'node:child_process';

/** Each Debian package, and a command that shows it is there. */
const PACKAGES = {
  nasm: 'nasm',
  socat: 'socat',
  lrzsz: 'sz',
  gkermit: 'gkermit',
  chromium: 'chromium',
  gcc: 'gcc',
  'libc6-dev': 'gencat',
  git: 'git',
  ser2net: 'ser2net',
  telnet: 'telnet',
  tshark: 'tshark',
  dosbox: 'dosbox',
  mtools: 'mcopy',
  '7zip': '7zz',
};

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin`, DEBIAN_FRONTEND: 'noninteractive' };
const succeeds = (command, args, stdio = 'ignore') => spawnSync(command, args, { env, stdio }).status === 0;
const has = (command) => succeeds('sh', ['-c', 'command -v "$0"', command]);
const findMissing = () => Object.keys(PACKAGES).filter((name) => !has(PACKAGES[name]));

function install(packages) {
  const isRoot = process.getuid?.() === 0;
  if (!has('apt-get') || !(isRoot || succeeds('sudo', ['-n', 'true']))) return;
  const [command, ...prefix] = isRoot ? ['apt-get'] : ['sudo', '-n', 'DEBIAN_FRONTEND=noninteractive', 'apt-get'];
  console.log(`Installing tools for the tests: ${packages.join(' ')}`);
  succeeds(command, [...prefix, 'update', '-qq'], 'inherit');
  succeeds(command, [...prefix, 'install', '-qq', '-y', '--no-install-recommends', ...packages], 'inherit');
}

if (findMissing().length > 0) install(findMissing());
const missing = findMissing();
if (missing.length > 0) {
  console.warn(
    `Some tests will be skipped. On Debian, this brings their tools: sudo apt-get install ${missing.join(' ')}`,
  );
}
