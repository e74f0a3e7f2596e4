package kernel

const (
	// MaxHalvedChannels is the most for which two pixels fit the bytes that one shuffle reaches.
	MaxHalvedChannels = 8
	shuffleBytes      = 16
)

// A Halving is how Halve takes the pixels of an image apart. It works on runs: as many pairs of pixels as a shuffle reaches.
type Halving struct {
	// PairUp is the shuffle that puts each sample of a run beside that of the next pixel.
	PairUp [shuffleBytes]byte
	// CloseUp is the shuffle that joins the means of two runs, which lie eight bytes apart.
	CloseUp  [shuffleBytes]byte
	RunBytes int
	Channels int
}

// NewHalving returns the layout for up to MaxHalvedChannels.
func NewHalving(channels int) *Halving {
	h := &Halving{RunBytes: shuffleBytes - shuffleBytes%(2*channels), Channels: channels}
	means := h.RunBytes / 2
	for i := range means {
		left := 2*i - i%channels
		h.PairUp[2*i] = byte(left)
		h.PairUp[2*i+1] = byte(left + channels)
		h.CloseUp[i] = byte(i)
		h.CloseUp[means+i] = byte(shuffleBytes/2 + i)
	}
	return h
}

// HalveRow fills dst with the means of two rows that are twice as long. A vector Halve gives two runs
// at a time, and loads and stores a whole shuffle however short a run is, so the end is left to plain Go.
func (s *Set) HalveRow(dst, above, below []byte, h *Halving) {
	room := max(len(dst)-(shuffleBytes-h.RunBytes), 0)
	done := room - room%(2*h.RunBytes)
	s.Halve(&dst[0], &above[0], &below[0], h, done)
	if done < len(dst) {
		halve(&dst[done], &above[2*done], &below[2*done], h, len(dst)-done)
	}
}

// halve sends ties to even. Floats hold the mean of four bytes exactly, so this is what a plan.Resample gives.
func halve(dst, above, below *byte, h *Halving, n int) {
	out := Slice[uint8](dst, n)
	upper := Slice[uint8](above, 2*n)
	lower := Slice[uint8](below, 2*n)
	channels := h.Channels
	for pixel := 0; pixel < n; pixel += channels {
		for c := range channels {
			left := 2*pixel + c
			right := left + channels
			sum := int(upper[left]) + int(upper[right]) + int(lower[left]) + int(lower[right])
			odd := sum >> 2 & 1
			out[pixel+c] = byte((sum + 1 + odd) >> 2)
		}
	}
}
