//go:build !purego

package warp

import "github.com/twinpix/twinpix/internal/plan"

var vectors = kernels{locateAVX2, cubicWeightsAVX2, map[pixelFormat]map[Filter]sampleFunc{
	{plan.U8, 1}:  {Nearest: nearestU8x1AVX2, Bilinear: bilinearU8x1AVX2, Bicubic: bicubicU8x1AVX2},
	{plan.U8, 3}:  {Nearest: nearestU8x3AVX2, Bilinear: bilinearU8x3AVX2, Bicubic: bicubicU8x3AVX2},
	{plan.U16, 1}: {Nearest: nearestU16x1AVX2, Bilinear: bilinearU16x1AVX2, Bicubic: bicubicU16x1AVX2},
	{plan.F32, 1}: {Nearest: nearestF32x1AVX2, Bilinear: bilinearF32x1AVX2, Bicubic: bicubicF32x1AVX2},
	{plan.F32, 3}: {Nearest: nearestF32x3AVX2, Bilinear: bilinearF32x3AVX2, Bicubic: bicubicF32x3AVX2},
	{plan.F32, 4}: {Nearest: nearestF32x4AVX2, Bilinear: bilinearF32x4AVX2, Bicubic: bicubicF32x4AVX2},
}, halveRowAVX2}
