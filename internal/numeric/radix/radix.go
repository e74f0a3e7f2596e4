// Package radix sorts by 32-bit keys, in a time that is linear in their number.
package radix

import (
	"context"
	"math/bits"
)

// A Pair is a key, and a value that travels with it. The value is usually an index.
type Pair uint64

// NewPair joins a key and a value.
func NewPair(key, value uint32) Pair { return Pair(key)<<32 | Pair(value) }

// Key returns what the pair is sorted by.
func (p Pair) Key() uint32 { return uint32(p >> 32) }

// Value returns what travels with the key.
func (p Pair) Value() uint32 { return uint32(p) }

// A digit is narrow for a short list, where clearing the counts would cost more than a further pass.
// For a long list it is as wide as keeps the counts, and the places being written, in the first-level cache.
const (
	narrowDigit = 8
	wideDigit   = 11
	longList    = 1 << 12
)

// Sort orders pairs by key, and keeps the order of pairs with equal keys. There must be fewer than 2³² of them.
//
// It overwrites pairs and spare, which must be as long, and returns one of the two.
// If ctx ends, Sort stops early and the pairs are in no particular order.
func Sort(ctx context.Context, pairs, spare []Pair) []Pair {
	low, high := differingBits(pairs)
	widest := narrowDigit
	if len(pairs) >= longList {
		widest = wideDigit
	}
	spare = spare[:len(pairs)]
	for passes := (high - low + widest - 1) / widest; passes > 0 && ctx.Err() == nil; passes-- {
		width := (high - low + passes - 1) / passes
		distribute(spare, pairs, uint(low), uint(width))
		pairs, spare = spare, pairs
		low += width
	}
	return pairs
}

// differingBits returns the span of the bits of a pair, from low up to high, in which any two keys differ.
func differingBits(pairs []Pair) (low, high int) {
	var differences uint32
	for _, pair := range pairs {
		differences |= (pair ^ pairs[0]).Key()
	}
	if differences == 0 {
		return 0, 0
	}
	return 32 + bits.TrailingZeros32(differences), 32 + bits.Len32(differences)
}

// distribute copies the pairs in the order of one digit.
func distribute(to, from []Pair, shift, width uint) {
	// The constant masks let the compiler drop its checks of the shift and of the index.
	shift &= 63
	mask := Pair(1<<width-1) & (1<<wideDigit - 1)

	var places [1 << wideDigit]uint32
	for _, pair := range from {
		places[pair>>shift&mask]++
	}
	var total uint32
	for digit, count := range places[:mask+1] {
		places[digit] = total
		total += count
	}
	for _, pair := range from {
		place := &places[pair>>shift&mask]
		to[*place] = pair
		*place++
	}
}
