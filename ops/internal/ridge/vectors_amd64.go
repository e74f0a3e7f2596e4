//go:build !purego

package ridge

var vectors = kernels{measureAVX2, suppressAVX2}
