// The i915 kernel driver, for Mesa's iris. The default chip is Tiger Lake; 0x5917 is a UHD 620.
#include <errno.h>
#include <i915_drm.h>

#include "device.h"

static int parameter(int which) {
  switch (which) {
    case I915_PARAM_CHIPSET_ID: return chip;
    case I915_PARAM_MMAP_GTT_VERSION: return 4;
    case I915_PARAM_CS_TIMESTAMP_FREQUENCY: return 12000000;
    default: return 1;  // The rest ask whether a feature exists.
  }
}

static int answer(int request, void *argument) {
  switch (request) {
    case DRM_I915_GETPARAM: {
      drm_i915_getparam_t *query = argument;
      *query->value = parameter(query->param);
      break;
    }
    case DRM_I915_GEM_CREATE:
    case DRM_I915_GEM_CREATE_EXT: {
      struct drm_i915_gem_create *buffer = argument;
      buffer->handle = allocate(buffer->size);
      break;
    }
    case DRM_I915_GEM_MMAP_GTT: {
      struct drm_i915_gem_mmap_offset *mapping = argument;
      mapping->offset = offset_of(mapping->handle);
      break;
    }
    case DRM_I915_GEM_CONTEXT_CREATE:
      ((struct drm_i915_gem_context_create *)argument)->ctx_id = next_serial();
      break;
    case DRM_I915_GEM_CONTEXT_GETPARAM: {
      struct drm_i915_gem_context_param *query = argument;
      query->value = query->param == I915_CONTEXT_PARAM_GTT_SIZE ? 1ull << 48 : 0;
      break;
    }
    case DRM_I915_GEM_GET_APERTURE: {
      struct drm_i915_gem_get_aperture *aperture = argument;
      aperture->aper_size = 4ull << 30;
      aperture->aper_available_size = aperture->aper_size;
      break;
    }
    case DRM_I915_GEM_MADVISE:
      ((struct drm_i915_gem_madvise *)argument)->retained = 1;
      break;
    case DRM_I915_GEM_BUSY:
      ((struct drm_i915_gem_busy *)argument)->busy = 0;
      break;
    case DRM_I915_QUERY:  // Mesa then takes the chip's layout from its own tables.
      errno = EINVAL;
      return -1;
  }
  return 0;
}

const Vendor intel = {
    .name = "intel", .driver = "i915", .major = 1, .minor = 6, .pci_vendor = 0x8086, .default_chip = 0x9a49, .answer = answer,
};
