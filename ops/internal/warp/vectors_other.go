//go:build !amd64 || purego

package warp

var vectors = portable
