import { existsSync, readFileSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export interface HostPortInfo {
  readonly path: string;
  /** The adapter's name. */
  readonly name: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
  readonly vendorId?: string;
  readonly productId?: string;
  /** Which of an adapter's several ports this is. */
  readonly interfaceNumber?: string;
}

function readAttribute(folder: string | undefined, name: string): string | undefined {
  try {
    return folder && readFileSync(join(folder, name), 'utf8').trim();
  } catch {
    return undefined;
  }
}

function findAbove(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return folder;
  return dirname(folder) === folder ? undefined : findAbove(dirname(folder), name);
}

/** Reads sysfs, since `serialport` needs udevadm for this. No device is opened. */
export function listLinuxPorts(sysfs = '/sys'): HostPortInfo[] {
  const ttys = join(sysfs, 'class/tty');
  return (existsSync(ttys) ? readdirSync(ttys) : []).flatMap((tty) => {
    const link = join(ttys, tty, 'device');
    // The 8250 driver lists ports that are not there, as type 0.
    if (!existsSync(link) || readAttribute(join(ttys, tty), 'type') === '0') return [];
    const device = realpathSync(link);
    const usb = findAbove(device, 'idVendor');
    const driver = existsSync(join(device, 'driver')) ? basename(realpathSync(join(device, 'driver'))) : 'serial';
    return {
      path: `/dev/${tty}`,
      name: readAttribute(usb, 'product') ?? (usb ? `USB adapter (${driver})` : 'Built-in serial port'),
      manufacturer: readAttribute(usb, 'manufacturer'),
      serialNumber: readAttribute(usb, 'serial'),
      vendorId: readAttribute(usb, 'idVendor'),
      productId: readAttribute(usb, 'idProduct'),
      interfaceNumber: readAttribute(findAbove(device, 'bInterfaceNumber'), 'bInterfaceNumber'),
    };
  });
}

async function listBySerialport(): Promise<HostPortInfo[]> {
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map((port) => ({
    // On macOS, opening the tty twin waits for a carrier.
    path: port.path.replace('/dev/tty.', '/dev/cu.'),
    name: (port as { friendlyName?: string }).friendlyName ?? port.manufacturer ?? 'Serial port',
    manufacturer: port.manufacturer,
    serialNumber: port.serialNumber,
    vendorId: port.vendorId,
    productId: port.productId,
  }));
}

export async function listPorts(): Promise<HostPortInfo[]> {
  const ports = process.platform === 'linux' ? listLinuxPorts() : await listBySerialport();
  return ports.sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
}
