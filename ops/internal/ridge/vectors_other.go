//go:build !amd64 || purego

package ridge

var vectors = portable
