// What the make-believe device and the three kernel drivers that it imitates share.
#include <stdint.h>

// A Vendor answers the requests that are special to one kernel driver.
typedef struct {
  const char *name;    // as in FAKE_GPU
  const char *driver;  // the kernel's name for it, by which Mesa chooses its own
  int major, minor;    // the version of the kernel's interface
  int pci_vendor;
  int default_chip;
  // answer fills in a request's argument, and returns what ioctl should. A request that it does not know succeeds.
  int (*answer)(int request, void *argument);
} Vendor;

extern const Vendor intel, amd, nvidia;

// chip is the PCI id of the device, or for NVIDIA its chipset.
extern int chip;
// tracing is set if requests are to be printed.
extern int tracing;

// allocate makes a buffer, and returns its handle.
uint32_t allocate(uint64_t size);
// offset_of returns the offset at which mmap finds a buffer.
uint64_t offset_of(uint32_t handle);
// next_serial returns a new number for a context, a channel or a fence.
uint32_t next_serial(void);
