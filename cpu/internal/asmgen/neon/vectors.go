package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// list spells consecutive vectors as one operand.
func list(vectors []vector, arrangement string) string {
	names := make([]string, len(vectors))
	for u, v := range vectors {
		names[u] = fmt.Sprintf("V%d.%s", v, arrangement)
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// load returns so many new vectors from p, which it moves past them.
func (g *generator) load(p register, count int) []vector {
	all := g.vectors(count)
	for some := range slices.Chunk(all, listVectors) {
		g.emit("VLD1.P %d(%v), %s", len(some)*vectorBytes, p, list(some, "B16"))
	}
	return all
}

// store moves p past the vectors, which are consecutive.
func (g *generator) store(p register, all []vector) {
	for some := range slices.Chunk(all, listVectors) {
		g.emit("VST1.P %s, %d(%v)", list(some, "B16"), len(some)*vectorBytes, p)
	}
}

// nextWord fills a new vector with the word at p, and moves p past it.
func (g *generator) nextWord(p register) vector {
	v := g.vector()
	g.emit("VLD1R.P 4(%v), [V%d.S4]", p, v)
	return v
}

// spread fills a new vector with the low bits of r, as samples of type t.
func (g *generator) spread(r register, t plan.Type) vector {
	v := g.vector()
	g.emit("VDUP %v, V%d.%s", r, v, arrangement(t))
	return v
}

func (g *generator) splat(word uint32) vector {
	v := g.spread(g.number(int(word)), plan.U32)
	g.nextRegister-- // the number is no longer needed
	return v
}

func (g *generator) splatArgument(name string) vector {
	v := g.spread(g.parameter("MOVWU", name, "", 0), plan.U32)
	g.nextRegister--
	return v
}

// setWords puts up to four words into v.
func (g *generator) setWords(v vector, words []uint32) {
	for lane, word := range words {
		g.scope(func() { g.emit("VMOV %v, V%d.S[%d]", g.number(int(word)), v, lane) })
	}
}

func (g *generator) zeros(count int) []vector {
	all := g.vectors(count)
	for _, v := range all {
		g.emit("VMOVI $0, V%d.B16", v)
	}
	return all
}
