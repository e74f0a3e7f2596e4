// The nouveau kernel driver, for Mesa's driver of that name. The default chipset is Turing's TU106.
#include <stdint.h>  // nouveau_drm.h takes it for granted.
#include <nouveau_drm.h>

#include "device.h"

static uint64_t parameter(uint64_t which) {
  switch (which) {
    case NOUVEAU_GETPARAM_PCI_VENDOR: return nvidia.pci_vendor;
    case NOUVEAU_GETPARAM_BUS_TYPE: return 2;  // PCI Express
    case NOUVEAU_GETPARAM_FB_SIZE:
    case NOUVEAU_GETPARAM_AGP_SIZE: return 6ull << 30;
    case NOUVEAU_GETPARAM_CHIPSET_ID: return chip;
    case NOUVEAU_GETPARAM_GRAPH_UNITS: return 15 << 8 | 3;  // 15 multiprocessors in 3 clusters
    default: return 0;
  }
}

static int answer(int request, void *argument) {
  switch (request) {
    case DRM_NOUVEAU_GETPARAM: {
      struct drm_nouveau_getparam *query = argument;
      query->value = parameter(query->param);
      break;
    }
    case DRM_NOUVEAU_CHANNEL_ALLOC: {
      struct drm_nouveau_channel_alloc *channel = argument;
      channel->channel = next_serial();
      channel->pushbuf_domains = NOUVEAU_GEM_DOMAIN_GART;
      break;
    }
    case DRM_NOUVEAU_GEM_NEW: {
      struct drm_nouveau_gem_info *buffer = &((struct drm_nouveau_gem_new *)argument)->info;
      buffer->handle = allocate(buffer->size);
      buffer->offset = offset_of(buffer->handle);
      buffer->map_handle = buffer->offset;
      break;
    }
    case DRM_NOUVEAU_GEM_PUSHBUF: {
      struct drm_nouveau_gem_pushbuf *commands = argument;
      commands->vram_available = 4ull << 30;
      commands->gart_available = 4ull << 30;
      break;
    }
  }
  return 0;
}

const Vendor nvidia = {
    .name = "nvidia", .driver = "nouveau", .major = 1, .minor = 0, .pci_vendor = 0x10de, .default_chip = 0x166, .answer = answer,
};
