//go:build !amd64 || purego

package bilateral

var vectors = []kernels{portable}
