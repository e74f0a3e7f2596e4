package verify

// How operations differ from what properties_test.go expects by default. A key is the name of an operation,
// and then any words that narrow it to some of its examples and choices.

// withLevels replaces the examples that have levels in the image's units, which must move with the image:
// @40 is a level, and ^40 a difference of two. It also replaces those that would test a branch, not the operation.
var withLevels = map[string][]string{
	"convert":          {"convert type=f32", "convert f32 scale=false"},
	"register":         {"register with=(translate 7,-4 border=mirror) border=replicate", "register points=0,0,4,2;60,0,62,5 fill=@9"},
	"blend":            {"blend with=(erode disk:3) amount=0.7", `blend with=other.png mask=(expr "x % 3 * white / 2")`},
	"threshold":        {"threshold level=@40"},
	"add":              {"add with=^40", "add with=other.png"},
	"subtract":         {"subtract with=(erode)", "subtract ^128 type=f32"},
	"absdiff":          {"absdiff with=other.png"},
	"divide":           {"divide 3", "divide with=other.png"},
	"max":              {"max with=@128", "max with=other.png"},
	"min":              {"min with=@128", "min with=other.png"},
	"curve":            {"curve points=@0,@0;@64,@40;@192,@215;@255,@255 smooth=true", "curve @0,@20;@128,@150;@255,@255"},
	"flatten":          {"flatten mode=subtract", "flatten size=16 mode=subtract", "flatten sigma=17 level=@200 mode=divide"},
	"fuzzy-contrast":   {"fuzzy-contrast", "fuzzy-contrast rules=sigma:@127,@50->@0;triangular:@50,@127,@200->@127;s:@127,@200->@255"},
	"sigmoid":          {"sigmoid", "sigmoid gain=20 center=@90"},
	"slice":            {"slice low=@100 high=@150 value=@200"},
	"stretch":          {"stretch clip=5", "stretch low=@0 high=@255 to-low=@80 to-high=@170", "stretch slide=^40 to-low=@0 to-high=@255"},
	"match-histogram":  {"match-histogram with=other.png", "match-histogram histogram=0,1,3,1,0 spread=true"},
	"color-matrix":     {"color-matrix matrix=0.393,0.769,0.189;0.349,0.686,0.168;0.272,0.534,0.131", "color-matrix 0.5,^10;1,0;-1,^255"},
	"color-slice":      {"color-slice color=@210,@100,@60 radius=^70 fill=@9"},
	"merge":            {"merge with=other.png", "merge with=(gaussian 1),(erode)", "merge ^100 alpha=true"},
	"pseudocolor":      {"pseudocolor", "pseudocolor low=@20 high=@200 slices=12", "pseudocolor bands=2,0,1"},
	"adaptive-denoise": {"adaptive-denoise size=5"},
	"transfer":         {`transfer with=(expr "1 / (1 + hypot(x - 35, y - 14))" type=f32)`},
	"wiener":           {"wiener psf=gaussian:1 k=0.01", "wiener motion:5:30 k=0.1"},
	"pad":              {"pad margin=40", "pad 1,2,3,0 fill=@9", "pad size=80x32 anchor=center border=wrap"},
	"rotate":           {"rotate angle=30 border=replicate", "rotate 90 expand=true", "rotate -10 center=5,5 fill=@9"},
	"affine": {
		"affine matrix=0.9,0.2,-5;-0.1,1.1,8 border=replicate", "affine 1,0,0;0,1,0;0.002,0.001,1 expand=true border=mirror",
	},
	"shear":     {"shear x=0.3 expand=true border=replicate"},
	"translate": {"translate by=20.5,-8 border=replicate", "translate 3,4 border=wrap"},
	"wavelet-denoise": {
		"wavelet-denoise wavelet=sym4 levels=2 sigma=^8", "wavelet-denoise", "wavelet-denoise haar levels=1 level=^20.3 mode=hard",
	},
	"idwt":           {"idwt wavelet=cdf53 levels=2", "dwt cdf97 levels=2 | idwt cdf97 levels=2"},
	"erode":          {"erode element=disk:3", "erode square:15", "erode heights=0,^5,0;^5,^9,^5;0,^5,0"},
	"dilate":         {"dilate element=line:9:30", "dilate rect:4x2 iterations=2", "dilate 1,1,0;0,1,0 heights=^1,^2,^3;^4,^5,^6"},
	"open":           {"open element=diamond:2", "open heights=0,^5,0;^5,^9,^5;0,^5,0"},
	"close":          {"close element=disk:2", "close heights=0,^5,0;^5,^9,^5;0,^5,0 iterations=2"},
	"tophat":         {"tophat element=disk:5", "tophat heights=0,^5,0;^5,^9,^5;0,^5,0"},
	"bottomhat":      {"bottomhat element=cross:5", "bottomhat heights=0,^5,0;^5,^9,^5;0,^5,0"},
	"morph-gradient": {"morph-gradient", "morph-gradient heights=0,^5,0;^5,^9,^5;0,^5,0"},
	"boundary":       {"boundary", "boundary heights=0,^5,0;^5,^9,^5;0,^5,0"},
	"canny":          {"canny sigma=3 low=^10 high=^40", "canny sigma=0 low=^50 high=^150", "canny sigma=1"},
	"detect-lines":   {"detect-lines", "detect-lines angle=-45 level=^40 polarity=dark"},
	"detect-points":  {"detect-points", "detect-points level=^200"},
	"fuzzy-edges":    {"fuzzy-edges"},
	"hough":          {"threshold @200 | hough angles=90"},
	"link-edges":     {"link-edges gap=10", "threshold @128 | link-edges 4 angles=45,90 mode=mask"},
	"zero-crossings": {"log-filter 2 | zero-crossings level=^1", "log-filter 1 | zero-crossings thin=true"},
	"band-threshold": {"band-threshold levels=@64,@128,@192", "band-threshold low=@80 high=@160"},
	"local-threshold": {
		"local-threshold size=15 offset=^8", "local-threshold", "local-threshold 9x5 deviations=-0.2 global=true",
		"local-threshold 90 method=moving-average scale=0.5",
	},
	"color-segment": {
		"color-segment color=@200,@120,@80 radius=^90", `color-segment sample=(expr "x < 20") method=mahalanobis`,
		"color-segment method=spherical",
	},
	"motion":      {"motion with=a.png,b.png level=^20", "motion with=c.png"},
	"region-grow": {"region-grow at=20,10;60,20 tolerance=^30", "region-grow at=20,10 high=@150 connectivity=4"},
	"show-labels": {"show-labels labels=(band-threshold @64,@128,@192)"},
	"split-merge": {"split-merge tolerance=^10", "split-merge criterion=range min-size=1 merge=false"},
	"watershed":   {"watershed depth=^12", `watershed markers=(expr "(x%16 == 5) * (y%12 == 5)") connectivity=8 lines=true`},
	"watermark":   {"watermark with=logo.png opacity=0.5", "watermark logo.png key=secret size=8x4"},
}

