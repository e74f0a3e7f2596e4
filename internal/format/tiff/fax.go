package tiff

import (
	"errors"
	"strconv"
	"strings"
	"sync"
)

// A faxReader reads Groups 3 and 4. Package ccitt knows neither fill bits nor Group 3's two-dimensional lines, and refuses some Group 4 that libtiff reads.
type faxReader struct {
	data []byte
	at   int // in bits
}

// A codeTable maps a code, with a 1 before it, to its number plus one.
type codeTable [1 << 14]uint8

var faxTables = sync.OnceValue(func() (tables *[3]codeTable) {
	tables = new([3]codeTable)
	for t, codes := range []string{whiteCodes, blackCodes, modeCodes} {
		for i, code := range strings.Fields(codes) {
			key, _ := strconv.ParseUint("1"+code, 2, 14) // they are constants
			tables[t][key] = uint8(i + 1)
		}
	}
	return tables
})

var errFax = errors.New("it holds no valid fax line")

func (r *faxReader) bit() int {
	if r.at++; r.at > 8*len(r.data) {
		return 0
	}
	return int(r.data[(r.at-1)/8] >> (-r.at & 7) & 1)
}

// code returns the number of the next code, or -1.
func (r *faxReader) code(table int) int {
	codes := &faxTables()[table]
	for key := 2 | r.bit(); key < len(codes) && r.at <= 8*len(r.data); key = key<<1 | r.bit() {
		if codes[key] != 0 {
			return int(codes[key]) - 1
		}
	}
	return -1
}

// run adds a run of the colour that follows changes, and reports whether it was valid.
func (r *faxReader) run(changes *[]int, x, width int) bool {
	for x <= width {
		switch code := r.code(len(*changes) % 2); {
		case code < 0:
			return false
		case code < 64:
			*changes = append(*changes, x+code)
			return x+code <= width
		default:
			x += (code - 63) * 64
		}
	}
	return false
}

func (r *faxReader) skipEndOfLine() {
	start, zeros := r.at, 0
	for r.at < 8*len(r.data) && r.bit() == 0 {
		zeros++
	}
	if zeros < 11 {
		r.at = start
	}
}

// line returns the columns at which the colour changes, from white. above is nil for a one-dimensional line.
func (r *faxReader) line(changes, above []int, width int) ([]int, error) {
	const pass, horizontal = 7, 8
	for x, next := -1, 0; x < width; {
		if above == nil {
			if !r.run(&changes, max(x, 0), width) {
				return nil, errFax
			}
			x = changes[len(changes)-1]
			continue
		}
		next = max(next-2, 0)&^1 | len(changes)%2
		for next < len(above) && above[next] <= x {
			next += 2
		}
		changeAbove := func(i int) int { return above[min(i, len(above)-1)] }
		switch mode := r.code(2); {
		case mode == pass:
			x = changeAbove(next + 1)
			continue
		case mode == horizontal && r.run(&changes, max(x, 0), width) && r.run(&changes, changes[len(changes)-1], width):
		case mode >= 0 && mode < pass && changeAbove(next)+mode-3 >= max(x, 0) && changeAbove(next)+mode-3 <= width:
			changes = append(changes, changeAbove(next)+mode-3)
		default:
			return nil, errFax
		}
		x = changes[len(changes)-1]
	}
	return append(changes, width), nil
}

// decodeFax sets the bits of black pixels. If mixed is set, each line of Group 3 says whether it is two-dimensional.
func decodeFax(dst, src []byte, width, compression int, mixed bool) (err error) {
	r, rowBytes := faxReader{data: src}, (width+7)/8
	changes, above := []int(nil), []int{width}
	for clear(dst); len(dst) > 0; dst, changes, above = dst[rowBytes:], above, changes {
		reference := above
		switch compression {
		case faxRuns:
			r.at, reference = r.at+-r.at&7, nil
		case faxThree:
			if r.skipEndOfLine(); !mixed || r.bit() == 1 {
				reference = nil
			}
		}
		if changes, err = r.line(changes[:0], reference, width); err != nil {
			return err
		}
		for i := 0; i+1 < len(changes); i += 2 {
			for x := changes[i]; x < changes[i+1]; x++ {
				dst[x/8] |= 0x80 >> (x % 8)
			}
		}
	}
	return nil
}
