package rdna

import (
	"slices"
	"strings"
	"testing"
)

// listing wraps assembly as radeonsi prints it, for 64 invocations with one storage block and one uniform.
func listing(assembly string) string {
	return `workgroup-size: 64, 1, 1
shared-size: 256
	vec3 32 con ssa_4 = intrinsic load_workgroup_id () ()
	vec1 32 con ssa_5 = mov ssa_4.y
define amdgpu_cs void @main(ptr inreg %0, ptr inreg %1, ptr inreg %2, ptr inreg %3, <4 x i32> inreg %4, i32 inreg %5, <3 x i32> %6) #0 {
Shader main disassembly:` + assembly + `
*** SHADER STATS ***
STAT Shader Stats: SGPRS: 16 VGPRS: 8 Code Size: 0 (CS, W32)
UNIFORM step 1
STORAGE 0
`
}

// Each invocation adds the uniform to the group's y as often as its own number says, but at least once.
// It then stores the sum of the invocation at the other end of the workgroup.
const sums = `
	s_load_dwordx4 s[12:15], s[2:3], 0x200
	s_buffer_load_dword s9, s[12:15], 0x0
	s_waitcnt lgkmcnt(0)
	v_mov_b32_e32 v1, s8
	s_mov_b32 s10, 0
BB0_1:
	v_add_nc_u32_e32 v1, s9, v1
	s_add_i32 s10, s10, 1
	v_cmpx_lt_u32_e32 s10, v0
	s_cbranch_execnz .LBB0_1
	s_mov_b32 exec_lo, -1
	v_lshlrev_b32_e32 v0, 2, v0
	ds_write_b32 v0, v1
	s_barrier
	v_sub_nc_u32_e32 v2, 0xfc, v0
	ds_read_b32 v1, v2
	buffer_store_dword v1, v0, s[4:7], 0 offen
	s_endpgm`

func TestAWaveLoopsAsLongAsItsSlowestLane(t *testing.T) {
	p, err := Parse(listing(sums))
	if err != nil {
		t.Fatal(err)
	}
	got, want := make(Words, 64), make(Words, 64)
	counts, err := p.Run(&Dispatch{Storage: []Buffer{got}, Blocks: []Buffer{Words{10}}}, [3]int{5, 7, 0})
	if err != nil {
		t.Fatal(err)
	}
	for i := range want {
		want[i] = uint32(7 + 10*max(63-i, 1))
	}
	if !slices.Equal(got, want) {
		t.Errorf("it stored %v, want %v", got, want)
	}
	const waves, turns = 2, 31 + 63
	if want := (Counts{Vector: 3*waves + 2*turns, Shared: 2 * waves, Buffer: waves, Scalar: 6*waves + 2*turns}); counts != want {
		t.Errorf("the counts are %+v, want %+v", counts, want)
	}
}

func TestAnUnknownInstructionIsAnError(t *testing.T) {
	if _, err := Parse(listing("\n\tv_exp_f32_e32 v0, v0")); err == nil || !strings.Contains(err.Error(), "v_exp_f32") {
		t.Errorf("the error is %v", err)
	}
}