// degrees has the power of the input's scale by which a result grows. By default that is 1 for
// floats in the input's units, and 0 for masks, labels and floats with a white of their own.
var degrees = map[string]float64{
	"power":                           2,
	"gradient output=direction":       0,
	"color-gradient output=direction": 0,
	"distance":                        0,
	"medial-axis":                     0,
	"equalize levels=":                0,
	"quantize output=index":           0,
	"lut":                             0,
}

// degreesAtOneWhite overrides degrees where white stays as it is.
var degreesAtOneWhite = map[string]float64{
	"normalize":                  0,
	"stretch clip=":              0,
	"equalize":                   0,
	"local-equalize":             0,
	"clahe":                      0,
	"match-histogram histogram=": 0,
	"divide with=other":          0,
	"multiply with=other":        2,
	"convert":                    1,
	"average":                    1,
	"harris":                     4,
	"harris method=shi-tomasi":   2,
	"harris method=noble":        2,
}

var notFlat = joined(
	because("the formula or the seeds depend on the place",
		"expr", "watershed markers=", "level-set edge", "snake circle=", "region-grow high="),
	because("it draws a pattern of its own", "noise", "watermark key="),
	because("it cuts any image into pieces", "slic", "normalized-cut", "region-grow output=labels"),
	because("a full mask has the shape of its rectangle", "thin", "skeleton", "prune", "medial-axis", "distance outside=unset", "hough"),
	because("what lies outside matches anything, so a corner does", "hit-or-miss"),
	because("its result is not a picture", "fft", "ifft", "spectrum", "transform", "dwt", "idwt", "radon", "register output=matrix"),
	because("a flat sinogram is not that of a flat image", "backproject"),
	because("it adds a margin of another level",
		"pad fill=", "rotate fill=", "register fill=", "convolve size=full", "correlate size=full"),
	because("0 / 0 is NaN", "divide with=other"),
	because("an intensity of 1e12 whites overflows as light", "color from=hsi"),
)

