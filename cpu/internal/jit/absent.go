//go:build !amd64 || purego || !(linux || darwin)

package jit

func supports(string) bool { return false }

func compile(Chain, string) (Func, error) { return nil, ErrUnavailable }
