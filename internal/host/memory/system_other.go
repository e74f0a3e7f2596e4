//go:build !linux

package memory

// Outside Linux no limit is known, so only a block that an int cannot count is refused.

func surveySystem() survey { return survey{} }

func mappingsAreLimited() bool { return false }

func longestUnused(_, _ uintptr) uintptr { return 0 }
