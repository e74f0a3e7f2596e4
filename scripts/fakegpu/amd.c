// The amdgpu kernel driver, for Mesa's radeonsi. The chip is Navi 23, as in the Radeon RX 6600.
//
// The processor sees 256 MB of the card's memory, or all of it if FAKE_REBAR is set.
#include <amdgpu_drm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "device.h"

static const struct drm_amdgpu_heap_info whole_memory = {
    .total_heap_size = 8ull << 30, .usable_heap_size = 8ull << 30, .max_allocation = 6ull << 30,
};

static const struct drm_amdgpu_heap_info small_window = {
    .total_heap_size = 256 << 20, .usable_heap_size = 256 << 20, .max_allocation = 192 << 20,
};

static const struct drm_amdgpu_info_hw_ip engine = {
    .hw_ip_version_major = 10, .hw_ip_version_minor = 3, .ib_start_alignment = 32, .ib_size_alignment = 32, .available_rings = 1,
};

static const struct drm_amdgpu_info_device navi23 = {
    .family = AMDGPU_FAMILY_NV,
    .external_rev = 0x3c,

    .num_shader_engines = 2,
    .num_shader_arrays_per_engine = 2,
    .num_cu_per_sh = 8,
    .cu_active_number = 32,
    .cu_bitmap = {{255, 255}, {255, 255}},
    .wave_front_size = 32,
    .num_shader_visible_vgprs = 1024,
    .num_rb_pipes = 8,
    .enabled_rb_pipes_mask = 255,
    .num_tcc_blocks = 8,
    .num_hw_gfx_contexts = 8,

    .gpu_counter_freq = 100000,
    .max_engine_clock = 2491000,
    .max_memory_clock = 875000,
    .vram_type = AMDGPU_VRAM_TYPE_GDDR6,
    .vram_bit_width = 128,

    .virtual_address_offset = 0x200000,
    .virtual_address_max = 1ull << 47,
    .virtual_address_alignment = 4096,
    .high_va_offset = 0xffff800000000000,
    .high_va_max = 0xffffffffffe00000,
    .pte_fragment_size = 1 << 21,
    .gart_page_size = 4096,
};

// reply copies as much of a value as the query has room for.
static void reply(struct drm_amdgpu_info *query, const void *value, size_t size) {
  memcpy((void *)query->return_pointer, value, size < query->return_size ? size : query->return_size);
}

static void inform(struct drm_amdgpu_info *query) {
  memset((void *)query->return_pointer, 0, query->return_size);
  switch (query->query) {
    case AMDGPU_INFO_ACCEL_WORKING: {
      uint32_t working = 1;
      reply(query, &working, sizeof working);
      break;
    }
    case AMDGPU_INFO_READ_MMR_REG: {
      uint32_t address_config = 0x444;  // the only register that is read
      reply(query, &address_config, sizeof address_config);
      break;
    }
    case AMDGPU_INFO_FW_VERSION: {
      struct drm_amdgpu_info_firmware firmware = {.ver = 100, .feature = 100};
      reply(query, &firmware, sizeof firmware);
      break;
    }
    case AMDGPU_INFO_MEMORY: {
      struct drm_amdgpu_memory_info memory = {
          .vram = whole_memory, .cpu_accessible_vram = getenv("FAKE_REBAR") ? whole_memory : small_window, .gtt = whole_memory,
      };
      reply(query, &memory, sizeof memory);
      break;
    }
    case AMDGPU_INFO_HW_IP_INFO:
      if (query->query_hw_ip.type <= AMDGPU_HW_IP_COMPUTE) reply(query, &engine, sizeof engine);
      break;
    case AMDGPU_INFO_DEV_INFO: {
      struct drm_amdgpu_info_device device = navi23;
      device.device_id = chip;
      reply(query, &device, sizeof device);
      break;
    }
  }
}

static int answer(int request, void *argument) {
  switch (request) {
    case DRM_AMDGPU_GEM_CREATE: {
      union drm_amdgpu_gem_create *buffer = argument;
      if (tracing) {
        fprintf(stderr, "create %llu domain %llu flags %#llx\n", buffer->in.bo_size, buffer->in.domains, buffer->in.domain_flags);
      }
      buffer->out.handle = allocate(buffer->in.bo_size);
      break;
    }
    case DRM_AMDGPU_GEM_MMAP: {
      union drm_amdgpu_gem_mmap *mapping = argument;
      mapping->out.addr_ptr = offset_of(mapping->in.handle);
      break;
    }
    case DRM_AMDGPU_CTX: {
      union drm_amdgpu_ctx *context = argument;
      int is_new = context->in.op == AMDGPU_CTX_OP_ALLOC_CTX;
      memset(context, 0, sizeof *context);
      if (is_new) context->out.alloc.ctx_id = next_serial();
      break;
    }
    case DRM_AMDGPU_CS:
      ((union drm_amdgpu_cs *)argument)->out.handle = next_serial();
      break;
    case DRM_AMDGPU_WAIT_CS:
    case DRM_AMDGPU_GEM_WAIT_IDLE:
      *(uint64_t *)argument = 0;  // Both answers begin with a status, in which zero means idle.
      break;
    case DRM_AMDGPU_INFO:
      inform(argument);
      break;
  }
  return 0;
}

const Vendor amd = {
    .name = "amd", .driver = "amdgpu", .major = 3, .minor = 49, .pci_vendor = 0x1002, .default_chip = 0x73ff, .answer = answer,
};
