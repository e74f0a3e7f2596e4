package verify

import (
	"context"
	_ "embed"
	"fmt"
	"hash/crc32"
	"strings"
	"sync"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/pix"
)

//go:generate go test . -run TestStoredHashes -update

// hashLines has a line for each case: its group, a checksum of its name, and the start of its result's hash.
//
//go:embed hashes.txt
var hashLines string

var stored = sync.OnceValue(func() map[string]bool {
	lines := map[string]bool{}
	for line := range strings.Lines(hashLines) {
		lines[strings.TrimSpace(line)] = true
	}
	return lines
})

func (c Case) hashLine(result *pix.Image) string {
	return fmt.Sprintf("%s %08x %s", c.Group, crc32.ChecksumIEEE([]byte(c.Name())), result.Hash()[:16])
}

// Run returns the case's result on an engine.
func (c Case) Run(ctx context.Context, engine *dispatch.Engine) (*pix.Image, error) {
	op, in, err := c.Prepare()
	if err != nil {
		return nil, err
	}
	return engine.Run(ctx, op, in)
}

// Check runs the case, and says where its result differs from the stored one, if it does.
func (c Case) Check(ctx context.Context, engine *dispatch.Engine) error {
	got, err := c.Run(ctx, engine)
	if err != nil || stored()[c.hashLine(got)] {
		return err
	}
	reference, err := dispatch.New(dispatch.Options{Device: dispatch.Reference})
	if err != nil {
		return err
	}
	defer reference.Close()
	want, err := c.Run(ctx, reference)
	if err != nil {
		return err
	}
	if err := Difference(got, want); err != nil {
		return err
	}
	return fmt.Errorf("the result is the reference's, but its hash %s is not the stored one", got.Hash()[:16])
}

// Difference says where two images of one format first differ in any bit, and in how many samples.
func Difference(got, want *pix.Image) error {
	if got.Equal(want) {
		return nil
	}
	a, b := lowering.Buffer(got), lowering.Buffer(want)
	if a.Shape != b.Shape {
		return fmt.Errorf("the result is %s, not %s", got.Format(), want.Format())
	}
	count, first := 0, ""
	for y := range a.H {
		for i := range a.W * a.C {
			if x, c := i/a.C, i%a.C; a.Word(x, y, c) != b.Word(x, y, c) {
				if count++; count == 1 {
					first = fmt.Sprintf("at (%d, %d) channel %d it is %#x, not %#x", x, y, c, a.Word(x, y, c), b.Word(x, y, c))
				}
			}
		}
	}
	return fmt.Errorf("%d of %d samples differ from the reference: %s", count, a.W*a.H*a.C, first)
}
