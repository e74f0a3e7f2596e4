//go:build !purego

package warp

const halfVector = 16

// halvedRun returns the bytes of as many pairs of pixels as fit half a vector.
func halvedRun(channels int) int { return halfVector - halfVector%(2*channels) }

// halvingOrders has two shuffles for each count of channels. The first puts each sample of a run
// beside that of the next pixel. The second joins the means of two runs, which lie eight bytes apart.
var halvingOrders = func() (orders [maxHalvedChannels + 1][2 * halfVector]byte) {
	for channels := 1; channels <= maxHalvedChannels; channels++ {
		pairUp, closeUp, means := orders[channels][:halfVector], orders[channels][halfVector:], halvedRun(channels)/2
		for i := range means {
			left := 2*i - i%channels
			pairUp[2*i], pairUp[2*i+1] = byte(left), byte(left+channels)
			closeUp[i], closeUp[means+i] = byte(i), byte(halfVector/2+i)
		}
	}
	return orders
}()

func halveRowAVX2(dst, above, below []byte, channels int) {
	// The kernel loads and stores half a vector, however short a run is.
	run := halvedRun(channels)
	steps := max(len(dst)-(halfVector-run), 0) / (2 * run)
	if steps > 0 {
		halveAVX2(&dst[0], &above[0], &below[0], steps, run, &halvingOrders[channels])
	}
	done := 2 * run * steps
	halveRow(dst[done:], above[2*done:], below[2*done:], channels)
}
