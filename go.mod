module github.com/twinpix/twinpix

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	github.com/go-gl/gl v0.0.0-20231021071112-07e5d0ea2e71
	github.com/go-gl/glfw/v3.3/glfw v0.0.0-20260823155953-d41da22a9587
	github.com/hashicorp/golang-lru/v2 v2.0.7
	golang.org/x/sys v0.51.0
)