var boundToUnits = joined(
	because("the formula is the user's", "expr"),
	because("the 1 in log(1 + magnitude) is one level", "spectrum"),
	because("it rounds to whole levels", "dwt mode=reversible", "idwt mode=reversible"),
	because("Lab has units of its own", "color from=lab"),
)

var boundToWhite = joined(
	because("its curve spans the levels from 0 to white",
		"negate", "complement", "log", "exp", "gamma", "sigmoid", "quantize", "lut",
		"fuzzy-contrast", "fuzzy-edges", "homomorphic", "color",
		"pseudocolor", "local-threshold method=sauvola"),
	because("a default is a share of white", "bilateral", "canny sigma=1", "motion with=c.png", "split-merge merge=false", "noise"),
	because("it paints in shares of white", "show-labels", "watermark key="),
	because("it expects a mark whose strength is a share of white", "detect-watermark", "extract-watermark"),
)

var boundToZero = joined(
	because("the formula is the user's", "expr"),
	because("it is a curve, which bends at fixed levels",
		"log", "exp", "gamma", "sigmoid", "quantize", "lut", "fuzzy-contrast", "color", "pseudocolor",
		"threshold mode=", "power", "magnitude", "spectrum"),
	because("it works on ratios, or on light that cannot be negative",
		"multiply with=other", "divide with=other", "flatten mode=divide", "homomorphic", "mean geometric", "mean harmonic",
		"richardson-lucy", "local-contrast",
		"local-threshold scale=", "local-threshold method=both", "local-threshold method=sauvola", "local-threshold method=moving-average",
		"color-segment method=hue", "color-segment method=spherical"),
	because("it leaves a flat image alone, and stretches any other", "stretch clip=", "clahe"),
	because("it takes all but 0 to be set",
		"label connectivity=4", "link-edges mode=mask", "thin iterations=", "thicken", "skeleton inverse=", "distance outside=unset"),
	because("it mixes in colours of fixed levels", "show-labels"),
	because("the mark keeps within 0 and white", "watermark key=", "detect-watermark", "extract-watermark"),
	because("this notch reaches frequency zero", "optimum-notch shape=butterworth"),
)

var notLikeFloats = joined(
	because("it keeps a blur of bytes in bytes", "canny sigma=1"),
	because("Lab is coded differently in integers", "color from=lab"),
	because("an integer is an index into the table, where a float is a share of it", "lut"),
	because("bytes have a bin for each level, and floats have bins over their range", "clahe"),
)

var makesLabels = joined(
	because("it numbers regions of its own",
		"label", "watershed", "split-merge", "slic", "normalized-cut", "kmeans",
		"region-grow output=labels", "band-threshold", "auto-threshold"),
	because("it renumbers each label as the user says",
		"expr", "lut", "curve", "color-matrix", "threshold mode=soft", "bit-plane mode=upper", "merge alpha=true",
		"add", "subtract", "absdiff", "multiply", "divide", "min with=@", "max with=@", "and", "or", "xor"),
	because("an interpolation is named",
		"resize interpolation=", "rotate interpolation=", "translate interpolation=", "shear interpolation=", "affine interpolation="),
)

var showsHiddenColor = joined(
	because("its inverse has to give back all that it took, and alpha does not hide a coefficient",
		"fft", "ifft", "fftshift", "spectrum", "transform", "dwt", "idwt"),
	because("it takes alpha away on purpose", "channel", "merge alpha=true", "color from=cmyk"),
	because("a mask is read from its colour alone",
		"label connectivity=", "area-filter", "distance", "skeleton", "thin", "thicken", "hit-or-miss", "link-edges mode=mask"),
	because("the alpha of a marker is ignored", "reconstruct marker=a.png", "geodesic marker=a.png"),
)
