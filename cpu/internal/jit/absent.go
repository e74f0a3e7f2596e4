//go:build !amd64 || purego || !(linux || darwin)

package jit

// Compile returns nil: this platform interprets.
func Compile(Chain, string) Func { return nil }
