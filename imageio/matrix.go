package imageio

import (
	"fmt"
	"os"

	"github.com/twinpix/twinpix/internal/format/npy"
	"github.com/twinpix/twinpix/internal/text/table"
)

// maxMatrixBytes is far above the text of the largest kernel that people bring.
const maxMatrixBytes = 1 << 28

// ReadMatrix reads a kernel or table from a .npy file, or from text with a row on each line. The text may be
// UTF-8 or UTF-16, with commas, semicolons, tabs or spaces between numbers, and with decimal commas where that is not ambiguous.
func ReadMatrix(path string) (rows [][]float64, err error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxMatrixBytes {
		return nil, fmt.Errorf("%s: %w: a matrix file may have %d bytes", path, ErrTooLarge, maxMatrixBytes)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var cells *table.Table
	if startsWith(data, npy.Magic) {
		rows, err = npy.Matrix(data)
	} else if cells, err = table.Read(data); err == nil {
		rows, err = cells.Matrix()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rows, nil
}
