// A library for LD_PRELOAD that puts a do-nothing DRM render node inside the process, so that Mesa's real
// iris, radeonsi and nouveau drivers load, allocate and compile. Nothing is executed.
//
// FAKE_GPU is intel, amd or nvidia. FAKE_ID chooses another chip. FAKE_TRACE prints the requests.
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xf86drm.h>

#include "device.h"

// The library replaces these functions of libc and libdrm. All its other names are hidden.
#define REPLACES __attribute__((visibility("default")))

#define NODE "/dev/dri/renderD128"
#define MEMORY_SIZE (1ll << 40)
enum { MAX_BUFFERS = 1 << 20, BUFFER_ALIGNMENT = 1 << 16 };

int chip, tracing;
static const Vendor *vendor;

// The node is a sparse file in memory, so that mmap on it just works.
static int memory;
static ino_t memory_inode;

static void give_up(const char *why) {
  fprintf(stderr, "the make-believe GPU: %s\n", why);
  _exit(2);
}

__attribute__((constructor)) static void start(void) {
  const Vendor *vendors[] = {&intel, &amd, &nvidia};
  const char *name = getenv("FAKE_GPU");
  for (size_t i = 0; name && i < sizeof vendors / sizeof *vendors; i++) {
    if (!strcmp(name, vendors[i]->name)) vendor = vendors[i];
  }
  if (!vendor) give_up("FAKE_GPU must be intel, amd or nvidia");
  const char *id = getenv("FAKE_ID");
  chip = id ? strtol(id, NULL, 16) : vendor->default_chip;
  tracing = getenv("FAKE_TRACE") != NULL;

  struct stat status;
  memory = memfd_create("fakegpu", MFD_CLOEXEC);
  if (ftruncate(memory, MEMORY_SIZE) || fstat(memory, &status)) give_up("cannot make its memory");
  memory_inode = status.st_ino;
}

static int is_node(int file) {
  struct stat status;
  return !fstat(file, &status) && status.st_ino == memory_inode && status.st_size == MEMORY_SIZE;
}

// Buffers are never freed: pages that nobody touches cost nothing.
static uint64_t offsets[MAX_BUFFERS];

uint32_t allocate(uint64_t size) {
  static uint32_t last_handle;
  static uint64_t end = 1 << 20;
  uint32_t handle = __sync_add_and_fetch(&last_handle, 1);
  if (handle >= MAX_BUFFERS) give_up("too many buffers");
  uint64_t aligned = (size + BUFFER_ALIGNMENT - 1) / BUFFER_ALIGNMENT * BUFFER_ALIGNMENT;
  offsets[handle] = __sync_fetch_and_add(&end, aligned);
  return handle;
}

uint64_t offset_of(uint32_t handle) { return offsets[handle]; }

uint32_t next_serial(void) {
  static uint32_t serial;
  return __sync_add_and_fetch(&serial, 1);
}

REPLACES int open(const char *path, int flags, ...) {
  if (!strcmp(path, NODE)) return fcntl(memory, F_DUPFD_CLOEXEC, 3);
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

REPLACES int open64(const char *path, int flags, ...) __attribute__((alias("open")));

// describe returns memory that libdrm's drmFreeDevice frees.
static drmDevicePtr describe(void) {
  static char *nodes[DRM_NODE_MAX] = {[DRM_NODE_PRIMARY] = NODE, [DRM_NODE_RENDER] = NODE};
  static drmPciBusInfo bus = {.bus = 1};
  static drmPciDeviceInfo pci;
  pci.vendor_id = vendor->pci_vendor;
  pci.device_id = chip;
  drmDevicePtr device = malloc(sizeof *device);
  *device = (drmDevice){
      .nodes = nodes,
      .available_nodes = 1 << DRM_NODE_RENDER | 1 << DRM_NODE_PRIMARY,
      .bustype = DRM_BUS_PCI,
      .businfo.pci = &bus,
      .deviceinfo.pci = &pci,
  };
  return device;
}

REPLACES int drmGetDevices2(uint32_t flags, drmDevicePtr devices[], int most) {
  if (devices) devices[0] = describe();
  return 1;
}

REPLACES int drmGetDevice2(int file, uint32_t flags, drmDevicePtr *device) {
  *device = describe();
  return 0;
}

REPLACES int drmGetNodeTypeFromFd(int file) { return DRM_NODE_RENDER; }
REPLACES char *drmGetDeviceNameFromFd2(int file) { return strdup(NODE); }
REPLACES char *drmGetRenderDeviceNameFromFd(int file) { return strdup(NODE); }
REPLACES char *drmGetPrimaryDeviceNameFromFd(int file) { return strdup(NODE); }

// tell_version is asked twice: for the lengths of the strings, and then for their text.
static void tell_version(struct drm_version *version) {
  version->version_major = vendor->major;
  version->version_minor = vendor->minor;
  version->version_patchlevel = 1;
  if (version->name) {
    strncpy(version->name, vendor->driver, version->name_len);
    strncpy(version->date, "0", version->date_len);
    strncpy(version->desc, "0", version->desc_len);
  }
  version->name_len = strlen(vendor->driver);
  version->date_len = 1;
  version->desc_len = 1;
}

// answer_common handles the requests that all kernel drivers share.
static int answer_common(int request, void *argument) {
  switch (request) {
    case _IOC_NR(DRM_IOCTL_VERSION):
      tell_version(argument);
      break;
    case _IOC_NR(DRM_IOCTL_GET_CAP): {
      struct drm_get_cap *query = argument;
      query->value = query->capability == DRM_CAP_PRIME ? DRM_PRIME_CAP_IMPORT | DRM_PRIME_CAP_EXPORT : 1;
      break;
    }
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_CREATE):
      ((struct drm_syncobj_create *)argument)->handle = next_serial();
      break;
  }
  return 0;
}

REPLACES int ioctl(int file, unsigned long code, ...) {
  va_list rest;
  va_start(rest, code);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (_IOC_TYPE(code) != DRM_IOCTL_BASE || !is_node(file)) return syscall(SYS_ioctl, file, code, argument);

  int request = _IOC_NR(code);
  if (tracing) fprintf(stderr, "ioctl %#x\n", request);
  if (request >= DRM_COMMAND_BASE && request < DRM_COMMAND_END) return vendor->answer(request - DRM_COMMAND_BASE, argument);
  return answer_common(request, argument);
}
