package entropy

import "github.com/twinpix/twinpix/codec/internal/bitio"

const (
	// The interval is kept to 48 bits, and widened by a byte whenever it falls below 40.
	intervalBits = 48
	narrowest    = 1 << (intervalBits - 8)
	// unwritten is the number of zero bytes that end every stream, and are left out.
	unwritten = intervalBits/8 - 1
)

// A Coder is an arithmetic encoder or decoder. Each method takes a value and returns
// one: an encoder writes its argument and returns it, and a decoder ignores it and
// returns what it reads. So a model is written once, and both sides cannot disagree.
type Coder struct {
	// low is the start of the interval, or in a decoder the distance of the stream's value from it.
	low, width       uint64
	data             []byte
	next             int
	decoding, failed bool
}

// NewEncoder returns a coder that writes.
func NewEncoder() *Coder { return &Coder{width: 1 << intervalBits} }

// NewDecoder returns a coder that reads data.
func NewDecoder(data []byte) *Coder {
	c := &Coder{width: 1, data: data, decoding: true}
	c.widen()
	c.shift()
	return c
}

// Decoding reports whether c reads.
func (c *Coder) Decoding() bool { return c.decoding }

func (c *Coder) narrow(start, width uint64) {
	if c.decoding {
		start = -start
	}
	c.low += start
	if c.width = width; width < narrowest {
		c.widen()
	}
}

func (c *Coder) widen() {
	for c.width < narrowest {
		c.shift()
	}
}

func (c *Coder) shift() {
	c.width <<= 8
	if c.decoding {
		if c.low <<= 8; c.next < len(c.data) {
			c.low |= uint64(c.data[c.next])
		}
		c.next++
		return
	}
	for i, carry := len(c.data)-1, c.low>>intervalBits != 0; carry; i-- {
		c.data[i]++
		carry = c.data[i] == 0
	}
	c.data, c.low = append(c.data, byte(c.low/narrowest)), c.low%narrowest<<8
}

// decide codes a bit that is set with the given chance, from 1 to 65535 in 65536.
func (c *Coder) decide(bit bool, chance uint32) bool {
	split := c.width >> 16 * uint64(chance)
	if c.decoding {
		bit = c.low < split
	}
	if bit {
		c.narrow(0, split)
	} else {
		c.narrow(split, c.width-split)
	}
	return bit
}

// Raw codes the low n bits of v, with n at most 30, as equally likely.
func (c *Coder) Raw(v int32, n int) int32 {
	unit, value := c.width>>n, uint64(v)&(1<<n-1)
	if c.decoding {
		value = c.position(unit, 1<<n)
	}
	c.narrow(value*unit, unit)
	return int32(value)
}

// position returns in which of so many units the stream's value lies.
func (c *Coder) position(unit, units uint64) uint64 {
	if c.low/unit >= units {
		c.Fail()
		return 0
	}
	return c.low / unit
}

// Fail notes that the stream makes no sense.
func (c *Coder) Fail() { c.failed = true }

// Failed reports whether a decoder's stream has run out or made no sense.
func (c *Coder) Failed() bool { return c.failed || c.next > len(c.data)+unwritten }

// Bytes ends an encoder's stream, and returns it.
func (c *Coder) Bytes() []byte {
	c.low += narrowest - 1
	c.shift()
	return c.data
}

// Finish returns bitio.ErrDamaged unless a decoder has come to the end of its stream without failing.
func (c *Coder) Finish() error {
	if c.failed || c.next != len(c.data)+unwritten {
		return bitio.ErrDamaged
	}
	return nil
}

// A Bit learns the chance that a bit is set: as the mean of those seen so far, and
// later of the last few hundred. Its zero value has seen none.
type Bit struct {
	// lean is the chance less one half, in units of 2^-22.
	lean int32
	seen int32
}

const (
	certain = 1 << 21
	memory  = 254
)

var learningRate = func() (rates [memory + 2]int64) {
	for n := range rates {
		rates[n] = int64(1 << 16 / (n + 2))
	}
	return rates
}()

func chanceOf(lean int32) uint32 { return uint32(lean+certain)>>6 | 1 }

func (b *Bit) learn(bit bool) {
	target := int32(-certain)
	if bit {
		target = certain - 1
	}
	b.lean += int32(int64(target-b.lean) * learningRate[uint8(b.seen)] >> 16)
	b.seen = min(b.seen+1, memory)
}

// Bit codes a bit with the chance that model has learnt.
func (c *Coder) Bit(bit bool, model *Bit) bool {
	bit = c.decide(bit, chanceOf(model.lean))
	model.learn(bit)
	return bit
}

// Refined codes a bit by two models: one of a broad context, which learns soon, and one
// of a narrow context, which starts from what the broad one knows and ends up knowing more.
func (c *Coder) Refined(bit bool, broad, narrow *Bit) bool {
	if narrow.seen == 0 {
		*narrow = Bit{broad.lean, min(broad.seen, 6)}
	}
	bit = c.decide(bit, chanceOf((broad.lean+3*narrow.lean)>>2))
	broad.learn(bit)
	narrow.learn(bit)
	return bit
}

// Flag codes a bit as equally likely to be set or not.
func (c *Coder) Flag(bit bool) bool { return c.decide(bit, 1<<15) }
