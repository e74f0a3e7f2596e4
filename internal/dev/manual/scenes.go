package main

// A source is a picture before an operation: a file of testdata, through a pipeline.
type source struct{ file, pipeline string }

func (s source) then(pipeline string) source { return source{s.file, s.pipeline + " | " + pipeline} }

var (
	portrait = source{"astronaut.png", "resize 144"}
	camera   = source{"camera.png", "resize 144"}
	coins    = source{"coins.png", "crop 220 at=80,12 | resize 144"}
	discs    = coins.then("tophat disk:20 | auto-threshold")
	figure   = camera.then("threshold 80 | negate | open disk:1")
	dull     = camera.then("multiply 0.35 | add 70")
	grainy   = camera.then("noise sigma=15")
	speckled = camera.then("noise salt-pepper amount=0.1")
	striped  = camera.then(`expr "v + 40 * sin(0.2617994 * (3*x + 2*y))"`) // 18 and 12 cycles across the picture
	blurred  = camera.then("degrade motion:9:30")
	spectrum = camera.then("fft")
)

// A scene is what an operation's pictures show. By default that is its first example, on the portrait.
type scene struct {
	source   source
	pipeline string
}

var scenes = map[string]scene{
	"normalize": {source: dull}, "threshold": {camera, "threshold level=100"}, "stretch": {source: dull}, "equalize": {source: dull},
	"clahe": {source: camera}, "local-equalize": {camera, "local-equalize size=41"}, "fuzzy-contrast": {source: camera},
	"flatten": {source: coins}, "slice": {source: camera}, "bit-plane": {source: camera}, "lut": {source: camera}, "pseudocolor": {source: camera},
	"divide": {pipeline: "divide 2"}, "merge": {camera, "merge with=(flip horizontal),(negate)"},
	"color-slice": {pipeline: "color-slice color=220,110,70 radius=60"},

	"mean": {source: grainy}, "adaptive-denoise": {source: grainy}, "bilateral": {source: grainy}, "wavelet-denoise": {source: grainy},
	"midpoint": {source: camera.then("noise uniform sigma=30")},
	"median":   {source: speckled}, "adaptive-median": {source: speckled}, "alpha-trim": {source: speckled},

	"fft": {source: camera}, "spectrum": {source: camera}, "fftshift": {source: camera}, "ifft": {spectrum, "ifft | real"},
	"real": {spectrum, "real | fftshift | stretch clip=2"}, "imag": {spectrum, "imag | fftshift | stretch clip=2"},
	"magnitude": {spectrum, "magnitude | fftshift | stretch clip=2"}, "power": {spectrum, "power | fftshift | stretch clip=2"},
	"phase": {spectrum, "phase | fftshift"}, "transfer": {camera, `transfer with=(expr "abs(x - width/2) < 8" type=f32)`},
	"bandreject": {striped, "bandreject center=21.6 width=6 pad=none"}, "bandpass": {striped, "bandpass center=21.6 width=6 pad=none"},
	"notch": {striped, "notch at=18,12 radius=3"}, "optimum-notch": {striped, "optimum-notch at=18,12 radius=3"},

	"degrade": {source: camera}, "inverse": {blurred, "inverse psf=motion:9:30"}, "wiener": {blurred, "wiener psf=motion:9:30"},
	"least-squares": {blurred, "least-squares psf=motion:9:30"}, "geometric-restore": {blurred, "geometric-restore psf=motion:9:30"},
	"richardson-lucy": {blurred, "richardson-lucy psf=motion:9:30"},

	"crop": {pipeline: "crop size=64 at=30,4"}, "pad": {pipeline: "pad margin=16 border=mirror"},
	"radon": {camera, "radon angles=144"}, "backproject": {camera.then("radon angles=144"), "backproject"},
	"cwt": {camera, "cwt scales=2"}, "dwt": {source: camera}, "idwt": {camera.then("dwt cdf53 levels=2"), "idwt cdf53 levels=2"},
	"transform": {source: camera},

	"area-filter": {discs, "area-filter min=600"}, "boundary": {source: discs}, "clear-border": {discs, "clear-border"},
	"fill-holes": {coins.then("threshold 130"), "fill-holes"}, "convex-hull": {figure, "convex-hull"}, "distance": {discs, "distance"},
	"hit-or-miss": {source: discs}, "medial-axis": {figure, "medial-axis"}, "skeleton": {figure, "skeleton"}, "thin": {figure, "thin"},
	"prune": {figure.then("thin"), "prune length=12"}, "thicken": {discs, "thicken iterations=4"},
	"tophat": {coins, "tophat element=disk:20"}, "tophat-reconstruct": {source: coins}, "open-reconstruct": {source: coins},

	"canny": {camera, "canny"}, "marr-hildreth": {source: camera}, "zero-crossings": {camera.then("log-filter 2"), "zero-crossings level=1"},
	"harris": {source: camera}, "hough": {camera.then("canny"), "hough | resize 144"}, "link-edges": {source: camera},
	"detect-lines": {source: camera}, "detect-points": {source: camera}, "fuzzy-edges": {source: camera},

	"auto-threshold": {source: coins}, "band-threshold": {source: camera}, "local-threshold": {source: camera},
	"label": {discs, "label"}, "graph-cut": {source: coins}, "level-set": {coins, "level-set"}, "snake": {coins.then("crop 48 at=24,2 | resize 144"), "snake"},
	"region-grow": {camera, "region-grow at=30,70 tolerance=30"}, "split-merge": {source: camera},
	"watershed": {discs.then("fill-holes | dilate disk:5 | distance"), "multiply -1 type=f32 | watershed depth=2 mask=(copy)"},
	"kmeans":    {pipeline: "show-labels means labels=(kmeans k=4)"}, "slic": {pipeline: "show-labels outlines labels=(slic count=60)"},
	"motion": {camera, "motion with=(translate 3,0 border=replicate)"},

	"detect-watermark": {portrait.then("watermark key=secret"), "detect-watermark key=secret | threshold 6 | resize 144"},
}
