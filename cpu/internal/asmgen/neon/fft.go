package main

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// A block keeps the portable set's layout, in which a vector is a list here, so kernels of both sets can work on it.
const sampleBytes = 2 * listBytes

// maxRadix is the largest butterfly whose values and addresses fit in registers.
const maxRadix = 8

type number = fourier.Complex[term]

const complexBytes = 8

func (g *generator) transforms() {
	const stageParameters = "block *byte, twiddles []complex64, span, groups int"
	for _, radix := range fourier.Radices {
		if radix <= maxRadix {
			g.kernel(fmt.Sprintf("FirstStage[%d]", radix), stageParameters, func() { g.stage(radix, false) })
			g.kernel(fmt.Sprintf("Stage[%d]", radix), stageParameters, func() { g.stage(radix, true) })
		}
	}
	g.kernel("LoadRows", "block *byte, rows []*byte, offsets []int32", g.loadRows)
	g.kernel("StoreRows", "rows []*byte, block *byte, offsets []int32, scale float32", g.storeRows)
	g.kernel("LoadColumns", "re, im, src *byte, stride int, offsets []int32", g.loadColumns)
	g.kernel("StoreColumns", "dst, re, im *byte, stride int, offsets []int32, scale float32", g.storeColumns)
	g.kernel("Twiddle", "dstRe, dstIm, srcRe, srcIm *byte, factors []complex64, offsets []int32", g.twiddle)
	g.kernel("Mingle", "dst, src *byte, offsets []int32", g.mingle)
}

func (g *generator) stage(radix int, twiddled bool) {
	re := g.argument("block")
	im := g.register()
	twiddles := g.register()
	step := g.argument("span") // becomes the bytes from one wing to the next
	g.emit("MUL %v, %v", g.number(sampleBytes), step)
	wings := []register{g.number(0), step}
	for len(wings) < radix {
		wings = append(wings, g.element(wings[len(wings)-1], step, 1))
	}
	butterfly := g.butterfly(re, im, wings, twiddles, twiddled)
	butterfly.loadConstants()
	g.repeat(g.argument("groups"), func() {
		if twiddled {
			g.scope(func() { g.emit("MOVD %v, %v", g.base("twiddles"), twiddles) })
		}
		g.repeat(g.argument("span"), func() {
			g.repeat(g.number(listVectors), func() {
				g.emit("ADD $%d, %v, %v", listBytes, re, im)
				butterfly.emit()
				g.emit("ADD $%d, %v", vectorBytes, re)
			})
			g.emit("ADD $%d, %v", listBytes, re) // past the imaginary parts
			if twiddled {
				g.emit("ADD $%d, %v", complexBytes*(radix-1), twiddles)
			}
		})
		g.emit("ADD %v, %v", wings[radix-1], re)
	})
}

// butterfly transforms the vectors at each offset from re and im, in place.
func (g *generator) butterfly(re, im register, offsets []register, twiddles register, twiddled bool) *graph {
	d := &graph{g: g}
	wings := make([]number, len(offsets))
	for q, offset := range offsets {
		wings[q].Re = loaded(func(v vector) { g.loadAt(re, offset, v) })
		wings[q].Im = loaded(func(v vector) { g.loadAt(im, offset, v) })
		if twiddled && q > 0 {
			factor := loaded(func(v vector) { g.emit("FMOVD %d(%v), F%d", complexBytes*(q-1), twiddles, v) }).value
			wings[q] = fourier.Multiply(d, wings[q], number{Re: term{factor, 0}, Im: term{factor, 1}})
			d.place(wings[q].Re.value) // both parts at once, which frees the factor
			d.place(wings[q].Im.value)
		}
	}
	fourier.Butterfly(d, wings)
	// Output 0 depends on every input, so all are loaded before any other is overwritten.
	for q, offset := range offsets {
		d.store(wings[q].Re, func(v vector) { g.storeAt(re, offset, v) })
		d.store(wings[q].Im, func(v vector) { g.storeAt(im, offset, v) })
	}
	return d
}

// nextPlaces takes an offset off a list, and adds it to each base.
func (g *generator) nextPlaces(offsets register, bases ...register) []register {
	places := []register{g.result("MOVW.P 4(%v)", offsets)}
	for _, base := range bases[1:] {
		places = append(places, g.element(base, places[0], 1))
	}
	g.emit("ADD %v, %v", bases[0], places[0])
	return places
}

// zip interleaves the words of a and b.
func (g *generator) zip(a, b []vector) (woven []vector) {
	for u := range a {
		low := g.compute(integer("VZIP1", plan.U32), a[u], b[u])
		high := g.compute(integer("VZIP2", plan.U32), a[u], b[u])
		woven = append(woven, low, high)
	}
	return woven
}

