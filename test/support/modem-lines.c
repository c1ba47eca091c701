/*
 * Gives ptys modem lines. Preloaded, it answers the modem and break ioctls of the ptys "near" and "far" in the folder
 * $MODEM_LINES from the file "lines" there, which holds a byte of outputs for each. They are wired as a null modem: RTS
 * to CTS, and DTR to DSR and DCD. A test rings the other end by setting RING in the file. What is done to "near" is
 * appended to "log": its data, <RATE>, <LINES outputs> and <BREAK>.
 */
#define _GNU_SOURCE
#include <asm/termbits.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NEAR, FAR, NEITHER };
enum { HANDSHAKE = TIOCM_DTR | TIOCM_RTS, RING = 0x40, BREAK = 0x80 };

static const char *path_of(const char *name) {
  static __thread char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("MODEM_LINES"), name);
  return path;
}

static int end_of(int descriptor) {
  struct stat given, named;
  if (fstat(descriptor, &given) || !S_ISCHR(given.st_mode)) return NEITHER;
  for (int end = NEAR; end < NEITHER; end++) {
    if (!stat(path_of(end == NEAR ? "near" : "far"), &named) && named.st_rdev == given.st_rdev) return end;
  }
  return NEITHER;
}

static void record(int end, const char *format, ...) {
  if (end != NEAR) return;
  int log = open(path_of("log"), O_WRONLY | O_APPEND | O_CREAT, 0600);
  va_list values;
  va_start(values, format);
  vdprintf(log, format, values);
  va_end(values);
  close(log);
}

static void answer(int file, int end, unsigned long request, int *bits) {
  unsigned char lines[2];
  if (pread(file, lines, sizeof lines, 0) != sizeof lines) abort();
  unsigned char ours = lines[end], theirs = lines[!end];
  if (request == TIOCMGET) {
    *bits = (ours & HANDSHAKE) | (theirs & TIOCM_RTS ? TIOCM_CTS : 0) | (theirs & TIOCM_DTR ? TIOCM_DSR | TIOCM_CD : 0) |
            (theirs & RING ? TIOCM_RI : 0);
    return;
  }
  int named = request == TIOCSBRK || request == TIOCCBRK ? BREAK : *bits & HANDSHAKE;
  if (request == TIOCMSET) ours &= ~HANDSHAKE;
  ours = request == TIOCMBIC || request == TIOCCBRK ? ours & ~named : ours | named;
  if (pwrite(file, &ours, 1, end) != 1) abort();
  record(end, "<LINES %02X>", ours);
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  int end = end_of(descriptor);
  if (request == TCSETS2) record(end, "<%u>", ((struct termios2 *)argument)->c_ospeed);
  int is_for_lines = (request >= TIOCMGET && request <= TIOCMSET) || request == TIOCSBRK || request == TIOCCBRK;
  if (end == NEITHER || !is_for_lines) return syscall(SYS_ioctl, descriptor, request, argument);
  int file = open(path_of("lines"), O_RDWR);
  answer(file, end, request, argument);
  return close(file);
}

ssize_t write(int descriptor, const void *bytes, size_t length) {
  ssize_t count = syscall(SYS_write, descriptor, bytes, length);
  if (count > 0) record(end_of(descriptor), "%.*s", (int)count, bytes);
  return count;
}

/* QEMU sends its guest's break this way. */
int tcsendbreak(int descriptor, int duration) {
  record(end_of(descriptor), "<BREAK>");
  return syscall(SYS_ioctl, descriptor, TCSBRK, duration);
}
