package entropy

import "github.com/twinpix/twinpix/codec/internal/raster"

// Levels are the values that occur in some planes, in ascending order.
type Levels []int32

// LevelsOf returns the levels of planes whose values are from 0 to top.
func LevelsOf(top int32, planes ...raster.Ints) Levels {
	occurs := make([]bool, top+1)
	for _, p := range planes {
		for _, v := range p.Data {
			occurs[v] = true
		}
	}
	var levels Levels
	for v, found := range occurs {
		if found {
			levels = append(levels, int32(v))
		}
	}
	return levels
}

// Ranks returns the table from a level to its index.
func (levels Levels) Ranks() []int32 {
	ranks := make([]int32, levels[len(levels)-1]+1)
	for rank, v := range levels {
		ranks[v] = int32(rank)
	}
	return ranks
}

// Code codes the number of levels, and the gap before each.
func (levels Levels) Code(c *Coder, top int32) Levels {
	count := c.Raw(int32(len(levels)-1), 16) + 1
	if c.decoding {
		levels = make(Levels, count)
	}
	var gaps Numbers
	last := int32(-1)
	for i := range levels {
		gap := gaps.Code(c, levels[i]-last-1)
		if last += gap + 1; gap < 0 || last > top {
			c.Fail()
			return nil
		}
		levels[i] = last
	}
	return levels
}
