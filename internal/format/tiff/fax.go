package tiff

import (
	"errors"
	"strconv"
	"strings"
	"sync"

	"github.com/twinpix/twinpix/internal/format"
)

// This file reads fax coding, Groups 3 and 4. Package ccitt knows neither fill bits nor Group 3's
// two-dimensional lines, and refuses some Group 4 that libtiff reads.
//
// A line is held as its changes: the columns at which the colour changes, starting from white. So an even
// number of changes means that white comes next. A one-dimensional line is coded as the lengths of
// its runs, and a two-dimensional line by how its changes differ from those of the line above.

const longestFaxCode = 13

// A codeTable maps a code, with a 1 before it, to its number plus one. Zero means that there is no such code.
type codeTable [2 << longestFaxCode]uint8

func newCodeTable(codes string) *codeTable {
	table := new(codeTable)
	for i, code := range strings.Fields(codes) {
		key, _ := strconv.ParseUint("1"+code, 2, longestFaxCode+1) // they are constants
		table[key] = uint8(i + 1)
	}
	return table
}

type faxTables struct {
	// runs has the codes for white, and then those for black.
	runs  [2]*codeTable
	modes *codeTable
}

var loadFaxTables = sync.OnceValue(func() faxTables {
	return faxTables{
		runs:  [2]*codeTable{newCodeTable(whiteCodes), newCodeTable(blackCodes)},
		modes: newCodeTable(modeCodes),
	}
})

// The modes of a two-dimensional line. Those from 0 to 6 put a change from 3 left to 3 right of the one above.
const (
	modeStraightBelow = 3
	modePass          = 7
	modeHorizontal    = 8
)

var errFax = errors.New("it holds no valid fax line")

type faxReader struct {
	faxTables
	data     []byte
	bitsRead int64
	width    int
}

func (r *faxReader) bitsLeft() int64 { return 8*int64(len(r.data)) - r.bitsRead }

// bit returns the next bit, or 0 beyond the end.
func (r *faxReader) bit() int {
	at := r.bitsRead
	r.bitsRead++
	if r.bitsLeft() < 0 {
		return 0
	}
	return int(r.data[at>>3]>>(7-at&7)) & 1
}

// code returns the number of the next code, or -1 if there is none.
func (r *faxReader) code(table *codeTable) int {
	for key := 2 | r.bit(); key < len(table) && r.bitsLeft() >= 0; key = key<<1 | r.bit() {
		if table[key] != 0 {
			return int(table[key]) - 1
		}
	}
	return -1
}

// run reads a run that starts at x, and appends the change that ends it.
func (r *faxReader) run(changes []int, x int) ([]int, error) {
	const shortRuns = 64 // codes from here on stand for its multiples, and are followed by more
	for x <= r.width {
		code := r.code(r.runs[len(changes)%2])
		if code >= shortRuns {
			x += (code - shortRuns + 1) * shortRuns
			continue
		}
		if code < 0 || x+code > r.width {
			break
		}
		return append(changes, x+code), nil
	}
	return nil, errFax
}

// skipEndOfLine passes over eleven or more zeros and a one, if they come next.
func (r *faxReader) skipEndOfLine() {
	start, zeros := r.bitsRead, 0
	for r.bitsLeft() > 0 && r.bit() == 0 {
		zeros++
	}
	if zeros < 11 {
		r.bitsRead = start
	}
}

func (r *faxReader) oneDimensionalLine(changes []int) (_ []int, err error) {
	for x := 0; x < r.width; x = changes[len(changes)-1] {
		if changes, err = r.run(changes, x); err != nil {
			return nil, err
		}
	}
	return changes, nil
}

// twoDimensionalLine takes the changes of the line above, of which the last is the width.
func (r *faxReader) twoDimensionalLine(changes, above []int) (_ []int, err error) {
	changeAbove := func(i int) int { return above[min(i, len(above)-1)] }
	next := 0
	for x := -1; x < r.width; {
		// Find the first change above that lies right of x, and leads to the same colour as the next one here.
		next = (max(next-2, 0) &^ 1) + len(changes)%2
		for next < len(above) && above[next] <= x {
			next += 2
		}
		switch mode := r.code(r.modes); mode {
		case -1:
			return nil, errFax
		case modePass:
			x = changeAbove(next + 1)
		case modeHorizontal:
			for range 2 {
				if changes, err = r.run(changes, max(x, 0)); err != nil {
					return nil, err
				}
				x = changes[len(changes)-1]
			}
		default:
			change := changeAbove(next) + mode - modeStraightBelow
			if change < max(x, 0) || change > r.width {
				return nil, errFax
			}
			changes = append(changes, change)
			x = change
		}
	}
	return changes, nil
}

// startLine reads what stands before a line, and reports whether the line is one-dimensional.
func (r *faxReader) startLine(compression int, mixed bool) (oneDimensional bool) {
	switch compression {
	case faxRuns:
		r.bitsRead = (r.bitsRead + 7) &^ 7 // each line starts on a byte
		return true
	case faxGroup3:
		r.skipEndOfLine()
		return !mixed || r.bit() == 1
	}
	return false
}

// decodeFax sets the bits of black pixels. If mixed is set, each line of Group 3 says whether it is two-dimensional.
func decodeFax(dst, src []byte, width, compression int, mixed bool) (err error) {
	r := faxReader{faxTables: loadFaxTables(), data: src, width: width}
	rowBytes := format.PackedBytes(width, 1)
	var changes []int
	above := []int{width}
	clear(dst)
	for ; len(dst) > 0; dst = dst[rowBytes:] {
		if r.startLine(compression, mixed) {
			changes, err = r.oneDimensionalLine(changes[:0])
		} else {
			changes, err = r.twoDimensionalLine(changes[:0], above)
		}
		if err != nil {
			return err
		}
		changes = append(changes, width)
		for i := 0; i+1 < len(changes); i += 2 {
			for x := changes[i]; x < changes[i+1]; x++ {
				dst[x/8] |= 0x80 >> (x % 8)
			}
		}
		changes, above = above, changes
	}
	return nil
}