// transpose returns the columns of the matrix whose four rows are in v.
func (g *generator) transpose(v []vector) []vector {
	v = g.zip(v[:2], v[2:])
	return g.zip(v[:2], v[2:])
}

// squares calls body for every four words of every four rows, with the address of each of those words in the block.
func (g *generator) squares(body func(rows, offset register, places []register)) {
	block := g.argument("block")
	offsets := g.base("offsets")
	g.cover(g.length("offsets"), 4, func(i register) {
		rows := g.base("rows")
		offset := g.result("LSL $2, %v", i)
		next := g.element(offsets, i, 4)
		var places []register
		for range 4 {
			places = append(places, g.nextPlaces(next, block)...)
		}
		g.repeat(g.number(listVectors), func() {
			body(rows, offset, places)
			g.emit("ADD $%d, %v", 4*8, rows) // four pointers
		})
	})
}

func (g *generator) loadRows() {
	g.squares(func(rows, offset register, places []register) {
		square := g.vectors(4)
		for y, v := range square {
			g.scope(func() { g.loadAt(g.rowOf(rows, y), offset, v) })
		}
		for x, v := range g.transpose(square) {
			g.store(places[x], []vector{v})
		}
	})
}

// scaler loads its constants, and returns a function that scales and makes canonical.
func (g *generator) scaler() func(all []vector) []vector {
	scale, finish := g.splatArgument("scale"), g.finisher(plan.F32)
	return func(all []vector) []vector {
		g.update(fmul, all, scale)
		return finish(all)
	}
}

func (g *generator) storeRows() {
	finish := g.scaler()
	g.squares(func(rows, offset register, places []register) {
		var square []vector
		for _, p := range places {
			square = append(square, g.load(p, 1)...)
		}
		for y, v := range finish(g.transpose(square)) {
			g.scope(func() { g.storeAt(g.rowOf(rows, y), offset, v) })
		}
	})
}

// downColumns calls body with each row of an image, and the places of its two parts in the block.
func (g *generator) downColumns(image string, body func(row register, parts []register)) {
	row := g.argument(image)
	stride := g.argument("stride")
	re, im := g.argument("re"), g.argument("im")
	offsets := g.base("offsets")
	g.repeat(g.length("offsets"), func() {
		body(g.copyOf(row), g.nextPlaces(offsets, re, im))
		g.emit("ADD %v, %v", stride, row)
	})
}

func (g *generator) loadColumns() {
	g.downColumns("src", func(row register, parts []register) {
		samples := g.load(row, 2*listVectors)
		for i, name := range []string{"VUZP1", "VUZP2"} {
			part := g.vectors(listVectors)
			for u, v := range part {
				g.do(integer(name, plan.U32), v, samples[2*u], samples[2*u+1])
			}
			g.store(parts[i], part)
		}
	})
}

func (g *generator) storeColumns() {
	finish := g.scaler()
	g.downColumns("dst", func(row register, parts []register) {
		re := g.load(parts[0], listVectors)
		im := g.load(parts[1], listVectors)
		g.store(row, finish(g.zip(re, im)))
	})
}

func (g *generator) twiddle() {
	dstRe, dstIm := g.argument("dstRe"), g.argument("dstIm")
	srcRe, srcIm := g.argument("srcRe"), g.argument("srcIm")
	factors := g.base("factors")
	offsets := g.base("offsets")
	g.repeat(g.length("factors"), func() {
		re := g.load(srcRe, listVectors)
		im := g.load(srcIm, listVectors)
		cosine := g.nextWord(factors)
		sine := g.nextWord(factors)
		for u := range re {
			g.scope(func() {
				reSine := g.compute(fmul, re[u], sine)
				imSine := g.compute(fmul, im[u], sine)
				g.do(fsub, re[u], g.compute(fmul, re[u], cosine), imSine)
				g.do(fadd, im[u], reSine, g.compute(fmul, im[u], cosine))
			})
		}
		places := g.nextPlaces(offsets, dstRe, dstIm)
		g.store(places[0], re)
		g.store(places[1], im)
		g.emit("ADD $%d, %v", listBytes, srcRe)
		g.emit("ADD $%d, %v", listBytes, srcIm)
	})
}

func (g *generator) mingle() {
	dst, src := g.argument("dst"), g.argument("src")
	offsets := g.base("offsets")
	g.while(offsets, g.element(offsets, g.length("offsets"), 4), func() {
		a := g.load(g.nextPlaces(offsets, src)[0], listVectors)
		b := g.load(g.nextPlaces(offsets, src)[0], listVectors)
		for _, in := range []instruction{fadd, fsub} {
			results := g.vectors(listVectors)
			for u, v := range results {
				g.do(in, v, a[u], b[u])
			}
			g.store(g.nextPlaces(offsets, dst)[0], results)
		}
	})
}
