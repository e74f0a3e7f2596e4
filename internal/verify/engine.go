package verify

import "github.com/twinpix/twinpix/pix"

const engineGroup = "engine"

// engineCases reach what an operation's examples do not: fusion, each device's
// algorithms for large windows, and every kind of FFT.
func engineCases() []Case {
	u8, u16, f32, rgb := input(pix.U8, 1, Photo), input(pix.U16, 1, Photo), input(pix.F32, 1, Photo), input(pix.U8, 3, Photo)
	sized := func(w, h int, t pix.Type) Input { return Input{w, h, 1, t, Photo} }
	var cases []Case
	add := func(quick bool, pipeline string, inputs ...Input) {
		for i, in := range inputs {
			cases = append(cases, Case{engineGroup, pipeline, in, quick && i == 0})
		}
	}
	add(true, "gray | gaussian sigma=2 | gradient | threshold level=40 | close element=disk:2", rgb, Input{300, 200, 3, pix.U8, Photo}, input(pix.U8, 4, Photo))
	add(true, "gaussian 1 border=wrap | median 3 border=mirror | unsharp 2 border=symmetric | box 5 border=zero | normalize", u8, rgb, f32, sized(3, 2, pix.U16))
	add(true, "color lab | gaussian 1 | color rgb | convert u8", rgb)
	add(true, `expr "v / w1 + sqrt(v) * w2" with=a.png with=b.png`, input(pix.F32, 1, Bits), input(pix.F32, 1, Huge), f32)
	add(true, `expr "v + w, v - w, v * w, v / w, sqrt(v), min(v, w), max(v, w), floor(v), round(v), v < w, v <= w, v == w" with=a.png`, input(pix.F32, 1, Bits), input(pix.F32, 1, Tiny), wild[0])
	add(false, `expr "exp(v), log(v), pow(v, w), sin(v), cos(v), atan2(v, w), hypot(v, w)" with=a.png`, input(pix.F32, 1, Bits), wild[0])
	add(false, `expr "w1 + w2 - w3 + w4 - w5 + w6 - w7" with=a.png,b.png,c.png,d.png,e.png,f.png,g.png`, u8, f32)
	add(true, "gaussian 20 border=mirror", u8, f32, rgb)
	add(false, "gaussian 400 border=symmetric", sized(70, 3, pix.U8))
	add(false, "gaussian 1 radius=12", f32)
	add(true, "box 45x37 border=symmetric", f32, u8, u16, rgb, wild[0])
	add(false, "gray | box 9x3 | box 70x5 border=mirror", Input{1500, 20, 3, pix.U8, Photo}, Input{1500, 20, 3, pix.U16, Photo}, Input{100, 9, 3, pix.F32, Wild})
	add(false, "box 301 border=wrap", u8, u16, f32)
	add(true, "erode rect:40x35", u8, f32, rgb)
	add(true, "dilate disk:33", u8, u16, input(pix.U8, 5, Photo))
	add(false, "dilate 0,0,0,0,1 | erode 1;0;0;0;0", u8, f32)
	add(true, "median 15", u8, u16, f32, rgb)
	add(false, "median 17x19 border=zero", u8, rgb, f32)
	add(false, "median 5 border=wrap", u16, f32, wild[0], rgb, input(pix.U8, 5, Photo))
	add(true, "correlate random7x7.csv", f32, u8)
	add(true, "convolve random23x20.csv border=mirror", f32, rgb, wild[0], sized(500, 300, pix.U8))
	add(false, "convolve random91x1.csv size=full border=wrap", u8)
	for _, size := range [][2]int{{64, 32}, {120, 63}, {143, 169}, {35, 1024}, {4200, 3}, {2053, 2}, {1, 7}} {
		add(size[0] == 120, "fft | ifft", sized(size[0], size[1], pix.C64), sized(size[0], size[1], pix.F32))
	}
	add(false, "fft | fftshift | ifft | magnitude", input(pix.F32, 1, Tiny), input(pix.F32, 1, Huge), input(pix.C64, 3, Photo))
	add(false, "lowpass 5 pad=none", sized(64, 32, pix.F32), sized(45, 33, pix.U8))
	return cases
}
