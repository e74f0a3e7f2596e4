//go:build !linux

package atomicfile

import "os"

func openUnnamed(string) (file *os.File, name func() error) { return nil, nil }
